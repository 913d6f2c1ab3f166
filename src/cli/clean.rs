//! `bitextd clean`: the whole pipeline over files, with no broker.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::ensure;
use bitextd_core::weigh::WeighRules;

use super::export::ExportTargetArgs;
use super::input::InputArgs;
use crate::batch::clean;
use crate::batch::export::{ExportOptions, ExportSource};
use crate::console::until_reader_leaves;
use crate::formats::read::domains::open_scorer;
use crate::formats::read::{InputOptions, test_sets};
use crate::formats::write::{Destination, save_models};
use crate::settings::Settings;

const EXAMPLES: &str = "\
Examples:
  bitextd clean pages.jsonl.gz -o scored.jsonl
  bitextd clean pairs.tsv --src-lang zh --tgt-lang en --explain | head -1
  bitextd clean corpus.de corpus.en --to moses --out train/
  bitextd clean sheet.csv --src-col Original --tgt-col 4 --src-lang fr --tgt-lang en
  bitextd clean --format documents book.zh.txt book.en.txt --to tmx --out memory/

Exit status: 0 when it ran through; 1 when it could not, found no valid record, or met an invalid
one under --strict; 2 on a wrong call.";

/// Align, score and weigh the pairs in files, with no broker
///
/// Prints one JSON line for every pair, whatever its verdict, in input order. The lines come when
/// the input has ended, since only then are the weights final. The summary goes to standard error.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    inputs: InputArgs,
    /// Write the JSON lines to this file; a name that ends in .gz or .zst is compressed
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// How many threads to work on; the output is the same for any [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Add features, tokens, trees, word links and phrases to each line
    #[arg(long)]
    explain: bool,
    /// Exit with 1, and write no training set, if any record is invalid
    #[arg(long)]
    strict: bool,
    /// Write the lexicons that were learnt to this folder, for models.folder
    #[arg(long, value_name = "DIR")]
    save_models: Option<PathBuf>,
    #[command(flatten)]
    target: ExportTargetArgs,
}

impl Args {
    pub fn run(self, mut settings: Settings) -> anyhow::Result<()> {
        settings.output.explain |= self.explain;
        let inputs = InputOptions::from(self.inputs);
        let records = inputs.open(&settings.limits)?;
        let paths = inputs.paths();
        let files_read = [&paths[..], &settings.filter.test_sets].concat();
        let destination = Destination::new(self.output.as_deref().unwrap_or(Path::new("-")), &files_read)?;
        let export_options = ExportOptions::from(self.target);
        let export = export_options.prepare(&settings, &files_read)?;
        let scratch =
            export.as_ref().map_or_else(|| destination.scratch_folder(), |export| export.scratch_folder());
        let test_sets = test_sets::load(&settings.filter.test_sets)?;
        let rules = WeighRules::new(&settings.graph, &settings.dedupe, test_sets);
        let scorer = open_scorer(settings.scoring())?;
        let cores = || std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
        let threads = self.threads.map_or_else(cores, usize::from);

        let console = records.console();
        let mut cleaned = clean::run(records.with_progress(), &scorer, rules, threads, &scratch)?;
        if export.is_none() || self.output.is_some() {
            until_reader_leaves(destination.write(|out| cleaned.write(out)))?;
        }
        let summary = &cleaned.summary;
        console.say(summary);
        ensure!(summary.records > summary.invalid, "the input has no valid record");
        ensure!(summary.invalid == 0 || !self.strict, "the input has invalid records, and --strict is on");
        if let Some(folder) = &self.save_models {
            if summary.learnt_pairs.is_empty() {
                console.note("nothing was learnt, so no model is saved; see the setting learn.enabled");
            }
            for langs in summary.learnt_pairs.keys() {
                save_models(&scorer.models.for_langs(*langs).judge, folder)?;
            }
        }
        if let Some(export) = export {
            let mut pool = export.new_pool()?;
            cleaned.for_each_kept(|pair| pool.add_cleaned(pair))?;
            console.say(export.write(pool, ExportSource::files(&paths))?);
        }
        Ok(())
    }
}
