//! BLEU (Papineni et al., 2002), and BLEU with the strict brevity penalty (Chiang et al., 2008).

use std::ops::{AddAssign, SubAssign};

use xxhash_rust::xxh3::xxh3_64;

use super::Tokenizer;
use super::grams::Grams;

const ORDER: usize = 4;

pub struct Reference {
    grams: Grams<ORDER>,
    tokenizer: Tokenizer,
}

/// The counts that BLEU needs. Those of a corpus are the sums over its sentences.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Bleu {
    matches: [u32; ORDER],
    totals: [u32; ORDER],
    reference_length: u32,
    /// The hypothesis's length, but no more than the reference's.
    clipped_length: u32,
}

fn tokens(text: &str, tokenizer: Tokenizer) -> Vec<u64> {
    tokenizer.spaced(text).split_whitespace().map(|token| xxh3_64(token.as_bytes())).collect()
}

impl Reference {
    pub fn new(text: &str, tokenizer: Tokenizer) -> Self {
        Reference { grams: Grams::of(&tokens(text, tokenizer)), tokenizer }
    }

    pub fn compare(&self, hypothesis: &str) -> Bleu {
        let tokens = tokens(hypothesis, self.tokenizer);
        Bleu {
            matches: self.grams.matches(&tokens),
            totals: std::array::from_fn(|n| tokens.len().saturating_sub(n) as u32),
            reference_length: self.grams.length as u32,
            clipped_length: self.grams.length.min(tokens.len()) as u32,
        }
    }
}

impl Bleu {
    /// From 0 to 100.
    pub fn score(&self) -> f64 {
        self.penalised(self.totals[0])
    }

    /// Here a long sentence does not make up for a short one.
    pub fn strict_score(&self) -> f64 {
        self.penalised(self.clipped_length)
    }

    pub fn length_ratio(&self) -> f64 {
        f64::from(self.totals[0]) / f64::from(self.reference_length.max(1))
    }

    fn penalised(&self, length: u32) -> f64 {
        if self.matches[0] == 0 || self.totals[ORDER - 1] == 0 {
            return 0.0;
        }
        let (mut product, mut stand_in) = (1.0, 1.0);
        for (matches, total) in self.matches.into_iter().zip(self.totals) {
            // The first order with no match gets half of one, the next a quarter.
            stand_in *= if matches == 0 { 0.5 } else { 1.0 };
            product *= f64::from(matches).max(stand_in) / f64::from(total);
        }
        let brevity = (1.0 - f64::from(self.reference_length) / f64::from(length)).min(0.0).exp();
        100.0 * brevity * product.sqrt().sqrt()
    }

    fn combine(&mut self, other: Bleu, with: impl Fn(u32, u32) -> u32) {
        self.matches = std::array::from_fn(|n| with(self.matches[n], other.matches[n]));
        self.totals = std::array::from_fn(|n| with(self.totals[n], other.totals[n]));
        self.reference_length = with(self.reference_length, other.reference_length);
        self.clipped_length = with(self.clipped_length, other.clipped_length);
    }
}

impl AddAssign for Bleu {
    fn add_assign(&mut self, other: Bleu) {
        self.combine(other, |own, other| own + other);
    }
}

impl SubAssign for Bleu {
    fn sub_assign(&mut self, other: Bleu) {
        self.combine(other, |own, other| own - other);
    }
}

impl std::iter::Sum for Bleu {
    fn sum<I: Iterator<Item = Bleu>>(sentences: I) -> Bleu {
        let mut sum = Bleu::default();
        sentences.for_each(|sentence| sum += sentence);
        sum
    }
}
