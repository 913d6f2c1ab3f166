//! Trains, tunes and tests the translator of one variant.

use std::fmt::Display;

use anyhow::{Result, ensure};
use bitextd_smt::corpus::LinkedPair;
use bitextd_smt::features::{self, FeatureVector};
use bitextd_smt::kbest::{self, Translation};
use bitextd_smt::lm::{self, LanguageModel, arpa};
use bitextd_smt::metrics::Reference;
use bitextd_smt::phrasal::{Beam, Decoder, PairWeights, RuleTable};
use bitextd_smt::source::SourceEncoder;
use bitextd_smt::table::{Adaptation, Domain, FilteredTable};
use bitextd_smt::tune::{self, Candidate, KBestLists, TunedWeights};
use bitextd_smt::vocabulary::{Vocabulary, WordId};
use rayon::prelude::*;

use super::corpus::LinkedCorpus;
use super::results::{RunResult, VariantResult};
use super::sets::{EvaluationSet, EvaluationSets};
use super::variant::{TrainingMode, Variant};
use crate::console::{Console, counted};
use crate::formats::write::Destination;

const LANGUAGE_MODEL_ORDER: usize = 4;
const K_BEST_SIZE: usize = 100;

/// All that stays the same from one variant to the next.
pub struct Experiment<'a> {
    pub sets: &'a EvaluationSets,
    pub domain: Option<Domain<'a>>,
    pub given_language_model: Option<LanguageModel>,
    pub tuning_runs: usize,
    pub console: &'a Console,
}

/// Where to write what a variant makes on the way to its scores, if anywhere.
pub struct SavedFiles {
    pub language_model: Option<Destination>,
    /// These are the lists of the test set.
    pub k_best_lists: Option<Destination>,
}

impl Experiment<'_> {
    pub fn run(
        &self,
        variant: &Variant,
        corpus: &LinkedCorpus,
        vocabulary: &mut Vocabulary,
        saved: &SavedFiles,
    ) -> Result<VariantResult> {
        let say = |step: &dyn Display| self.console.say(format_args!("{}: {step}", variant.name));
        let mut pairs: Vec<(&LinkedPair, f32)> =
            corpus.pairs.iter().map(|(pair, weight)| (pair, *weight)).collect();
        say(&format_args!("training on {}", counted(pairs.len() as u64, "pair")));

        let direction = self.sets.direction;
        let source_reader =
            SourceEncoder::new(pairs.iter().map(|(pair, _)| *pair), direction.src, direction.tgt);
        let mut read_sources = |set: &EvaluationSet| -> Vec<Vec<WordId>> {
            set.sources.iter().map(|text| source_reader.encode(text, vocabulary)).collect()
        };
        let tuning_sentences = read_sources(&self.sets.tuning);
        let test_sentences = read_sources(&self.sets.test);
        let all_sentences = || tuning_sentences.iter().chain(&test_sentences).map(Vec::as_slice);
        let vocabulary = &*vocabulary;

        let domain = self.domain.as_ref().filter(|_| variant.training == TrainingMode::Adapted);
        let adaptation = domain.map(|domain| Adaptation::new(&mut pairs, domain, vocabulary)).transpose()?;
        let table = FilteredTable::new(&mut pairs, all_sentences(), adaptation.as_ref())?;
        let trained_models = self.train_language_models(corpus, adaptation.as_ref(), vocabulary, saved)?;
        let language_models: Vec<_> = self.given_language_model.iter().chain(&trained_models).collect();
        let pair_weights =
            if variant.training >= TrainingMode::Weighted { PairWeights::Used } else { PairWeights::Ignored };
        let mut rules = RuleTable::new(table, pair_weights, &language_models);
        for word in all_sentences().flatten() {
            rules.add_fallback(
                *word,
                source_reader.copy_of_untranslated(*word, vocabulary),
                &language_models,
            );
        }
        let decoder = Decoder { rules, language_models, beam: Beam::default() };
        let system = TrainedSystem { decoder, vocabulary, sets: self.sets };

        let mut runs = Vec::new();
        for (run, tuned) in (1..).zip(system.tune(&tuning_sentences, self.tuning_runs, &say)) {
            say(&format_args!(
                "run {run}: translating {}",
                counted(test_sentences.len() as u64, "test sentence")
            ));
            let result = RunResult::new(tuned, system.translate(&test_sentences, &tuned.weights), self.sets);
            say(&format_args!("run {run}: test BLEU {:.2}", result.scores.bleu));
            runs.push(result);
        }
        let result =
            VariantResult::new(variant, corpus, adaptation.as_ref().map(Adaptation::retrieved_count), runs);
        if let Some(file) = &saved.k_best_lists {
            system.write_k_best_lists(&test_sentences, &result.best_run().weights, file)?;
        }
        Ok(result)
    }

    /// Trains a model on all pairs, unless one was given, and another on the retrieved pairs, if any.
    fn train_language_models(
        &self,
        corpus: &LinkedCorpus,
        adaptation: Option<&Adaptation>,
        vocabulary: &Vocabulary,
        saved: &SavedFiles,
    ) -> Result<Vec<LanguageModel>> {
        let targets = || corpus.pairs.iter().map(|(pair, _)| pair.target.as_slice());
        let mut models = Vec::new();
        if let Some(given) = &self.given_language_model {
            let known_words = targets().flatten().filter(|word| given.knows(**word)).count();
            ensure!(
                2 * known_words > targets().flatten().count(),
                "the model of --lm lacks most of the corpus's words: it must be of {} text, in lower case",
                self.sets.direction.tgt
            );
        } else {
            let ngrams = lm::estimate(targets(), LANGUAGE_MODEL_ORDER);
            if let Some(file) = &saved.language_model {
                file.write(|out| Ok(arpa::write(out, &ngrams, vocabulary)?))?;
            }
            models.push(ngrams.into());
        }
        if let Some(adaptation) = adaptation {
            let retrieved =
                targets().zip(&adaptation.is_retrieved).filter(|(_, is_retrieved)| **is_retrieved);
            models.push(lm::estimate(retrieved.map(|(target, _)| target), LANGUAGE_MODEL_ORDER).into());
        }
        Ok(models)
    }
}

