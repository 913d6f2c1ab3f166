//! `bitextd export`, and the arguments that it shares with `clean --to`.

use std::path::PathBuf;

use anyhow::Context;

use crate::batch::export::{ExportOptions, ExportSource, PairPool, Selection};
use crate::console::Console;
use crate::formats::read::{ResultReader, StoredResult};
use crate::formats::write::training_set::SetLabel;
use crate::formats::write::training_set::TrainingSetFormat;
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
    target: ExportTargetArgs,
}

/// The arguments that say what to write, shared by `export` and `clean --to`.
#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Training set")]
pub struct ExportTargetArgs {
    /// Write the kept pairs as a training set in this format
    #[arg(long, value_name = "FORMAT", ignore_case = true, requires = "out")]
    to: Option<FormatArg>,
    /// The folder to write the set to; an earlier export in it is replaced
    #[arg(long, value_name = "DIR", requires = "to")]
    out: Option<PathBuf>,
    /// With --to tsv, add a column of word links for OpusTrainer
    #[arg(long, requires = "to")]
    links: bool,
    #[command(flatten)]
    selection: SelectionArgs,
}

impl From<ExportTargetArgs> for ExportOptions {
    fn from(args: ExportTargetArgs) -> Self {
        ExportOptions {
            format: args.to.map(TrainingSetFormat::from),
            folder: args.out,
            links: args.links,
            selection: args.selection.into(),
        }
    }
}

#[derive(clap::ValueEnum, Clone, Copy, Debug)]
enum FormatArg {
    /// A text file for each language, and a file of sentence weights for Marian
    Moses,
    /// Two columns, or three with --links, and a file of sentence weights
    Tsv,
    /// Hugging Face's {"translation": {...}} lines, with scores and weights
    Jsonl,
    /// A table with scores, weights and URLs
    Parquet,
    /// A translation memory, TMX 1.4
    Tmx,
}

impl From<FormatArg> for TrainingSetFormat {
    fn from(format: FormatArg) -> Self {
        match format {
            FormatArg::Moses => TrainingSetFormat::Moses,
            FormatArg::Tsv => TrainingSetFormat::Tsv,
            FormatArg::Jsonl => TrainingSetFormat::Jsonl,
            FormatArg::Parquet => TrainingSetFormat::Parquet,
            FormatArg::Tmx => TrainingSetFormat::Tmx,
        }
    }
}

#[derive(clap::Args, Clone, Debug)]
pub struct SelectionArgs {
    /// Only these languages, source first, such as en-zh or zh_Hant-en; may be repeated [default: all, English last]
    #[arg(long = "lang-pair", value_name = "SRC-TGT", value_delimiter = ',', requires = "to")]
    lang_pairs: Vec<SetLabel>,
    /// Only pairs with at least this score
    #[arg(long, value_name = "SCORE", value_parser = parse_score, requires = "to")]
    min_score: Option<f32>,
    /// Only the N pairs with the best scores, of each language pair
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), requires = "to")]
    top: Option<u64>,
    /// Only as many of the best pairs as have N words, counted on the English side if there is one
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), requires = "to")]
    top_words: Option<u64>,
    /// With --top or --top-words: the best pairs are those most like this source-language text
    #[arg(long, value_name = "TEXT", requires = "to")]
    domain: Option<PathBuf>,
}

impl From<SelectionArgs> for Selection {
    fn from(args: SelectionArgs) -> Self {
        let SelectionArgs { lang_pairs, min_score, top, top_words, domain } = args;
        Selection { lang_pairs, min_score, top, top_words, domain }
    }
}

fn parse_score(text: &str) -> Result<f32, &'static str> {
    text.parse().ok().filter(|score| (0.0..=1.0).contains(score)).ok_or("expected a number from 0 to 1")
}

impl Args {
    pub fn run(self, settings: Settings) -> anyhow::Result<()> {
        let options = ExportOptions::from(self.target.clone());
        let export = options.prepare(&settings, self.from.as_slice())?.context("--to is missing")?;
        let mut pool = export.new_pool()?;
        let console = Console::default();
        let source = self.fill_pool(&mut pool, &settings, &console);
        console.set_status("writing");
        let summary = source.and_then(|source| export.write(pool, source));
        console.end_progress();
        console.say(summary?);
        Ok(())
    }

    fn fill_pool(
        &self,
        pool: &mut PairPool,
        settings: &Settings,
        console: &Console,
    ) -> anyhow::Result<ExportSource> {
        if let Some(path) = &self.from {
            for outcome in ResultReader::with_progress(path, console)? {
                if let StoredResult::Pair(pair) = outcome? {
                    pool.add_cleaned(*pair)?;
                }
            }
            return Ok(ExportSource::files(self.from.as_slice()));
        }
        let cluster =
            Cluster::new(settings, self.brokers.as_deref()).map_err(|error| UsageError(error.to_string()))?;
        let snapshot = Snapshot::freeze(&cluster)?;
        // The note is a courtesy, so an exporter that may not read the input goes without it.
        if Snapshot::is_behind(&cluster).unwrap_or(false) {
            console.note("some input is still waiting for the daemon, and is not in this set");
        }
        console.show_progress(None);
        snapshot.weights(|id, revision| match revision {
            Some(revision) => pool.add_revision(id, revision.rev, revision.weight, revision.withdrawn),
            None => pool.erase_revisions(id),
        })?;
        let erased_ids = snapshot.scored(|json| {
            console.advance_progress(json.len());
            pool.add_published(serde_json::from_slice(json).context("the record is not a scored pair")?)
        })?;
        pool.erase_pairs(|id| erased_ids.contains(&id));
        Ok(ExportSource::Offsets(snapshot.offsets().clone()))
    }
}
