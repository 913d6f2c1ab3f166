//! What the match model knows of an occurrence of an n-gram: a row of features.

use bitextd_core::logistic::sigmoid;

use super::line::Line;
use super::memory::{Memory, Tally, style_key};
use super::ngrams::{EMPTY, Ngram, NgramId, occurrence_key};
use crate::features::score;

/// A row starts with a constant, the share of the votes, its log, and what that share gains if original and
/// if typical outputs count for more. Only these have a weight without tuning.
pub const VOTE_FEATURES: usize = 5;

/// After so many features come two for each system: its vote less the share, and then that again, scaled by
/// whether the n-gram has many votes or few.
pub const SHARED_FEATURES: usize = 23;

/// The rows of all occurrences of one order in one line.
pub struct Rows {
    width: usize,
    values: Vec<f32>,
    occurrences: Vec<usize>,
    /// Whether the line's own reference has each occurrence.
    pub are_matched: Vec<bool>,
}

impl Rows {
    pub fn features(&self) -> impl Iterator<Item = &[f32]> {
        self.values.chunks_exact(self.width)
    }

    pub fn write_logits(&self, weights: &[f32], logits: &mut [f32]) {
        for (occurrence, row) in self.occurrences.iter().zip(self.features()) {
            logits[*occurrence] = score(row, weights);
        }
    }
}

/// The n-grams that extend one n-gram by a word on one side. They are rivals for the same place.
#[derive(Clone, Copy, Default)]
struct Extensions {
    count: f32,
    greatest_share: f32,
}

pub struct Evidence<'a> {
    line: &'a Line<'a>,
    memory: &'a Memory,
    /// The line's own part of the memory.
    own_memory: &'a Memory,
    /// Shares of the vote that favour a system that has no near copy in this line.
    originality: Vec<f32>,
    /// Shares of the vote that favour a system that is like the others in this line.
    typicality: Vec<f32>,
    to_the_left: Vec<Extensions>,
    to_the_right: Vec<Extensions>,
    /// For each folded word, the sum of the shares of its spellings.
    folded_shares: Vec<f32>,
}

impl<'a> Evidence<'a> {
    pub fn new(line: &'a Line<'a>, memory: &'a Memory, own_memory: &'a Memory) -> Self {
        let ngrams = &line.ngrams.ngrams;
        let mut to_the_left = vec![Extensions::default(); ngrams.len()];
        let mut to_the_right = to_the_left.clone();
        let mut folded_shares = vec![0.0; line.folded_words.len()];
        for ngram in &ngrams[1..] {
            let share = line.share(ngram.occurrences.start);
            for extensions in [&mut to_the_left[ngram.suffix], &mut to_the_right[ngram.prefix]] {
                extensions.count += 1.0;
                extensions.greatest_share = extensions.greatest_share.max(share);
            }
            if ngram.order == 1 {
                folded_shares[line.word(ngram.last_token).folded as usize] += share;
            }
        }
        let likeness = likeness_of_systems(line);
        let as_shares = |weight_of: fn(&[f32]) -> f32| {
            let weights =
                Vec::from_iter(likeness.iter().map(|row| if row.is_empty() { 0.0 } else { weight_of(row) }));
            let sum: f32 = weights.iter().sum();
            weights.iter().map(|weight| weight / sum).collect()
        };
        // A system's likeness to itself is 1.
        let originality = as_shares(|row| 1.0 / row.iter().map(|likeness| likeness.powi(3)).sum::<f32>());
        let typicality = as_shares(|row| (row.iter().sum::<f32>() - 0.99).powi(2));
        Evidence {
            line,
            memory,
            own_memory,
            originality,
            typicality,
            to_the_left,
            to_the_right,
            folded_shares,
        }
    }

