//! `bitextd calibrate` shows what each threshold does to pairs that the user has labelled, and advises one.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, anyhow, ensure};
use bitextd_core::language::{LangPair, LangTag};
use bitextd_core::record::{Body, Input, Reason};
use bitextd_core::score::Scorer;
use bitextd_core::score::filter::calibration::{LabelledScores, Share};

use crate::console::{self, counted, say};
use crate::formats::read::labelled::{self, LabelledRow};
use crate::formats::read::open_scorer;
use crate::formats::text::name_of;
use crate::settings::Settings;
use crate::usage_error::UsageError;

/// With fewer good or bad rows, the intervals are too wide to tell any two thresholds apart.
const FEWEST_OF_EACH_LABEL: usize = 10;

/// Choose a threshold from pairs that you have labelled
#[derive(clap::Args)]
#[command(after_help = "Example:\n  bitextd calibrate labelled.tsv --src-lang ko --tgt-lang en")]
pub struct Args {
    /// A table of the source, the target, and 1 for a good pair or 0 for a bad one; `-` is standard input
    #[arg(value_name = "LABELLED", default_value = "-")]
    file: PathBuf,
    /// The language of the first column
    #[arg(long, value_name = "LANG")]
    src_lang: LangTag,
    /// The language of the second column
    #[arg(long, value_name = "LANG")]
    tgt_lang: LangTag,
}

impl Args {
    pub fn run(self, settings: Settings) -> Result<()> {
        ensure!(
            self.src_lang.differs_from(self.tgt_lang),
            UsageError("--src-lang and --tgt-lang name the same language".into())
        );
        let rows = labelled::read(&self.file, settings.limits.record_bytes)?;
        self.check_labels(&rows)?;
        let scores = self.score(rows, &open_scorer(settings.scoring())?)?;
        let langs = LangPair::new(self.src_lang.lang, self.tgt_lang.lang);
        Ok(print(&scores, langs, settings.filter.min_score_of(langs), &mut console::stdout())?)
    }

    fn check_labels(&self, rows: &[LabelledRow]) -> Result<()> {
        let [good, bad, unlabelled] = [Some(true), Some(false), None]
            .map(|label| rows.iter().filter(|row| row.is_good == label).count());
        let name = name_of(&self.file);
        ensure!(good + bad > 0, "{name} has no labelled rows: expected the source, the target, and 1 or 0");
        ensure!(
            good > 0 && bad > 0,
            "{name} has rows of only one class, all labelled {}: a threshold needs both good (1) and bad (0) rows",
            u8::from(good > 0)
        );
        ensure!(
            good.min(bad) >= FEWEST_OF_EACH_LABEL,
            "{name} has too few rows, {good} good and {bad} bad: label at least {FEWEST_OF_EACH_LABEL} of each, \
             and better 200 in all"
        );
        if unlabelled > 0 {
            say!("note: {name}: left out {} with no label", counted(unlabelled as u64, "row"));
        }
        Ok(())
    }

    fn score(&self, rows: Vec<LabelledRow>, scorer: &Scorer) -> Result<LabelledScores> {
        let mut scores = LabelledScores::default();
        let mut is_provisional = false;
        for LabelledRow { place, src, tgt, is_good } in rows {
            let Some(is_good) = is_good else { continue };
            let tags = [self.src_lang, self.tgt_lang];
            let input = Input::new(place.as_str().into(), tags, Body::Pair { src, tgt }, Default::default());
            let scored = scorer.score(&input).map_err(|invalid| anyhow!("{place}: {}", invalid.error))?;
            for pair in scored.candidates.iter().map(|candidate| &candidate.pair) {
                is_provisional |= pair.provisional;
                let passes_rules = pair.reasons.iter().all(|reason| *reason == Reason::LowScore);
                scores.add(is_good, passes_rules.then_some(pair.score));
            }
        }
        if is_provisional {
            say!(
                "note: these languages have no lexicon, and scores change as one is learnt; run `bitextd clean \
                 --save-models DIR` on the corpus, and calibrate with --set models.folder=DIR"
            );
        }
        Ok(scores)
    }
}

fn print(
    scores: &LabelledScores,
    langs: LangPair,
    in_force: f32,
    out: &mut impl Write,
) -> std::io::Result<()> {
    let [good, bad] = scores.kept_at(0.0);
    writeln!(out, "{langs}: {} good and {} bad rows.", good.total, bad.total)?;
    let [good_lost, bad_lost] = [good, bad].map(|share| share.total - share.count);
    writeln!(out, "The rules drop {good_lost} good and {bad_lost} bad rows at any threshold.\n")?;
    writeln!(out, "threshold  {:<26}bad kept (95% interval)", "good kept (95% interval)")?;
    let advised = scores.advised_threshold();
    let mut thresholds = Vec::from_iter(LabelledScores::thresholds().chain([in_force]));
    thresholds.sort_by(f32::total_cmp);
    thresholds.dedup();
    for threshold in thresholds {
        let [good, bad] = scores.kept_at(threshold).map(with_interval);
        let notes = [(advised == Some(threshold), "advised"), (threshold == in_force, "in force")];
        let notes = Vec::from_iter(notes.iter().filter(|(holds, _)| *holds).map(|(_, note)| *note));
        writeln!(out, "{}", format!("{threshold:>9.2}  {good:<26}{bad:<25}{}", notes.join(", ")).trim_end())?;
    }
    match advised {
        Some(threshold) => writeln!(
            out,
            "\nThis threshold best tells the good rows from the bad:\n  --set filter.min_score_by_pair.{langs}={threshold}"
        ),
        None => writeln!(
            out,
            "\nNo threshold keeps more of the good rows than of the bad. Check the languages, and that 1 means good."
        ),
    }
}

fn with_interval(share: Share) -> String {
    let [low, high] = share.interval().map(|bound| 100.0 * bound);
    format!("{:5.1}% ({low:.0} to {high:.0}%)", 100.0 * share.value())
}
