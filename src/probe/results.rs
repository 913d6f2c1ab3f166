//! The scores of one tuning run, and of one variant and system over its runs. Their fields are those of
//! `report.json`.

use bitextd_smt::metrics::{BleuStats, BootstrapScores, Reference, Tokenizer, chrf};
use serde::{Serialize, Serializer};

use super::corpus::LinkedCorpus;
use super::sets::{EvaluationSet, EvaluationSets};
use super::system::System;
use super::variant::{TrainingMode, Variant};
use crate::formats::write::Destination;

/// All but `dev_bleu` are measured on the test set.
#[derive(Serialize, Clone, Copy)]
pub struct TranslationScores {
    pub bleu: f64,
    pub bleu_sbp: f64,
    pub chrf: f64,
    length_ratio: f64,
    pub dev_bleu: f64,
}

/// The weight of a feature, or in a combination that of a system.
type NamedWeight = (&'static str, f32);

/// One tuning, and the test set as translated with its weights.
#[derive(Serialize)]
pub struct RunResult {
    #[serde(flatten)]
    pub scores: TranslationScores,
    #[serde(serialize_with = "serialize_as_map")]
    weights: Vec<NamedWeight>,
    #[serde(skip)]
    translations: Vec<String>,
    #[serde(skip)]
    sentence_stats: Vec<BleuStats>,
}

fn serialize_as_map<S: Serializer>(weights: &[NamedWeight], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(weights.iter().copied())
}

/// Compares each translation of a set with its reference.
pub fn sentence_stats(translations: &[String], set: &EvaluationSet, tokenizer: Tokenizer) -> Vec<BleuStats> {
    let with_references = translations.iter().zip(&set.references);
    with_references
        .map(|(translation, reference)| Reference::new(reference, tokenizer).compare(translation))
        .collect()
}

/// The position of the run with the highest BLEU on the tuning set.
pub fn best_run_index(runs: &[RunResult]) -> usize {
    let tuning_bleu = |index: &usize| runs[*index].scores.dev_bleu;
    let best = (0..runs.len()).max_by(|one, other| tuning_bleu(one).total_cmp(&tuning_bleu(other)));
    best.expect("there is at least one run")
}

impl RunResult {
    pub fn new(
        weights: Vec<NamedWeight>,
        tuning_bleu: f64,
        translations: Vec<String>,
        sets: &EvaluationSets,
    ) -> Self {
        let references = sets.test.references.iter().map(String::as_str);
        let with_references = translations.iter().map(String::as_str).zip(references);
        let sentence_stats = sentence_stats(&translations, &sets.test, sets.tokenizer());
        let total: BleuStats = sentence_stats.iter().copied().sum();
        let scores = TranslationScores {
            bleu: total.score(),
            bleu_sbp: total.strict_score(),
            chrf: chrf(with_references),
            length_ratio: total.length_ratio(),
            dev_bleu: tuning_bleu,
        };
        RunResult { scores, weights, translations, sentence_stats }
    }
}

#[derive(Serialize)]
pub struct VariantResult {
    pub name: String,
    pub system: System,
    file: String,
    training: TrainingMode,
    /// How many pairs were trained on.
    pub pairs: usize,
    /// How many pairs were left out because they share a sentence with one of the sets.
    left_out: usize,
    /// How many pairs were retrieved for the domain, if the variant is adapted.
    retrieved: Option<u64>,
    /// These are the means over the runs.
    #[serde(flatten)]
    pub scores: TranslationScores,
    pub bleu_interval: [f64; 2],
    runs: Vec<RunResult>,
    #[serde(skip)]
    pub bootstrap: BootstrapScores,
}

impl VariantResult {
    pub fn new(
        variant: &Variant,
        system: System,
        corpus: &LinkedCorpus,
        retrieved: Option<u64>,
        runs: Vec<RunResult>,
    ) -> Self {
        let mean = |score: fn(&TranslationScores) -> f64| {
            runs.iter().map(|run| score(&run.scores)).sum::<f64>() / runs.len() as f64
        };
        let scores = TranslationScores {
            bleu: mean(|scores| scores.bleu),
            bleu_sbp: mean(|scores| scores.bleu_sbp),
            chrf: mean(|scores| scores.chrf),
            length_ratio: mean(|scores| scores.length_ratio),
            dev_bleu: mean(|scores| scores.dev_bleu),
        };
        let stats_by_run: Vec<_> = runs.iter().map(|run| run.sentence_stats.as_slice()).collect();
        let bootstrap = BootstrapScores::resample(&stats_by_run);
        VariantResult {
            name: variant.name.clone(),
            system,
            file: variant.file_name.clone(),
            training: variant.training,
            pairs: corpus.pairs.len(),
            left_out: corpus.leaked_pairs,
            retrieved,
            scores,
            bleu_interval: bootstrap.interval(),
            runs,
            bootstrap,
        }
    }

    pub fn best_run(&self) -> &RunResult {
        &self.runs[best_run_index(&self.runs)]
    }

    /// Writes the best run's translation of the test set.
    pub fn write_translations(&self, file: &Destination) -> anyhow::Result<()> {
        file.write(|out| {
            for translation in &self.best_run().translations {
                writeln!(out, "{translation}")?;
            }
            Ok(())
        })
    }
}
