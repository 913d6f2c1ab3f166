//! The comparison of a probe's variants: `report.json`, and the table for a person.

use std::fmt;

use bitextd_core::language::Lang;
use bitextd_smt::metrics::Tokenizer;
use serde::Serialize;

use super::results::{TranslationScores, VariantResult};
use super::sets::EvaluationSets;

/// How much BLEU one variant gains over another, and how sure that is.
#[derive(Serialize)]
struct Comparison<'a> {
    variant: &'a str,
    baseline: &'a str,
    gain: f64,
    interval: [f64; 2],
    p_value: f64,
}

impl<'a> Comparison<'a> {
    fn new(variant: &'a VariantResult, baseline: &'a VariantResult) -> Self {
        let gains = variant.bootstrap.gains_over(&baseline.bootstrap);
        Comparison {
            variant: &variant.name,
            baseline: &baseline.name,
            gain: variant.scores.bleu - baseline.scores.bleu,
            interval: gains.interval(),
            p_value: gains.p_value(),
        }
    }
}

#[derive(Serialize)]
pub struct Report<'a> {
    /// These are the scores of `test.hyp`, which has the last variant's best run.
    #[serde(flatten)]
    scores: Option<TranslationScores>,
    src_lang: Lang,
    tgt_lang: Lang,
    tokenizer: Tokenizer,
    dev_sentences: usize,
    test_sentences: usize,
    variants: &'a [VariantResult],
    /// Each variant is compared with each one before it.
    comparisons: Vec<Comparison<'a>>,
}

impl<'a> Report<'a> {
    pub fn new(sets: &EvaluationSets, variants: &'a [VariantResult]) -> Self {
        let mut comparisons = Vec::new();
        for (index, variant) in variants.iter().enumerate() {
            for baseline in &variants[..index] {
                comparisons.push(Comparison::new(variant, baseline));
            }
        }
        Report {
            scores: variants.last().map(|variant| variant.best_run().scores),
            src_lang: sets.direction.src,
            tgt_lang: sets.direction.tgt,
            tokenizer: sets.tokenizer(),
            dev_sentences: sets.tuning.sources.len(),
            test_sentences: sets.test.sources.len(),
            variants,
            comparisons,
        }
    }
}

/// The table has a line for each variant, with its gain over the first.
impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let heading = "variant";
        let width =
            self.variants.iter().map(|variant| variant.name.chars().count()).fold(heading.len(), usize::max);
        write!(f, "{heading:width$}      pairs  tuning    BLEU    95% interval     SBP    chrF")?;
        if self.variants.len() > 1 {
            write!(f, "    gain    95% interval      p")?;
        }
        writeln!(f)?;
        for variant in self.variants {
            let pairs = indicatif::HumanCount(variant.pairs as u64).to_string();
            let TranslationScores { bleu, bleu_sbp, chrf, dev_bleu, .. } = variant.scores;
            let [low, high] = variant.bleu_interval;
            write!(f, "{:width$} {pairs:>10} {dev_bleu:7.2} {bleu:7.2}", variant.name)?;
            write!(f, " {low:6.2} to {high:5.2} {bleu_sbp:7.2} {chrf:7.2}")?;
            let with_first = self.comparisons.iter().find(|comparison| comparison.variant == variant.name);
            if let Some(Comparison { gain, interval: [low, high], p_value, .. }) = with_first {
                write!(f, " {gain:+7.2} {low:+6.2} to {high:+5.2} {p_value:6.3}")?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}
