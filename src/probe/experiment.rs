//! Trains, tunes and tests the systems of one variant.

use std::fmt::Display;

use anyhow::Result;
use bitextd_smt::lm::LanguageModel;
use bitextd_smt::table::Domain;
use bitextd_smt::translator::Training;
use bitextd_smt::vocabulary::Vocabulary;

use super::combination::{self, SystemOutputs};
use super::corpus::LinkedCorpus;
use super::results::{RunResult, VariantResult, best_run_index};
use super::sets::EvaluationSets;
use super::shared_models::SharedModels;
use super::system::{System, Systems};
use super::trained_system::TrainedSystem;
use super::variant::Variant;
use crate::console::{Console, counted};
use crate::formats::write::Destination;

/// All that stays the same from one variant to the next.
pub struct Experiment<'a> {
    pub sets: &'a EvaluationSets,
    pub systems: Systems<'a>,
    pub domain: Option<Domain<'a>>,
    pub given_language_model: Option<LanguageModel>,
    pub tuning_runs: usize,
    pub console: &'a Console,
}

/// Where to write what a variant makes on the way to its scores, if anywhere.
#[derive(Default)]
pub struct SavedFiles {
    pub language_model: Option<Destination>,
    /// These are the lists of the test set.
    pub k_best_lists: Vec<(System, Destination)>,
}

/// One variant, while its systems are tried.
struct Trial<'a> {
    experiment: &'a Experiment<'a>,
    variant: &'a Variant,
    models: &'a SharedModels<'a>,
    vocabulary: &'a Vocabulary,
    saved: &'a SavedFiles,
    /// For each tuning run, the translations of the systems that are to be combined.
    outputs_by_run: Vec<Vec<SystemOutputs>>,
}

impl Experiment<'_> {
    /// Gives a result for each system that is reported, in their order.
    pub fn run(
        &self,
        variant: &Variant,
        corpus: &LinkedCorpus,
        vocabulary: &mut Vocabulary,
        saved: &SavedFiles,
    ) -> Result<Vec<VariantResult>> {
        let size = counted(corpus.pairs.len() as u64, "pair");
        self.console.say(format_args!("{}: training on {size}", variant.name));
        let models =
            SharedModels::train(self, variant.training, corpus, vocabulary, saved.language_model.as_ref())?;
        let outputs_by_run = (0..self.tuning_runs).map(|_| Vec::new()).collect();
        let mut trial =
            Trial { experiment: self, variant, models: &models, vocabulary, saved, outputs_by_run };

        let mut runs_by_system = Vec::new();
        for system in self.systems.to_train() {
            runs_by_system
                .push((system, models.with_training(|training| trial.try_translator(system, training))?));
        }
        if !self.systems.combined.is_empty() {
            runs_by_system.push((System::Combined, trial.try_combination()));
        }
        let place_in_report =
            |system: System| self.systems.reported.iter().position(|reported| *reported == system);
        runs_by_system.retain(|(system, _)| place_in_report(*system).is_some());
        runs_by_system.sort_by_key(|(system, _)| place_in_report(*system));
        let to_result =
            |(system, runs)| VariantResult::new(variant, system, corpus, models.retrieved_count(), runs);
        Ok(runs_by_system.into_iter().map(to_result).collect())
    }
}

impl Trial<'_> {
    fn try_translator(&mut self, system: System, training: &Training) -> Result<Vec<RunResult>> {
        let Experiment { sets, systems, tuning_runs, .. } = self.experiment;
        let SharedModels { tuning_sentences, test_sentences, .. } = self.models;
        if system != System::Phrase {
            self.say(system, &"training");
        }
        let trained = TrainedSystem {
            translator: systems.train(system, training)?,
            language_model_count: training.language_models.len(),
            vocabulary: self.vocabulary,
            sets,
        };
        let tuned_by_run = trained.tune(tuning_sentences, *tuning_runs, &|step| self.say(system, step));

        let is_combined = systems.combined.contains(&system);
        let list_size = if is_combined { combination::LIST_SIZE } else { 1 };
        let mut runs = Vec::new();
        for (run, tuned) in (1..).zip(&tuned_by_run) {
            let size = counted(test_sentences.len() as u64, "test sentence");
            self.say(system, &format_args!("run {run}: translating {size}"));
            let test = trained.translate(test_sentences, &tuned.weights, list_size);
            let translations = test.iter().map(|list| trained.text_of(&list[0])).collect();
            let weights = trained.translator.features().named(&tuned.weights).collect();
            let result = RunResult::new(weights, tuned.bleu, translations, sets);
            self.say(system, &format_args!("run {run}: test BLEU {:.2}", result.scores.bleu));
            runs.push(result);
            if is_combined {
                let tuning = trained.translate(tuning_sentences, &tuned.weights, list_size);
                self.outputs_by_run[run - 1].push(SystemOutputs { system, tuning, test });
            }
        }
        if let Some((_, file)) = self.saved.k_best_lists.iter().find(|(owner, _)| *owner == system) {
            trained.write_k_best_lists(test_sentences, &tuned_by_run[best_run_index(&runs)].weights, file)?;
        }
        Ok(runs)
    }

    /// Each run combines the systems as that run tuned them.
    fn try_combination(&mut self) -> Vec<RunResult> {
        let Experiment { sets, systems, .. } = self.experiment;
        let language_model = self.models.language_models()[0];
        let mut runs = Vec::new();
        for (run, mut outputs) in (1..).zip(std::mem::take(&mut self.outputs_by_run)) {
            self.say(System::Combined, &format_args!("run {run}: tuning, and combining the translations"));
            // The result does not depend on the order in which the systems were asked for.
            outputs
                .sort_by_key(|outputs| systems.combined.iter().position(|system| *system == outputs.system));
            let result = combination::combine(&outputs, language_model, self.vocabulary, sets);
            self.say(System::Combined, &format_args!("run {run}: test BLEU {:.2}", result.scores.bleu));
            runs.push(result);
        }
        runs
    }

    fn say(&self, system: System, step: &dyn Display) {
        let Experiment { systems, console, .. } = self.experiment;
        let name = &self.variant.name;
        if systems.reported == [System::Phrase] {
            console.say(format_args!("{name}: {step}"));
        } else {
            console.say(format_args!("{name}, {system}: {step}"));
        }
    }
}
