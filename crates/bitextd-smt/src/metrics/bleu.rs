//! BLEU (Papineni et al., 2002), and BLEU with the strict brevity penalty (Chiang et al., 2008).

use std::ops::{AddAssign, SubAssign};

use xxhash_rust::xxh3::xxh3_64;

use super::ngrams::ReferenceNgrams;
use super::tokenize::Tokenizer;

const MAX_ORDER: usize = 4;

/// A reference translation, ready to be compared with many hypotheses.
pub struct Reference {
    ngrams: ReferenceNgrams<MAX_ORDER>,
    tokenizer: Tokenizer,
}

/// The counts that BLEU needs. Those of a corpus are the sums over its sentences.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct BleuStats {
    /// For each order, how many n-grams of the hypothesis the reference has too.
    matches: [u32; MAX_ORDER],
    /// For each order, how many n-grams the hypothesis has.
    totals: [u32; MAX_ORDER],
    reference_length: u32,
    /// The hypothesis's length, but no more than the reference's.
    clipped_length: u32,
}

fn token_hashes(text: &str, tokenizer: Tokenizer) -> Vec<u64> {
    tokenizer.tokenize(text).split_whitespace().map(|token| xxh3_64(token.as_bytes())).collect()
}

impl Reference {
    pub fn new(text: &str, tokenizer: Tokenizer) -> Self {
        Reference { ngrams: ReferenceNgrams::count(&token_hashes(text, tokenizer)), tokenizer }
    }

    pub fn compare(&self, hypothesis: &str) -> BleuStats {
        let tokens = token_hashes(hypothesis, self.tokenizer);
        BleuStats {
            matches: self.ngrams.clipped_matches(&tokens),
            totals: std::array::from_fn(|order_index| tokens.len().saturating_sub(order_index) as u32),
            reference_length: self.ngrams.length as u32,
            clipped_length: self.ngrams.length.min(tokens.len()) as u32,
        }
    }
}

impl BleuStats {
    /// BLEU, on a scale from 0 to 100.
    pub fn score(&self) -> f64 {
        self.score_at_length(self.totals[0])
    }

    /// BLEU-SBP, in which a long sentence does not make up for a short one.
    pub fn strict_score(&self) -> f64 {
        self.score_at_length(self.clipped_length)
    }

    pub fn length_ratio(&self) -> f64 {
        f64::from(self.totals[0]) / f64::from(self.reference_length.max(1))
    }

    /// The geometric mean of the precisions, times the brevity penalty for a hypothesis of this length.
    fn score_at_length(&self, hypothesis_length: u32) -> f64 {
        if self.matches[0] == 0 || self.totals[MAX_ORDER - 1] == 0 {
            return 0.0;
        }
        let mut precision_product = 1.0;
        let mut smoothed_matches = 1.0;
        for (matches, total) in self.matches.into_iter().zip(self.totals) {
            // The first order with no match gets half of one, the next a quarter.
            if matches == 0 {
                smoothed_matches *= 0.5;
            }
            precision_product *= f64::from(matches).max(smoothed_matches) / f64::from(total);
        }
        let log_brevity_penalty = 1.0 - f64::from(self.reference_length) / f64::from(hypothesis_length);
        100.0 * log_brevity_penalty.min(0.0).exp() * precision_product.sqrt().sqrt()
    }

    fn combine(&mut self, other: BleuStats, operation: impl Fn(u32, u32) -> u32) {
        self.matches = std::array::from_fn(|n| operation(self.matches[n], other.matches[n]));
        self.totals = std::array::from_fn(|n| operation(self.totals[n], other.totals[n]));
        self.reference_length = operation(self.reference_length, other.reference_length);
        self.clipped_length = operation(self.clipped_length, other.clipped_length);
    }
}

impl AddAssign for BleuStats {
    fn add_assign(&mut self, other: BleuStats) {
        self.combine(other, |own, other| own + other);
    }
}

impl SubAssign for BleuStats {
    fn sub_assign(&mut self, other: BleuStats) {
        self.combine(other, |own, other| own - other);
    }
}

impl std::iter::Sum for BleuStats {
    fn sum<I: Iterator<Item = BleuStats>>(sentences: I) -> BleuStats {
        let mut sum = BleuStats::default();
        for sentence in sentences {
            sum += sentence;
        }
        sum
    }
}
