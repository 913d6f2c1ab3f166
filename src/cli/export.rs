//! `bitextd export`.

use std::path::PathBuf;

use anyhow::Context;

use crate::batch::export::{ExportOptions, Pool, Source};
use crate::console::Console;
use crate::formats::read::{ResultReader, StoredResult};
use crate::kafka::{Cluster, Snapshot};
use crate::settings::Settings;
use crate::usage_error::UsageError;

const EXAMPLES: &str = "\
Examples:
  bitextd export --from scored.jsonl --to moses --out train/
  bitextd export --brokers localhost:9092 --to parquet --out 2027-01/ --min-score 0.8
  bitextd export --from scored.jsonl --to tsv --links --lang-pair en-zh --top 100000 --out best/
  bitextd export --from scored.jsonl --to moses --domain medical.zh --top 50000 --out medical/
  bitextd export --from scored.jsonl --to jsonl --out train/ --set filter.test_sets=dev.tsv";

/// Freeze the kept pairs, with their current weights, as a training set
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("to", |to| to.required(true)))]
#[command(group = clap::ArgGroup::new("source").required(true))]
pub struct Args {
    /// Read the daemon's topics, up to what is committed now
    #[arg(long, value_name = "HOST:PORT", group = "source")]
    brokers: Option<String>,
    /// Read the output of `bitextd clean`; `-` is standard input
    #[arg(long, value_name = "SCORED.jsonl", group = "source")]
    from: Option<PathBuf>,
    #[command(flatten)]
    target: ExportOptions,
}

impl Args {
    pub fn run(self, settings: Settings) -> anyhow::Result<()> {
        let export = self.target.prepare(&settings, self.from.as_slice())?.context("--to is missing")?;
        let (mut pool, console) = (export.pool()?, Console::default());
        let source = self.fill(&mut pool, &settings, &console);
        console.status("writing");
        let summary = source.and_then(|source| export.write(pool, source));
        console.end_progress();
        console.say(summary?);
        Ok(())
    }

    fn fill(&self, pool: &mut Pool, settings: &Settings, console: &Console) -> anyhow::Result<Source> {
        if let Some(path) = &self.from {
            for outcome in ResultReader::with_progress(path, console)? {
                if let StoredResult::Pair(pair) = outcome? {
                    pool.add(*pair)?;
                }
            }
            return Ok(Source::files(self.from.as_slice()));
        }
        let cluster =
            Cluster::new(settings, self.brokers.as_deref()).map_err(|error| UsageError(error.to_string()))?;
        let snapshot = Snapshot::freeze(&cluster)?;
        // The note is a courtesy, so an exporter that may not read the input goes without it.
        if Snapshot::is_behind(&cluster).unwrap_or(false) {
            console.note("some input is still waiting for the daemon, and is not in this set");
        }
        console.show_progress(None);
        snapshot.weights(|id, revision| {
            pool.revise(id, revision.rev, revision.weight, revision.withdrawn);
            Ok(())
        })?;
        snapshot.scored(|json| {
            console.advance(json.len());
            pool.add_published(serde_json::from_slice(json).context("the record is not a scored pair")?)
        })?;
        Ok(Source::Offsets(snapshot.offsets().clone()))
    }
}
