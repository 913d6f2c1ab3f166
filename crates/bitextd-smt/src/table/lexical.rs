//! Word translation probabilities from the links, for lexical weights (Koehn, Och and Marcu, 2003).

use hashbrown::HashMap;

use super::extract::UnlinkedWords;
use crate::corpus::{Corpus, LinkedPair};
use crate::vocabulary::{UNKNOWN, WordId};

/// A word with no link counts as a translation of this one.
const NULL_WORD: WordId = UNKNOWN;

/// How often words are linked in a corpus.
#[derive(Default)]
pub struct LinkCounts {
    /// The key is a source word and a target word.
    by_word_pair: HashMap<[WordId; 2], u32>,
    by_source_word: Vec<u32>,
    by_target_word: Vec<u32>,
}

/// For each word of a sentence pair, the log of its mean probability given each word that it is linked
/// to. No link leaves a phrase pair, so the log of its lexical weight is a sum of these.
pub struct WordLogProbabilities {
    pub source: Vec<f32>,
    pub target: Vec<f32>,
}

impl LinkCounts {
    pub fn count(corpus: &mut dyn Corpus) -> anyhow::Result<Self> {
        let mut counts = LinkCounts::default();
        corpus.for_each(&mut |example| {
            for_each_link(example.pair, |link| {
                *counts.by_word_pair.entry([link.source_word, link.target_word]).or_default() += 1;
                increment(&mut counts.by_source_word, link.source_word);
                increment(&mut counts.by_target_word, link.target_word);
            });
        })?;
        Ok(counts)
    }

    /// The pair must be one of those that were counted.
    pub fn word_log_probabilities(&self, pair: &LinkedPair) -> WordLogProbabilities {
        let mut source = vec![Mean::default(); pair.source.len()];
        let mut target = vec![Mean::default(); pair.target.len()];
        for_each_link(pair, |link| {
            let together = self.by_word_pair[&[link.source_word, link.target_word]] as f32;
            if let Some(position) = link.source_position {
                source[position].add(together / self.by_target_word[link.target_word as usize] as f32);
            }
            if let Some(position) = link.target_position {
                target[position].add(together / self.by_source_word[link.source_word as usize] as f32);
            }
        });
        WordLogProbabilities {
            source: source.into_iter().map(Mean::ln).collect(),
            target: target.into_iter().map(Mean::ln).collect(),
        }
    }
}

fn increment(counts: &mut Vec<u32>, word: WordId) {
    let word = word as usize;
    counts.resize(counts.len().max(word + 1), 0);
    counts[word] += 1;
}

#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f32,
    count: f32,
}

impl Mean {
    fn add(&mut self, value: f32) {
        self.sum += value;
        self.count += 1.0;
    }

    fn ln(self) -> f32 {
        (self.sum / self.count).ln()
    }
}

/// An end of a link that has no position is the null word.
struct WordLink {
    source_position: Option<usize>,
    target_position: Option<usize>,
    source_word: WordId,
    target_word: WordId,
}

/// Visits each link of the pair, and a link to the null word for each word that has none.
fn for_each_link(pair: &LinkedPair, mut visit: impl FnMut(WordLink)) {
    let link = |source_position: Option<usize>, target_position: Option<usize>| WordLink {
        source_position,
        target_position,
        source_word: source_position.map_or(NULL_WORD, |position| pair.source[position]),
        target_word: target_position.map_or(NULL_WORD, |position| pair.target[position]),
    };
    for (source, target) in &pair.links {
        visit(link(Some(usize::from(*source)), Some(usize::from(*target))));
    }
    let unlinked = UnlinkedWords::of(pair);
    for source in (0..pair.source.len()).filter(|position| unlinked.source[*position]) {
        visit(link(Some(source), None));
    }
    for target in (0..pair.target.len()).filter(|position| unlinked.target[*position]) {
        visit(link(None, Some(target)));
    }
}
