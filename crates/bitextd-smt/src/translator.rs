//! What all translators are trained on, and what each can do once it is trained.

use crate::corpus::{LinkedPair, TrainingExample};
use crate::features::{FeatureSet, FeatureVector};
use crate::kbest::Translation;
use crate::lm::LanguageModel;
use crate::rules::{PairWeights, RuleTable};
use crate::source::SourceSentence;
use crate::table::Adaptation;

/// A translator that lacks only its weights.
pub trait Translator: Sync {
    fn features(&self) -> FeatureSet;

    /// Returns the best `count` different translations, or as many as were found, which is at least one.
    /// The sentence must be one of those that the translator was trained for.
    fn translate(&self, sentence: &SourceSentence, weights: &FeatureVector, count: usize)
    -> Vec<Translation>;
}

/// A corpus, and the models of it that all translators share.
#[derive(Clone, Copy)]
pub struct Training<'a> {
    /// Each pair has its weight with it.
    pub pairs: &'a [(&'a LinkedPair, f32)],
    pub pair_weights: PairWeights,
    pub domain: Option<DomainTraining<'a>>,
    /// Only the rules that fit these sentences are learnt.
    pub sentences: &'a [&'a SourceSentence],
    /// The phrase pairs, which must have a rule for every word of the sentences.
    pub phrases: &'a RuleTable,
    /// These must be the models that the phrases' rules were made with.
    pub language_models: &'a [&'a LanguageModel],
}

/// What the context features are learnt from.
#[derive(Clone, Copy)]
pub struct DomainTraining<'a> {
    pub adaptation: &'a Adaptation,
    pub sentences: &'a [SourceSentence],
}

impl<'a> Training<'a> {
    pub(crate) fn examples(&self) -> impl Iterator<Item = TrainingExample<'a>> {
        let pairs = self.pairs.iter().enumerate();
        pairs.map(|(index, &(pair, weight))| TrainingExample { index, pair, weight })
    }
}