    /// `logits` must hold the match model's verdicts on the lower orders.
    pub fn rows(&self, order: usize, logits: &[f32]) -> Rows {
        let line = self.line;
        let of_order = || line.ngrams.ngrams.iter().filter(|ngram| ngram.order == order);
        let occurrences = Vec::from_iter(of_order().flat_map(|ngram| ngram.occurrences.clone()));
        let shares = || occurrences.iter().map(|occurrence| line.share(*occurrence));
        let agreement = shares().map(|share| share * share).sum::<f32>() / shares().sum::<f32>();
        let width = SHARED_FEATURES + 2 * line.system_count;
        let mut values = Vec::with_capacity(width * occurrences.len());
        let mut are_matched = Vec::with_capacity(occurrences.len());
        for ngram in of_order() {
            for (earlier, occurrence) in ngram.occurrences.clone().enumerate() {
                let share = line.share(occurrence);
                let votes = line.ngrams.votes(occurrence);
                let key = occurrence_key(ngram.hash, earlier);
                values.extend([1.0, share, share.ln()]);
                values.extend(
                    [&self.originality, &self.typicality].map(|shares| 3.0 * (score(votes, shares) - share)),
                );
                values.extend([share * share, f32::from(share > 0.999), agreement, agreement * share]);
                values.extend([f32::from(earlier > 0), f32::from(occurrence + 1 < ngram.occurrences.end)]);
                values.push((line.median_length / 20.0 + 0.05).ln());
                values.extend(of_memory(self.memory.get_without(key, self.own_memory), share));
                values.extend(if order == 1 {
                    self.of_word(ngram)
                } else {
                    self.of_parts(ngram, earlier, logits)
                });
                values.extend(votes.iter().map(|vote| vote - share));
                values.extend(votes.iter().map(|vote| (vote - share) * (2.0 * share - 1.0)));
                are_matched.push(self.own_memory.get(key).hits > 0.0);
            }
        }
        debug_assert_eq!(values.len(), width * occurrences.len());
        Rows { width, values, occurrences, are_matched }
    }

    /// A word's style, its length, and the votes for its other spellings.
    fn of_word(&self, ngram: &Ngram) -> [f32; 5] {
        let word = self.line.word(ngram.last_token);
        let style = self.memory.get_without(style_key(word.spelling), self.own_memory);
        let length = word.spelling.chars().count() as f32;
        let spelled_otherwise =
            self.folded_shares[word.folded as usize] - self.line.share(ngram.occurrences.start);
        [
            ((style.hits + 2.0) / (style.shares + 3.0)).ln(),
            length.ln(),
            f32::from(length == 1.0),
            spelled_otherwise.min(1.0),
            f32::from(word.spelling.starts_with(char::is_uppercase)),
        ]
    }

    /// The chances of the shorter n-grams inside a longer one, and its rivals.
    fn of_parts(&self, ngram: &Ngram, earlier: usize, logits: &[f32]) -> [f32; 5] {
        let table = &self.line.ngrams;
        let logit_of = |part: NgramId| logits[table.ngrams[part].occurrences.start + earlier];
        let mut log_chance_of_words = 0.0;
        let mut start = ngram;
        while start.order > 0 {
            log_chance_of_words += sigmoid(logit_of(table.after(EMPTY, start.last_token))).ln();
            start = &table.ngrams[start.prefix];
        }
        let rivals = [self.to_the_right[ngram.prefix], self.to_the_left[ngram.suffix]];
        [
            logit_of(ngram.prefix).min(logit_of(ngram.suffix)),
            logit_of(ngram.prefix).max(logit_of(ngram.suffix)),
            log_chance_of_words,
            rivals.iter().map(|rivals| rivals.count.ln_1p()).sum(),
            rivals.iter().map(|rivals| rivals.greatest_share).sum(),
        ]
    }
}

fn of_memory(tally: Tally, share: f32) -> [f32; 6] {
    let [in_references, hits, misses, shares, proposals] =
        [tally.in_references, tally.hits, tally.misses, tally.shares, tally.hits + tally.misses]
            .map(|sum| (1.0 + sum).ln());
    [in_references, hits, misses, shares, share * proposals, share * (hits - shares)]
}

/// For each two systems, Dice's coefficient of their bigrams. A system with no output has an empty row.
fn likeness_of_systems(line: &Line) -> Vec<Vec<f32>> {
    let mut in_common = vec![vec![0.0; line.system_count]; line.system_count];
    let bigrams = line.ngrams.ngrams.iter().filter(|ngram| ngram.order == 2);
    for occurrence in bigrams.flat_map(|bigram| bigram.occurrences.clone()) {
        let votes = line.ngrams.votes(occurrence);
        for (row, vote) in in_common.iter_mut().zip(votes).filter(|(_, vote)| **vote > 0.0) {
            row.iter_mut().zip(votes).for_each(|(sum, other)| *sum += vote.min(*other));
        }
    }
    let voters = || line.outputs.iter().filter(|output| output.rank == 0).map(|output| output.system);
    let mut likeness = vec![Vec::new(); line.system_count];
    for one in voters() {
        let dice = |other: usize| {
            (2.0 * in_common[one][other] + 1.0) / (in_common[one][one] + in_common[other][other] + 1.0)
        };
        likeness[one] = voters().map(dice).collect();
    }
    likeness
}
