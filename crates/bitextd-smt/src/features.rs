//! The log-linear model: a translation's score is the sum of its features, each times a weight.
//!
//! A feature that a system lacks is 0 everywhere, and the tuner leaves it alone. The constants from
//! [`PHRASE_TABLE`] to [`LANGUAGE_MODELS`] are positions in a [`FeatureVector`].

pub const FEATURE_COUNT: usize = 24;

/// The values of the features, or their weights.
pub type FeatureVector = [f32; FEATURE_COUNT];

/// The logs of the ten columns of the phrase table start here. The last six are relative to the plain
/// probability that they refine: the model is the same, and the tuner gets axes that differ.
pub const PHRASE_TABLE: usize = 0;
/// One over the phrase pair's count. It discounts the probabilities of rare pairs.
pub const RARITY: usize = 10;
/// The number of source words that a phrase pair covers without a link.
pub const UNLINKED_WORDS: usize = 11;
pub const PHRASE_COUNT: usize = 12;
pub const WORD_COUNT: usize = 13;
pub const UNKNOWN_WORDS: usize = 14;
/// The number of source words that are jumped over.
pub const DISTORTION: usize = 15;
/// The six reordering features start here: monotone, swapped and discontinuous, toward the previous
/// phrase and then toward the next.
pub const REORDERING: usize = 16;
/// The score of the corpus's language model is here, and that of the domain's follows it.
pub const LANGUAGE_MODELS: usize = 22;

/// The most language models that score a translation.
pub const MAX_LANGUAGE_MODELS: usize = FEATURE_COUNT - LANGUAGE_MODELS;

/// Each feature's name, and the weight that tuning starts from. Tuning on Chinese news ends near these.
const FEATURES: [(&str, f32); FEATURE_COUNT] = [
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

pub fn names() -> [&'static str; FEATURE_COUNT] {
    FEATURES.map(|(name, _)| name)
}

/// The weights that tuning starts from. The language models share one weight equally.
pub fn initial_weights(language_model_count: usize) -> FeatureVector {
    let mut weights = FEATURES.map(|(_, weight)| weight);
    let share = weights[LANGUAGE_MODELS] / language_model_count as f32;
    weights[LANGUAGE_MODELS..][..language_model_count].fill(share);
    weights
}

pub fn score(features: &FeatureVector, weights: &FeatureVector) -> f32 {
    features.iter().zip(weights).map(|(feature, weight)| feature * weight).sum()
}

/// The part of a score that comes from the language models.
pub fn language_model_score(log_probabilities: &[f32; MAX_LANGUAGE_MODELS], weights: &FeatureVector) -> f32 {
    log_probabilities.iter().zip(&weights[LANGUAGE_MODELS..]).map(|(feature, weight)| feature * weight).sum()
}
