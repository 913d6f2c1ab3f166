//! The n-grams of a line's outputs, and which systems have each.
//!
//! BLEU counts a second "the" only if the reference has two. So the first and the second occurrence of an
//! n-gram are separate things here, each with its own votes.

use std::ops::Range;

use hashbrown::HashMap;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::line::{Output, Token, Word};

pub const MAX_ORDER: usize = 4;

/// A position in [`NgramVotes::ngrams`].
pub type NgramId = usize;

/// The n-gram with no words.
pub const EMPTY: NgramId = 0;

#[derive(Default)]
pub struct Ngram {
    pub order: usize,
    /// The n-gram without its last word.
    pub prefix: NgramId,
    /// The n-gram without its first word.
    pub suffix: NgramId,
    pub last_token: Token,
    /// This is the same in every line.
    pub hash: u64,
    /// The numbers of its occurrences, as many as any one output has.
    pub occurrences: Range<usize>,
}

pub struct NgramVotes {
    /// An n-gram comes after its prefix and its suffix.
    pub ngrams: Vec<Ngram>,
    longer: HashMap<(u32, Token), u32>,
    /// For each occurrence, the vote of each system, from 0 to 1.
    votes: Vec<f32>,
    system_count: usize,
}

/// A key for an occurrence that is the same in every line. `earlier` counts the occurrences before it.
pub fn occurrence_key(ngram_hash: u64, earlier: usize) -> u64 {
    ngram_hash.wrapping_add(earlier as u64)
}

/// The hash of an n-gram, from its prefix's and its last word's. The empty n-gram has 0.
pub fn extend_hash(prefix_hash: u64, word_hash: u64) -> u64 {
    xxh3_64_with_seed(&word_hash.to_le_bytes(), prefix_hash)
}

impl NgramVotes {
    pub fn count(outputs: &[Output], words: &[Word], system_count: usize) -> Self {
        let mut table = NgramVotes {
            ngrams: vec![Ngram::default()],
            longer: HashMap::new(),
            votes: Vec::new(),
            system_count,
        };
        let mut found = Vec::from_iter(outputs.iter().map(|output| table.add_ngrams(&output.tokens, words)));
        let mut most_occurrences = vec![0; table.ngrams.len()];
        for ids in &mut found {
            ids.sort_unstable();
            for same in ids.chunk_by(|one, next| one == next) {
                most_occurrences[same[0]] = same.len().max(most_occurrences[same[0]]);
            }
        }
        let mut occurrence_count = 0;
        for (ngram, count) in table.ngrams.iter_mut().zip(most_occurrences) {
            ngram.occurrences = occurrence_count..occurrence_count + count;
            occurrence_count += count;
        }
        table.votes = vec![0.0; occurrence_count * system_count];
        for (output, ids) in outputs.iter().zip(found) {
            for same in ids.chunk_by(|one, next| one == next) {
                for occurrence in table.ngrams[same[0]].occurrences.clone().take(same.len()) {
                    table.votes[occurrence * system_count + output.system] += output.vote;
                }
            }
        }
        table
    }

    /// Gives the n-grams of the tokens, each as often as it occurs.
    fn add_ngrams(&mut self, tokens: &[Token], words: &[Word]) -> Vec<NgramId> {
        let mut found = Vec::with_capacity(MAX_ORDER * tokens.len());
        let mut ending_before = [EMPTY; MAX_ORDER + 1];
        for (position, token) in tokens.iter().enumerate() {
            let mut ending_here = [EMPTY; MAX_ORDER + 1];
            for order in 1..=MAX_ORDER.min(position + 1) {
                let prefix = ending_before[order - 1];
                let id = self.longer.entry((prefix as u32, *token)).or_insert_with(|| {
                    let hash = extend_hash(self.ngrams[prefix].hash, words[*token as usize].hash);
                    let suffix = ending_here[order - 1];
                    self.ngrams.push(Ngram {
                        order,
                        prefix,
                        suffix,
                        last_token: *token,
                        hash,
                        occurrences: 0..0,
                    });
                    self.ngrams.len() as u32 - 1
                });
                ending_here[order] = *id as NgramId;
                found.push(ending_here[order]);
            }
            ending_before = ending_here;
        }
        found
    }

    pub fn occurrence_count(&self) -> usize {
        self.ngrams[self.ngrams.len() - 1].occurrences.end
    }

    pub fn votes(&self, occurrence: usize) -> &[f32] {
        &self.votes[occurrence * self.system_count..][..self.system_count]
    }

    /// The longest n-gram that a text ends in, if it ended in `before` until `token` was added.
    pub fn after(&self, mut before: NgramId, token: Token) -> NgramId {
        loop {
            match self.longer.get(&(before as u32, token)) {
                Some(longer) => return *longer as NgramId,
                None if before == EMPTY => return EMPTY,
                None => before = self.ngrams[before].suffix,
            }
        }
    }

    /// As much of an n-gram as can be the start of a longer one.
    pub fn context(&self, id: NgramId) -> NgramId {
        if self.ngrams[id].order == MAX_ORDER { self.ngrams[id].suffix } else { id }
    }

    /// An n-gram and all the shorter ones that it ends in.
    pub fn with_suffixes(&self, id: NgramId) -> impl Iterator<Item = NgramId> {
        std::iter::successors(Some(id), |id| Some(self.ngrams[*id].suffix)).take_while(|id| *id != EMPTY)
    }
}
