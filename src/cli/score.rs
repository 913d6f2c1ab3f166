//! `bitextd score`: the score role alone, as a filter in a pipeline.

use std::path::{Path, PathBuf};

use anyhow::ensure;
use bitextd_core::weigh::WeighRules;

use super::input::FileArgs;
use super::threads::ThreadArgs;
use crate::batch::score::{LineForm, ScoreRun};
use crate::formats::read::{Column, InputOptions, open_scorer, test_sets};
use crate::formats::write::Destination;
use crate::settings::Settings;

const EXAMPLES: &str = "\
Examples:
  bitextd score pairs.parquet | jq -c 'select(.score > 0.8)'
  zcat de-en.raw.gz | bitextd score --append -s de -t en | gzip > de-en.scored.gz
  bitextd score --score_only --scol 1 --tcol 2 -s de -t en pairs.tsv

Exit status: 0 when it ran through; 1 when it could not, or printed JSON and found no valid record;
2 on a wrong call.";

/// Score each pair as soon as it is read, with no dedupe, weights or learning
///
/// Prints one JSON line for every pair, in input order and in constant memory. With --append it
/// stands in for Bicleaner.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("src_lang", |arg| arg.short('s').alias("source_lang")))]
#[command(mut_arg("tgt_lang", |arg| arg.short('t').alias("target_lang")))]
pub struct Args {
    #[command(flatten)]
    inputs: FileArgs,
    /// The first line is a header, or else this one; 0 says that there is none [default: detected]
    #[arg(long, value_name = "LINE", num_args = 0..=1, default_missing_value = "1", help_heading = "Tables")]
    header: Option<PathBuf>,
    /// Print each line of a table with its score as a last column; a bad line gets 0
    #[arg(long, help_heading = "In place of Bicleaner")]
    append: bool,
    /// Print just the score for each line of a table
    #[arg(long = "score_only", alias = "score-only", help_heading = "In place of Bicleaner")]
    score_only: bool,
    /// Print the lines of a table whose pairs are kept, as they stand
    #[arg(long, conflicts_with_all = ["append", "score_only"], help_heading = "In place of Bicleaner")]
    kept: bool,
    /// The source column, by number from 1 or by name [default: 3, or src_text with --header]
    #[arg(long, value_name = "COLUMN", conflicts_with = "src_col", help_heading = "In place of Bicleaner")]
    scol: Option<Column>,
    /// The target column [default: 4, or trg_text with --header]
    #[arg(long, value_name = "COLUMN", conflicts_with = "tgt_col", help_heading = "In place of Bicleaner")]
    tcol: Option<Column>,
    /// Write to this file; a name that ends in .gz or .zst is compressed
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    threads: ThreadArgs,
    /// Add features, tokens, trees, word links and phrases to each JSON line
    #[arg(long, conflicts_with_all = ["append", "score_only", "kept"])]
    explain: bool,
}

impl Args {
    pub fn run(self, mut settings: Settings) -> anyhow::Result<()> {
        settings.output.explain |= self.explain;
        let inputs = self.input_options();
        let records = inputs.open(&settings.limits)?;
        let destination =
            Destination::new(self.output.as_deref().unwrap_or(Path::new("-")), &inputs.paths())?;
        let test_sets = test_sets::load(&settings.filter.test_sets)?;
        let rules = WeighRules::new(&settings.graph, &settings.dedupe, test_sets);
        let scorer = open_scorer(settings.scoring())?;
        let threads = self.threads.count();
        let console = records.console();
        let run = ScoreRun { scorer: &scorer, rules: &rules, threads, console: &console };
        // A bar would run through the lines on a terminal.
        let records =
            if matches!(destination, Destination::File(_)) { records.with_progress() } else { records };
        destination.write(|out| {
            let tally = match self.line_form() {
                Some(form) => run.print_lines(records, form, out),
                None => run.print_records(records, out),
            };
            console.end_progress();
            let tally = tally?;
            console.say(&tally);
            // One part of a corpus that was split for a pipeline may well be empty.
            ensure!(
                tally.records > tally.invalid || self.line_form().is_some(),
                "the input has no valid record"
            );
            Ok(())
        })
    }

    fn line_form(&self) -> Option<LineForm> {
        let forms = [
            (self.score_only, LineForm::ScoreOnly),
            (self.append, LineForm::WithScore),
            (self.kept, LineForm::KeptOnly),
        ];
        forms.into_iter().find_map(|(is_asked_for, form)| is_asked_for.then_some(form))
    }

    fn input_options(&self) -> InputOptions {
        let mut options = InputOptions { is_live: true, ..self.inputs.clone().into() };
        if let Some(value) = &self.header {
            let line = value.to_str().and_then(|value| value.parse().ok());
            // Bicleaner's --header takes no value, so what follows it may be the input.
            if line.is_none() {
                options.files.insert(0, value.clone());
            }
            options.header = line.or(Some(1));
        }
        if self.scol.is_some() || self.tcol.is_some() {
            let has_header = options.header.is_some_and(|line| line > 0);
            let default =
                |name: &str, index| if has_header { Column::Name(name.into()) } else { Column::Index(index) };
            options.src_col = Some(self.scol.clone().unwrap_or_else(|| default("src_text", 2)));
            options.tgt_col = Some(self.tcol.clone().unwrap_or_else(|| default("trg_text", 3)));
        }
        options
    }
}
