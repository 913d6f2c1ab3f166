//! The results of a probe: `report.json`, and the table for a person.

use std::fmt;

use bitextd_core::language::Lang;
use bitextd_smt::features::{self, Vector};
use bitextd_smt::metrics::bootstrap::Draws;
use bitextd_smt::metrics::{Bleu, Reference, Tokenizer, chrf};
use bitextd_smt::tune::Tuned;
use serde::Serialize;

use super::sets::Set;
use super::system::Bench;
use super::variant::{Training, Variant};
use crate::formats::write::Destination;

#[derive(Serialize, Clone, Copy)]
pub struct Scores {
    pub bleu: f64,
    bleu_sbp: f64,
    chrf: f64,
    length_ratio: f64,
    dev_bleu: f64,
}

pub struct Weights(pub Vector);

impl Serialize for Weights {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(features::names().into_iter().zip(self.0))
    }
}

/// One tuning, and the test set as translated with its weights.
#[derive(Serialize)]
pub struct Run {
    #[serde(flatten)]
    pub scores: Scores,
    pub weights: Weights,
    #[serde(skip)]
    translations: Vec<String>,
    #[serde(skip)]
    sentences: Vec<Bleu>,
}

impl Run {
    pub fn new(tuned: Tuned, translations: Vec<String>, test: &Set, tokenizer: Tokenizer) -> Self {
        let pairs =
            || translations.iter().zip(&test.references).map(|(own, reference)| (&**own, &**reference));
        let sentences: Vec<_> =
            pairs().map(|(own, reference)| Reference::new(reference, tokenizer).compare(own)).collect();
        let all: Bleu = sentences.iter().copied().sum();
        let scores = Scores {
            bleu: all.score(),
            bleu_sbp: all.strict_score(),
            chrf: chrf(pairs()),
            length_ratio: all.length_ratio(),
            dev_bleu: tuned.bleu,
        };
        Run { scores, weights: Weights(tuned.weights), translations, sentences }
    }
}

/// A variant's results. Its scores are means over its runs.
#[derive(Serialize)]
pub struct Outcome {
    name: String,
    file: String,
    training: Training,
    pairs: usize,
    left_out: usize,
    retrieved: Option<u64>,
    #[serde(flatten)]
    scores: Scores,
    bleu_interval: [f64; 2],
    runs: Vec<Run>,
    #[serde(skip)]
    draws: Draws,
}

impl Outcome {
    pub fn new(
        variant: &Variant,
        pairs: usize,
        left_out: usize,
        retrieved: Option<u64>,
        runs: Vec<Run>,
    ) -> Self {
        let mean =
            |of: fn(&Scores) -> f64| runs.iter().map(|run| of(&run.scores)).sum::<f64>() / runs.len() as f64;
        let scores = Scores {
            bleu: mean(|scores| scores.bleu),
            bleu_sbp: mean(|scores| scores.bleu_sbp),
            chrf: mean(|scores| scores.chrf),
            length_ratio: mean(|scores| scores.length_ratio),
            dev_bleu: mean(|scores| scores.dev_bleu),
        };
        let draws = Draws::of(&Vec::from_iter(runs.iter().map(|run| &run.sentences[..])));
        let (name, file, training) = (variant.name.clone(), variant.file.clone(), variant.training);
        Outcome {
            name,
            file,
            training,
            pairs,
            left_out,
            retrieved,
            scores,
            bleu_interval: draws.interval(),
            runs,
            draws,
        }
    }

    /// By the tuning set.
    pub fn best_run(&self) -> &Run {
        let best = self.runs.iter().max_by(|a, b| a.scores.dev_bleu.total_cmp(&b.scores.dev_bleu));
        best.expect("there is at least one run")
    }

    pub fn write_translations(&self, file: &Destination) -> anyhow::Result<()> {
        file.write(|out| {
            Ok(self.best_run().translations.iter().try_for_each(|line| writeln!(out, "{line}"))?)
        })
    }
}

#[derive(Serialize)]
struct Comparison<'a> {
    variant: &'a str,
    baseline: &'a str,
    gain: f64,
    interval: [f64; 2],
    p_value: f64,
}

#[derive(Serialize)]
pub struct Report<'a> {
    /// Those of `test.hyp`: the last variant's best run.
    #[serde(flatten)]
    scores: Option<Scores>,
    src_lang: Lang,
    tgt_lang: Lang,
    tokenizer: Tokenizer,
    dev_sentences: usize,
    test_sentences: usize,
    variants: &'a [Outcome],
    /// Each variant with each one before it.
    comparisons: Vec<Comparison<'a>>,
}

impl<'a> Report<'a> {
    pub fn new(bench: &Bench, variants: &'a [Outcome]) -> Self {
        let compare = |variant: &'a Outcome, baseline: &'a Outcome| {
            let (gains, gain) =
                (variant.draws.minus(&baseline.draws), variant.scores.bleu - baseline.scores.bleu);
            Comparison {
                variant: &variant.name,
                baseline: &baseline.name,
                gain,
                interval: gains.interval(),
                p_value: gains.p_value(),
            }
        };
        let pairs = (0..variants.len())
            .flat_map(|n| variants[..n].iter().map(move |baseline| (&variants[n], baseline)));
        Report {
            scores: variants.last().map(|variant| variant.best_run().scores),
            src_lang: bench.direction.src,
            tgt_lang: bench.direction.tgt,
            tokenizer: bench.tokenizer(),
            dev_sentences: bench.dev.sources.len(),
            test_sentences: bench.test.sources.len(),
            variants,
            comparisons: pairs.map(|(variant, baseline)| compare(variant, baseline)).collect(),
        }
    }
}

impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = self.variants.iter().map(|variant| variant.name.chars().count()).fold(7, usize::max);
        write!(f, "{:width$}      pairs  tuning    BLEU    95% interval     SBP    chrF", "variant")?;
        writeln!(f, "{}", if self.variants.len() > 1 { "    gain    95% interval      p" } else { "" })?;
        for Outcome { name, pairs, scores, bleu_interval: [low, high], .. } in self.variants {
            let (Scores { bleu, bleu_sbp, chrf, dev_bleu, .. }, pairs) =
                (scores, indicatif::HumanCount(*pairs as u64).to_string());
            write!(
                f,
                "{name:width$} {pairs:>10} {dev_bleu:7.2} {bleu:7.2} {low:6.2} to {high:5.2} {bleu_sbp:7.2} {chrf:7.2}"
            )?;
            if let Some(Comparison { gain, interval: [low, high], p_value, .. }) =
                self.comparisons.iter().find(|one| one.variant == name)
            {
                write!(f, " {gain:+7.2} {low:+6.2} to {high:+5.2} {p_value:6.3}")?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}
