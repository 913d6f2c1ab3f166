//! `bitextd clean`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::ensure;

use crate::files::{Destination, Inputs, clean};
use crate::score::Scorer;
use crate::settings::Settings;
use crate::weigh::Rules;

/// Align, score and weigh the pairs in files, with no broker
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    inputs: Inputs,
    /// Write the JSON lines here, and not to standard output; .gz and .zst are compressed
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Threads to score on; the output does not depend on it [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Add features, tokens, trees, word links and phrases to each line
    #[arg(long)]
    explain: bool,
    /// Exit with 1 if any record is invalid
    #[arg(long)]
    strict: bool,
}

impl Args {
    pub fn run(self, mut settings: Settings) -> anyhow::Result<()> {
        settings.output.explain |= self.explain;
        let records = self.inputs.open(&settings.limits)?;
        let destination =
            Destination::new(self.output.as_deref().unwrap_or(Path::new("-")), &self.inputs.paths())?;
        let rules = Rules::new(&settings.graph, &settings.dedupe, &settings.filter.test_sets)?;
        let scorer = Scorer::new(settings.scoring())?;
        let threads = self.threads.or(std::thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get);
        let console = records.console();
        let mut cleaned =
            clean::run(records.with_progress(), &scorer, rules, threads, &destination.scratch())?;
        destination.write(|out| cleaned.write(out))?;
        let summary = &cleaned.summary;
        console.say(summary);
        ensure!(summary.records > summary.invalid, "the input has no valid record");
        ensure!(summary.invalid == 0 || !self.strict, "the input has invalid records, and --strict is on");
        Ok(())
    }
}
