//! BLEU (Papineni et al., 2002), and BLEU with the strict brevity penalty (Chiang et al., 2008).

use std::ops::{AddAssign, SubAssign};

use xxhash_rust::xxh3::xxh3_64;

use super::ngrams::ReferenceNgrams;
use super::tokenize::Tokenizer;

const MAX_ORDER: usize = 4;

/// A reference translation, ready to be compared with many hypotheses.
pub struct Reference {
    tokens: TokenizedReference,
    tokenizer: Tokenizer,
}

/// A reference for hypotheses that are already cut into tokens. A token is any number that stands for it.
pub struct TokenizedReference(ReferenceNgrams<MAX_ORDER>);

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
        Reference { tokens: TokenizedReference::new(&token_hashes(text, tokenizer)), tokenizer }
    }

    pub fn compare(&self, hypothesis: &str) -> BleuStats {
        self.tokens.compare(&token_hashes(hypothesis, self.tokenizer))
    }
}

impl TokenizedReference {
    pub fn new(tokens: &[u64]) -> Self {
        TokenizedReference(ReferenceNgrams::count(tokens))
    }

    pub fn compare(&self, tokens: &[u64]) -> BleuStats {
        BleuStats {
            matches: self.0.clipped_matches(tokens),
            totals: std::array::from_fn(|order_index| tokens.len().saturating_sub(order_index) as u32),
            reference_length: self.0.length as u32,
            clipped_length: self.0.length.min(tokens.len()) as u32,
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

    /// The number of tokens in the hypothesis.
    pub fn length(&self) -> u32 {
        self.totals[0]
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

/// The counts of a corpus whose translations are drawn by chance, on average.
pub struct ExpectedBleuStats {
    matches: [f32; MAX_ORDER],
    totals: [f32; MAX_ORDER],
    reference_length: f32,
    clipped_length: f32,
}

impl Default for ExpectedBleuStats {
    /// Every count starts at 1, so that a corpus with no match still has a slope.
    fn default() -> Self {
        let ones = [1.0; MAX_ORDER];
        ExpectedBleuStats { matches: ones, totals: ones, reference_length: 1.0, clipped_length: 1.0 }
    }
}

impl ExpectedBleuStats {
    pub fn add(&mut self, translation: &BleuStats, probability: f32) {
        for order in 0..MAX_ORDER {
            self.matches[order] += probability * translation.matches[order] as f32;
            self.totals[order] += probability * translation.totals[order] as f32;
        }
        self.reference_length += probability * translation.reference_length as f32;
        self.clipped_length += probability * translation.clipped_length as f32;
    }

    pub fn length_ratio(&self) -> f32 {
        self.totals[0] / self.reference_length
    }

    /// What a translation adds to the log of the corpus's BLEU-SBP, to first order and but for a constant
    /// of its sentence. It is multiplied by the corpus's length, so that its unit is about one word.
    pub fn strict_gain(&self, translation: &BleuStats) -> f32 {
        let mut gain =
            self.reference_length * translation.clipped_length as f32 / self.clipped_length.powi(2);
        for order in 0..MAX_ORDER {
            let more_matches = translation.matches[order] as f32 / self.matches[order];
            let more_ngrams = translation.totals[order] as f32 / self.totals[order];
            gain += (more_matches - more_ngrams) / MAX_ORDER as f32;
        }
        gain * self.reference_length
    }
}
