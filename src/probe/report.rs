//! The comparison of a probe's variants and systems: `report.json`, and the table for a person.

use std::fmt;

use bitextd_core::language::Lang;
use bitextd_smt::metrics::Tokenizer;
use serde::Serialize;

use super::results::{TranslationScores, VariantResult};
use super::sets::EvaluationSets;
use super::system::System;

/// How much BLEU one result gains over another, and how sure that is.
#[derive(Serialize)]
struct Comparison<'a> {
    variant: &'a str,
    system: System,
    baseline: &'a str,
    baseline_system: System,
    gain: f64,
    interval: [f64; 2],
    p_value: f64,
}

impl<'a> Comparison<'a> {
    fn new(variant: &'a VariantResult, baseline: &'a VariantResult) -> Self {
        let gains = variant.bootstrap.gains_over(&baseline.bootstrap);
        Comparison {
            variant: &variant.name,
            system: variant.system,
            baseline: &baseline.name,
            baseline_system: baseline.system,
            gain: variant.scores.bleu - baseline.scores.bleu,
            interval: gains.interval(),
            p_value: gains.p_value(),
        }
    }
}

#[derive(Serialize)]
pub struct Report<'a> {
    /// These are the scores of `test.hyp`, which has the last result's best run.
    #[serde(flatten)]
    scores: Option<TranslationScores>,
    src_lang: Lang,
    tgt_lang: Lang,
    tokenizer: Tokenizer,
    dev_sentences: usize,
    test_sentences: usize,
    /// Each variant has a result for each system.
    variants: &'a [VariantResult],
    /// Each result is compared with each one before it that has the same variant or the same system.
    comparisons: Vec<Comparison<'a>>,
}

impl<'a> Report<'a> {
    pub fn new(sets: &EvaluationSets, variants: &'a [VariantResult]) -> Self {
        let mut comparisons = Vec::new();
        for (index, variant) in variants.iter().enumerate() {
            let is_comparable =
                |other: &&VariantResult| other.name == variant.name || other.system == variant.system;
            for baseline in variants[..index].iter().filter(is_comparable) {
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

const GAIN_HEADINGS: &str = "    gain    95% interval      p";

/// The table has a line for each result, with its gain over the first variant. With several systems the gain
/// is over the first system instead, and a second table has the variants' gains under each system.
impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(first) = self.variants.first() else { return Ok(()) };
        let compares_systems = self.variants.iter().any(|result| result.system != first.system);
        self.write_label(f, "variant", "system")?;
        write!(f, "      pairs  tuning    BLEU    95% interval     SBP    chrF")?;
        writeln!(f, "{}", if self.variants.len() > 1 { GAIN_HEADINGS } else { "" })?;
        for result in self.variants {
            let pairs = indicatif::HumanCount(result.pairs as u64).to_string();
            let TranslationScores { bleu, bleu_sbp, chrf, dev_bleu, .. } = result.scores;
            let [low, high] = result.bleu_interval;
            self.write_label(f, &result.name, result.system.into())?;
            write!(
                f,
                " {pairs:>10} {dev_bleu:7.2} {bleu:7.2} {low:6.2} to {high:5.2} {bleu_sbp:7.2} {chrf:7.2}"
            )?;
            self.write_gain(
                f,
                result,
                if compares_systems { &result.name } else { &first.name },
                first.system,
            )?;
        }

        let mut later_results = self.variants.iter().filter(|result| result.name != first.name).peekable();
        if compares_systems && later_results.peek().is_some() {
            writeln!(f, "\nGains over {}, under the same system:", first.name)?;
            self.write_label(f, "variant", "system")?;
            writeln!(f, "{GAIN_HEADINGS}")?;
            for result in later_results {
                self.write_label(f, &result.name, result.system.into())?;
                self.write_gain(f, result, &first.name, result.system)?;
            }
        }
        Ok(())
    }
}

impl Report<'_> {
    /// Starts a line of a table. The system has no column if it is the default one throughout.
    fn write_label(&self, f: &mut fmt::Formatter<'_>, variant: &str, system: &str) -> fmt::Result {
        let name_lengths = self.variants.iter().map(|result| result.name.chars().count());
        let width = name_lengths.fold("variant".len(), usize::max);
        write!(f, "{variant:width$}")?;
        if self.variants.iter().any(|result| result.system != System::Phrase) {
            write!(f, "  {system:8}")?;
        }
        Ok(())
    }

    /// Ends a line of a table, with the result's gain unless it is the baseline itself.
    fn write_gain(
        &self,
        f: &mut fmt::Formatter<'_>,
        result: &VariantResult,
        baseline: &str,
        baseline_system: System,
    ) -> fmt::Result {
        let wanted = (result.name.as_str(), result.system, baseline, baseline_system);
        let is_wanted =
            |one: &&Comparison| (one.variant, one.system, one.baseline, one.baseline_system) == wanted;
        if let Some(Comparison { gain, interval: [low, high], p_value, .. }) =
            self.comparisons.iter().find(is_wanted)
        {
            write!(f, " {gain:+7.2} {low:+6.2} to {high:+5.2} {p_value:6.3}")?;
        }
        writeln!(f)
    }
}
