//! Translates one sentence into a k-best list.

use super::options::TranslationOptions;
use super::paths::best_translations;
use super::rules::RuleTable;
use super::search::{Beam, beam_search};
use crate::features::FeatureVector;
use crate::kbest::Translation;
use crate::lm::LanguageModel;
use crate::vocabulary::WordId;

pub struct Decoder<'a> {
    pub rules: RuleTable,
    /// These must be the models that the rules were made with.
    pub language_models: Vec<&'a LanguageModel>,
    pub beam: Beam,
}

impl Decoder<'_> {
    /// Returns the best `count` different translations, or as many as were found, which is at least one.
    /// The sentence must be one of those that the rules were made for.
    pub fn translate(&self, sentence: &[WordId], weights: &FeatureVector, count: usize) -> Vec<Translation> {
        let options = TranslationOptions::new(sentence, &self.rules, weights);
        let lattice = beam_search(&options, &self.language_models, weights, self.beam);
        best_translations(&lattice, &options, count)
    }
}
