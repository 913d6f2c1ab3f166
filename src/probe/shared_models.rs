//! What all systems of one variant share: the sets' sentences as its words, and the models of its pairs.

use anyhow::{Result, ensure};
use bitextd_smt::corpus::LinkedPair;
use bitextd_smt::lm::{self, LanguageModel, arpa};
use bitextd_smt::rules::{PairWeights, RuleTable};
use bitextd_smt::source::{SourceEncoder, SourceSentence};
use bitextd_smt::table::{Adaptation, FilteredTable};
use bitextd_smt::translator::{DomainTraining, Training};
use bitextd_smt::vocabulary::Vocabulary;

use super::corpus::LinkedCorpus;
use super::experiment::Experiment;
use super::sets::EvaluationSet;
use super::variant::TrainingMode;
use crate::formats::write::Destination;

const LANGUAGE_MODEL_ORDER: usize = 4;

pub struct SharedModels<'a> {
    pub tuning_sentences: Vec<SourceSentence>,
    pub test_sentences: Vec<SourceSentence>,
    pairs: Vec<(&'a LinkedPair, f32)>,
    pair_weights: PairWeights,
    /// An adapted variant has this, with the domain's sentences.
    adaptation: Option<(Adaptation, Vec<SourceSentence>)>,
    given_language_model: Option<&'a LanguageModel>,
    trained_language_models: Vec<LanguageModel>,
    phrases: RuleTable,
}

impl<'a> SharedModels<'a> {
    pub fn train(
        experiment: &'a Experiment,
        mode: TrainingMode,
        corpus: &'a LinkedCorpus,
        vocabulary: &mut Vocabulary,
        language_model_file: Option<&Destination>,
    ) -> Result<Self> {
        let mut pairs: Vec<_> = corpus.pairs.iter().map(|(pair, weight)| (pair, *weight)).collect();
        let sets = experiment.sets;
        let encoder =
            SourceEncoder::new(pairs.iter().map(|(pair, _)| *pair), sets.direction.src, sets.direction.tgt);
        let mut encode = |set: &EvaluationSet| -> Vec<SourceSentence> {
            set.sources.iter().map(|text| encoder.encode(text, vocabulary)).collect()
        };
        let tuning_sentences = encode(&sets.tuning);
        let test_sentences = encode(&sets.test);
        let all_sentences =
            || tuning_sentences.iter().chain(&test_sentences).map(|sentence| &sentence.words[..]);

        let domain = experiment.domain.as_ref().filter(|_| mode == TrainingMode::Adapted);
        let adaptation = domain.map(|domain| Adaptation::new(&mut pairs, domain, vocabulary)).transpose()?;
        let table = FilteredTable::new(&mut pairs, all_sentences(), adaptation.as_ref())?;
        let trained_language_models =
            train_language_models(experiment, corpus, adaptation.as_ref(), vocabulary, language_model_file)?;
        let given_language_model = experiment.given_language_model.as_ref();
        let language_models: Vec<_> =
            given_language_model.into_iter().chain(&trained_language_models).collect();
        let pair_weights =
            if mode >= TrainingMode::Weighted { PairWeights::Used } else { PairWeights::Ignored };
        let mut phrases = RuleTable::new(table, pair_weights, &language_models);
        for word in all_sentences().flatten() {
            phrases.add_fallback(*word, encoder.copy_of_untranslated(*word, vocabulary), &language_models);
        }
        Ok(SharedModels {
            tuning_sentences,
            test_sentences,
            pairs,
            pair_weights,
            adaptation: adaptation.zip(domain.map(|domain| domain.source_sentences(vocabulary))),
            given_language_model,
            trained_language_models,
            phrases,
        })
    }

    /// The corpus's model comes first, and then the domain's, if there is one.
    pub fn language_models(&self) -> Vec<&LanguageModel> {
        self.given_language_model.into_iter().chain(&self.trained_language_models).collect()
    }

    /// How many pairs were retrieved for the domain, if the variant is adapted.
    pub fn retrieved_count(&self) -> Option<u64> {
        self.adaptation.as_ref().map(|(adaptation, _)| adaptation.retrieved_count())
    }

    /// Lends the models to `use_models` in the form that translators are trained on.
    pub fn with_training<T>(&self, use_models: impl FnOnce(&Training) -> T) -> T {
        use_models(&Training {
            pairs: &self.pairs,
            pair_weights: self.pair_weights,
            domain: self
                .adaptation
                .as_ref()
                .map(|(adaptation, sentences)| DomainTraining { adaptation, sentences }),
            sentences: &Vec::from_iter(self.tuning_sentences.iter().chain(&self.test_sentences)),
            phrases: &self.phrases,
            language_models: &self.language_models(),
        })
    }
}

/// Trains a model on all pairs, unless one was given, and another on the retrieved pairs, if any.
fn train_language_models(
    experiment: &Experiment,
    corpus: &LinkedCorpus,
    adaptation: Option<&Adaptation>,
    vocabulary: &Vocabulary,
    file_to_save: Option<&Destination>,
) -> Result<Vec<LanguageModel>> {
    let targets = || corpus.pairs.iter().map(|(pair, _)| pair.target.as_slice());
    let mut models = Vec::new();
    if let Some(given) = &experiment.given_language_model {
        let known_words = targets().flatten().filter(|word| given.knows(**word)).count();
        ensure!(
            2 * known_words > targets().flatten().count(),
            "the model of --lm lacks most of the corpus's words: it must be of {} text, in lower case",
            experiment.sets.direction.tgt
        );
    } else {
        let ngrams = lm::estimate(targets(), LANGUAGE_MODEL_ORDER);
        if let Some(file) = file_to_save {
            file.write(|out| Ok(arpa::write(out, &ngrams, vocabulary)?))?;
        }
        models.push(ngrams.into());
    }
    if let Some(adaptation) = adaptation {
        let retrieved = targets().zip(&adaptation.is_retrieved).filter(|(_, is_retrieved)| **is_retrieved);
        models.push(lm::estimate(retrieved.map(|(target, _)| target), LANGUAGE_MODEL_ORDER).into());
    }
    Ok(models)
}
