//! Translates one sentence into a k-best list.

use super::features::FEATURES;
use super::options::TranslationOptions;
use super::paths::best_translations;
use super::search::{Beam, beam_search};
use crate::features::{FeatureSet, FeatureVector};
use crate::kbest::Translation;
use crate::lm::LanguageModel;
use crate::rules::RuleTable;
use crate::source::SourceSentence;
use crate::translator::{Training, Translator};

pub struct Decoder<'a> {
    pub(super) rules: &'a RuleTable,
    pub(super) language_models: &'a [&'a LanguageModel],
    pub(super) beam: Beam,
}

/// The phrase pairs and the language models are all that this translator needs.
pub fn train<'a>(training: &Training<'a>) -> Decoder<'a> {
    Decoder { rules: training.phrases, language_models: training.language_models, beam: Beam::default() }
}

impl Translator for Decoder<'_> {
    fn features(&self) -> FeatureSet {
        FEATURES
    }

    fn translate(
        &self,
        sentence: &SourceSentence,
        weights: &FeatureVector,
        count: usize,
    ) -> Vec<Translation> {
        let options = TranslationOptions::new(&sentence.words, self.rules, weights);
        let lattice = beam_search(&options, self.language_models, weights, self.beam);
        best_translations(&lattice, &options, count)
    }
}
