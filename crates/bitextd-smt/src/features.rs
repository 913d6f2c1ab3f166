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
/// The seven features from here on mean something else to each kind of decoder.
pub const OWN_FEATURES: usize = 15;
/// The score of the corpus's language model is here, and that of the domain's follows it.
pub const LANGUAGE_MODELS: usize = 22;

/// The most language models that score a translation.
pub const MAX_LANGUAGE_MODELS: usize = FEATURE_COUNT - LANGUAGE_MODELS;

/// A feature's position, its name, and the weight that tuning starts from.
pub type Feature = (usize, &'static str, f32);

/// The features that every translator has. Tuning on Chinese news ends near these weights.
const SHARED_FEATURES: [Feature; 17] = [
    (PHRASE_TABLE, "inverse_phrase", 0.04),
    (PHRASE_TABLE + 1, "inverse_lexical", 0.022),
    (PHRASE_TABLE + 2, "direct_phrase", 0.045),
    (PHRASE_TABLE + 3, "direct_lexical", 0.025),
    (PHRASE_TABLE + 4, "inverse_weighted", 0.03),
    (PHRASE_TABLE + 5, "direct_weighted", 0.04),
    (PHRASE_TABLE + 6, "previous_word", 0.008),
    (PHRASE_TABLE + 7, "next_word", 0.008),
    (PHRASE_TABLE + 8, "previous_tag", 0.015),
    (PHRASE_TABLE + 9, "next_tag", 0.015),
    (RARITY, "rarity", -0.07),
    (UNLINKED_WORDS, "unlinked", -0.008),
    (PHRASE_COUNT, "phrases", 0.055),
    (WORD_COUNT, "words", 0.16),
    (UNKNOWN_WORDS, "unknown", -0.12),
    (LANGUAGE_MODELS, "language", 0.053),
    (LANGUAGE_MODELS + 1, "domain_language", 0.0),
];

/// The features of one translator: those listed, and the shared ones at all other positions.
#[derive(Clone, Copy)]
pub struct FeatureSet(pub &'static [Feature]);

impl FeatureSet {
    fn iter(self) -> impl Iterator<Item = Feature> {
        let at = move |position| self.0.iter().chain(&SHARED_FEATURES).find(|feature| feature.0 == position);
        (0..FEATURE_COUNT).filter_map(at).copied()
    }

    /// Gives the name of each feature with its value.
    pub fn named(self, values: &FeatureVector) -> impl Iterator<Item = (&'static str, f32)> {
        self.iter().map(|(position, name, _)| (name, values[position]))
    }

    /// The weights that tuning starts from. The language models share one weight equally.
    pub fn initial_weights(self, language_model_count: usize) -> FeatureVector {
        let mut weights = [0.0; FEATURE_COUNT];
        for (position, _, weight) in self.iter() {
            weights[position] = weight;
        }
        let share = weights[LANGUAGE_MODELS] / language_model_count as f32;
        weights[LANGUAGE_MODELS..][..language_model_count].fill(share);
        weights
    }
}

/// The sum of each feature times its weight. It takes any number of features, as `combine` needs.
pub fn score(features: &[f32], weights: &[f32]) -> f32 {
    features.iter().zip(weights).map(|(feature, weight)| feature * weight).sum()
}

/// The part of a score that comes from the language models.
pub fn language_model_score(log_probabilities: &[f32; MAX_LANGUAGE_MODELS], weights: &FeatureVector) -> f32 {
    score(log_probabilities, &weights[LANGUAGE_MODELS..])
}
