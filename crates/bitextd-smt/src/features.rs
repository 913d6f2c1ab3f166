//! The log-linear model: a translation's score is the sum of its features, each times a weight.
//!
//! A feature that a system lacks is 0 everywhere, and the tuner leaves it alone.

pub const COUNT: usize = 24;

/// Features, or their weights.
pub type Vector = [f32; COUNT];

/// The logs of the ten columns of the phrase table. The last six are relative to the plain
/// probability that they refine: the model is the same, and the tuner gets axes that differ.
pub const TABLE: usize = 0;
/// One over the phrase pair's count. It discounts the probabilities of rare ones.
pub const RARITY: usize = 10;
/// Source words that a phrase pair covers without a link.
pub const UNLINKED: usize = 11;
pub const PHRASES: usize = 12;
pub const WORDS: usize = 13;
pub const UNKNOWN: usize = 14;
/// The source words jumped over.
pub const DISTORTION: usize = 15;
/// Monotone, swapped and discontinuous, toward the previous phrase and then toward the next.
pub const REORDERING: usize = 16;
/// The corpus's language model, and then the domain's.
pub const LANGUAGE: usize = 22;

/// With the weights that tuning starts from, which are near where it ends for Chinese news.
const FEATURES: [(&str, f32); COUNT] = [
    ("inverse_phrase", 0.04),
    ("inverse_lexical", 0.022),
    ("direct_phrase", 0.045),
    ("direct_lexical", 0.025),
    ("inverse_weighted", 0.03),
    ("direct_weighted", 0.04),
    ("previous_word", 0.008),
    ("next_word", 0.008),
    ("previous_tag", 0.015),
    ("next_tag", 0.015),
    ("rarity", -0.07),
    ("unlinked", -0.008),
    ("phrases", 0.055),
    ("words", 0.16),
    ("unknown", -0.12),
    ("distortion", -0.015),
    ("monotone_before", 0.03),
    ("swap_before", 0.015),
    ("jump_before", 0.085),
    ("monotone_after", 0.03),
    ("swap_after", 0.03),
    ("jump_after", 0.065),
    ("language", 0.053),
    ("domain_language", 0.0),
];

pub fn names() -> [&'static str; COUNT] {
    FEATURES.map(|(name, _)| name)
}

/// The language models share one weight at first.
pub fn first_weights(language_models: usize) -> Vector {
    let mut weights = FEATURES.map(|(_, weight)| weight);
    let shared = weights[LANGUAGE] / language_models as f32;
    weights[LANGUAGE..][..language_models].fill(shared);
    weights
}

pub fn score(features: &Vector, weights: &Vector) -> f32 {
    features.iter().zip(weights).map(|(feature, weight)| feature * weight).sum()
}