/// A translator that lacks only its weights.
struct TrainedSystem<'a> {
    decoder: Decoder<'a>,
    vocabulary: &'a Vocabulary,
    sets: &'a EvaluationSets,
}

impl TrainedSystem<'_> {
    /// Tunes once for each run, with the run's number as the seed. `say` is told of the progress.
    fn tune(&self, sentences: &[Vec<WordId>], runs: usize, say: &dyn Fn(&dyn Display)) -> Vec<TunedWeights> {
        let tokenizer = self.sets.tokenizer();
        let references: Vec<_> =
            self.sets.tuning.references.iter().map(|text| Reference::new(text, tokenizer)).collect();
        let decode = |weights: &FeatureVector, step: &str| {
            let lists: KBestLists = sentences
                .par_iter()
                .zip(&references)
                .map(|(sentence, reference)| self.candidates(sentence, reference, weights))
                .collect();
            say(&format_args!("{step}: tuning BLEU {:.2}", tune::one_best_bleu(&lists)));
            lists
        };

        say(&format_args!("tuning on {}", counted(sentences.len() as u64, "sentence")));
        let initial_weights = features::initial_weights(self.decoder.language_models.len());
        let initial_lists = decode(&initial_weights, "first weights");
        let mut tuned = Vec::new();
        for run in 1..=runs {
            let mut round = 0;
            tuned.push(tune::tune(initial_weights, &initial_lists, run as u64, |weights| {
                round += 1;
                decode(weights, &format!("run {run}, round {round}"))
            }));
        }
        tuned
    }

    fn candidates(
        &self,
        sentence: &[WordId],
        reference: &Reference,
        weights: &FeatureVector,
    ) -> Vec<Candidate> {
        let to_candidate = |translation: &Translation| Candidate {
            features: translation.features,
            bleu_stats: reference.compare(&self.text_of(translation)),
        };
        self.decoder.translate(sentence, weights, K_BEST_SIZE).iter().map(to_candidate).collect()
    }

    /// Gives the best translation of each sentence, as running text.
    fn translate(&self, sentences: &[Vec<WordId>], weights: &FeatureVector) -> Vec<String> {
        sentences
            .par_iter()
            .map(|sentence| self.text_of(&self.decoder.translate(sentence, weights, 1)[0]))
            .collect()
    }

    fn write_k_best_lists(
        &self,
        sentences: &[Vec<WordId>],
        weights: &FeatureVector,
        file: &Destination,
    ) -> Result<()> {
        file.write(|out| {
            for (index, sentence) in sentences.iter().enumerate() {
                let list = self.decoder.translate(sentence, weights, K_BEST_SIZE);
                kbest::write(out, index, &list, self.vocabulary)?;
            }
            Ok(())
        })
    }

    fn text_of(&self, translation: &Translation) -> String {
        self.vocabulary.detokenize(&translation.words, self.sets.direction.tgt)
    }
}
