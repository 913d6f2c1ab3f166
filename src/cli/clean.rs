//! `bitextd clean`: the whole pipeline over files, with no broker.

use std::path::{Path, PathBuf};

use anyhow::ensure;
use bitextd_core::score::Scorer;
use bitextd_core::weigh::WeighRules;

use super::export::ExportTargetArgs;
use super::input::InputArgs;
use super::threads::ThreadArgs;
use crate::batch::clean::{self, Checkpoint, CleanedCorpus};
use crate::batch::export::{ExportOptions, ExportSource, PreparedExport};
use crate::console::{Console, is_closed_pipe};
use crate::formats::read::{InputOptions, open_scorer, test_sets};
use crate::formats::write::{Destination, FileInUse, save_models};
use crate::settings::Settings;
use crate::usage_error::UsageError;

const EXAMPLES: &str = "\
Examples:
  bitextd clean pages.jsonl.gz -o scored.jsonl
  bitextd clean crawl.warc.gz --to tmx --out corpus/
  bitextd clean huge.jsonl.zst -o scored.jsonl.zst --checkpoint huge.checkpoint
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
    /// Keep progress in this file, so that the same command resumes after an interruption
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    #[command(flatten)]
    threads: ThreadArgs,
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
        self.check_outputs(&settings)?;
        let inputs = InputOptions::from(self.inputs.clone());
        let records = inputs.open(&settings.limits)?;
        let paths = inputs.paths();
        let export_options = ExportOptions::from(self.target.clone());
        let output_file = self.output.iter().filter(|path| path.as_path() != Path::new("-"));
        let files_to_spare: Vec<PathBuf> = paths.iter().chain(output_file).cloned().collect();
        let export = export_options.prepare(&settings, &files_to_spare)?;
        let files_read = [&paths[..], export_options.selection.domain.as_slice()].concat();
        let destination = Destination::new(self.output.as_deref().unwrap_or(Path::new("-")), &files_read)?;
        let scratch =
            export.as_ref().map_or_else(|| destination.scratch_folder(), |export| export.scratch_folder());
        let test_sets = test_sets::load(&settings.filter.test_sets)?;
        let rules = WeighRules::new(&settings.graph, &settings.dedupe, test_sets);
        let scorer = open_scorer(settings.scoring())?;
        let threads = self.threads.count();
        let records = records.with_pages(&settings.pages, threads);
        let console = records.console();
        let open_checkpoint = |path| Checkpoint::open(path, &settings, &files_read, console.clone());
        let checkpoint = self.checkpoint.as_deref().map(open_checkpoint).transpose()?;

        let mut cleaned =
            clean::run(records.with_progress(), &scorer, rules, threads, checkpoint.as_ref(), &scratch)?;

        // The lines come first, since they show why a run fails. But a run that fails replaces no file.
        let replaces_file = destination.holds_earlier_output();
        let prints_lines = (export.is_none() || self.output.is_some()) && cleaned.summary.records > 0;
        let mut reader_has_left = false;
        if prints_lines && !replaces_file {
            match destination.write(|out| cleaned.write(out)) {
                Err(error) if is_closed_pipe(&error) => reader_has_left = true,
                outcome => outcome?,
            }
        }
        let only_prints = export.is_none() && self.save_models.is_none() && !self.strict;
        if !(reader_has_left && only_prints) {
            for note in scorer.models.take_notes_on_missing_parts() {
                console.note(note);
            }
            console.say(&cleaned.summary);
        }
        let concluded = self.conclude(&mut cleaned, &scorer, export, &paths, &console);
        if replaces_file {
            concluded.inspect_err(|_| console.note("the file of -o is left as it was"))?;
            destination.write(|out| cleaned.write(out))?;
        } else {
            concluded?;
        }
        checkpoint.map_or(Ok(()), Checkpoint::finish)
    }

    /// Finds the clashes that would otherwise show only after the work.
    fn check_outputs(&self, settings: &Settings) -> anyhow::Result<()> {
        if let (Some(output), Some(checkpoint)) = (&self.output, &self.checkpoint) {
            ensure!(
                std::path::absolute(output)? != std::path::absolute(checkpoint)?,
                UsageError("-o and --checkpoint name the same file".into())
            );
        }
        // Only with learn.enabled is a lexicon learnt for a language pair that has one.
        if let Some(Ok(folder)) = self.save_models.as_deref().map(Path::canonicalize)
            && settings.learn.enabled == Some(true)
        {
            let is_lexicon_there = |FileInUse { path, .. }: &FileInUse| {
                path.extension() == Some("lexicon".as_ref())
                    && path.parent().and_then(|parent| parent.canonicalize().ok()).as_ref() == Some(&folder)
            };
            ensure!(
                !FileInUse::named_by(settings).iter().any(is_lexicon_there),
                UsageError(
                    "--save-models could replace a model in use, in models.folder; name another folder"
                        .into()
                )
            );
        }
        Ok(())
    }

    /// Fails the run if its input was not good enough, and else writes the models and the training set.
    fn conclude(
        &self,
        cleaned: &mut CleanedCorpus,
        scorer: &Scorer,
        export: Option<PreparedExport>,
        input_paths: &[PathBuf],
        console: &Console,
    ) -> anyhow::Result<()> {
        let summary = &cleaned.summary;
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
            console.say(export.write(pool, ExportSource::files(input_paths))?);
        }
        Ok(())
    }
}
