//! The scores of one tuning run, and of one variant over its runs. Their fields are those of `report.json`.

use bitextd_smt::features::{self, FeatureVector};
use bitextd_smt::metrics::{BleuStats, BootstrapScores, Reference, chrf};
use bitextd_smt::tune::TunedWeights;
use serde::{Serialize, Serializer};

use super::corpus::LinkedCorpus;
use super::sets::EvaluationSets;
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

/// One tuning, and the test set as translated with its weights.
#[derive(Serialize)]
pub struct RunResult {
    #[serde(flatten)]
    pub scores: TranslationScores,
    #[serde(serialize_with = "serialize_by_feature_name")]
    pub weights: FeatureVector,
    #[serde(skip)]
    translations: Vec<String>,
    #[serde(skip)]
    sentence_stats: Vec<BleuStats>,
}

fn serialize_by_feature_name<S: Serializer>(
    weights: &FeatureVector,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(features::names().into_iter().zip(weights))
}

impl RunResult {
    pub fn new(tuned: TunedWeights, translations: Vec<String>, sets: &EvaluationSets) -> Self {
        let references = sets.test.references.iter().map(String::as_str);
        let with_references = translations.iter().map(String::as_str).zip(references);
        let sentence_stats: Vec<_> = with_references
            .clone()
            .map(|(translation, reference)| Reference::new(reference, sets.tokenizer()).compare(translation))
            .collect();
        let total: BleuStats = sentence_stats.iter().copied().sum();
        let scores = TranslationScores {
            bleu: total.score(),
            bleu_sbp: total.strict_score(),
            chrf: chrf(with_references),
            length_ratio: total.length_ratio(),
            dev_bleu: tuned.bleu,
        };
        RunResult { scores, weights: tuned.weights, translations, sentence_stats }
    }
}

#[derive(Serialize)]
pub struct VariantResult {
    pub name: String,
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

    /// The run with the highest BLEU on the tuning set.
    pub fn best_run(&self) -> &RunResult {
        let best =
            self.runs.iter().max_by(|one, other| one.scores.dev_bleu.total_cmp(&other.scores.dev_bleu));
        best.expect("there is at least one run")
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
