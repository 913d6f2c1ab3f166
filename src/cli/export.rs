//! `bitextd export`, and the arguments that it shares with `clean --to`.

use std::path::PathBuf;

use anyhow::Context;
use bitextd_core::record::Flag;

use crate::batch::export::{
    Arrangement, ExportOptions, ExportSource, PairPool, RankBy, Selection, Thresholds, WeightRange,
};
use crate::console::Console;
use crate::formats::read::{ResultReader, StoredResult};
use crate::formats::write::training_set::SetLabel;
use crate::formats::write::training_set::TrainingSetFormat;
use crate::kafka::{Cluster, Snapshot, read_verdicts};
use crate::settings::Settings;

const EXAMPLES: &str = "\
Examples:
  bitextd export --from scored.jsonl --to moses --out train/
  bitextd export --from may.jsonl june.jsonl --to huggingface --shuffle --validation 2000 --out set/
  bitextd export --brokers localhost:9092 --to parquet --out 2027-01/ --min-score 0.8
  bitextd export --brokers localhost:9092 --weights reweighed/ --to moses --out train/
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
    /// Read the output of `bitextd clean` or of the Spark job; `-` is standard input. Several are merged, with no repeats
    #[arg(long, value_name = "SCORED.jsonl", group = "source", num_args = 1..)]
    from: Vec<PathBuf>,
    /// Take the weights from this output of `python -m bitextd.spark`; a pair that it lacks keeps its own
    #[arg(long, value_name = "DIR")]
    weights: Option<PathBuf>,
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
    /// With --to tsv, put each weight in a last column, for Marian's --tsv and for OpusTrainer
    #[arg(long, requires = "to")]
    weight_column: bool,
    #[command(flatten)]
    selection: SelectionArgs,
    #[command(flatten)]
    arrangement: ArrangementArgs,
}

impl From<ExportTargetArgs> for ExportOptions {
    fn from(args: ExportTargetArgs) -> Self {
        ExportOptions {
            format: args.to.map(TrainingSetFormat::from),
            folder: args.out,
            links: args.links,
            weight_column: args.weight_column,
            weights_folder: None,
            selection: args.selection.into(),
            arrangement: args.arrangement.into(),
        }
    }
}

#[derive(clap::ValueEnum, Clone, Copy, Debug)]
enum FormatArg {
    /// A text file for each language, and a file of sentence weights for Marian
    Moses,
    /// Source and target as columns, and a file of sentence weights; see --links and --weight-column
    Tsv,
    /// Hugging Face's {"translation": {...}} lines, with scores and weights
    Jsonl,
    /// A table with scores, weights and URLs
    Parquet,
    /// A translation memory, TMX 1.4
    Tmx,
    /// A folder for `datasets.load_dataset`: Parquet with a `translation` column, and a dataset card
    #[value(name = "huggingface", alias = "hf")]
    HuggingFace,
}

impl From<FormatArg> for TrainingSetFormat {
    fn from(format: FormatArg) -> Self {
        match format {
            FormatArg::Moses => TrainingSetFormat::Moses,
            FormatArg::Tsv => TrainingSetFormat::Tsv,
            FormatArg::Jsonl => TrainingSetFormat::Jsonl,
            FormatArg::Parquet => TrainingSetFormat::Parquet,
            FormatArg::Tmx => TrainingSetFormat::Tmx,
            FormatArg::HuggingFace => TrainingSetFormat::HuggingFace,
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
    /// Leave out the pairs with this flag: personal_data or adult; may be repeated
    #[arg(long, value_name = "FLAG", value_parser = Flag::named, value_delimiter = ',', requires = "to")]
    without: Vec<Flag>,
    /// Only pairs with at least this quality: the score, less the chance of machine translation
    #[arg(long, value_name = "QUALITY", value_parser = parse_score, requires = "to")]
    min_quality: Option<f32>,
    /// What makes a pair the best, for --top, --top-words and --best-per-source [default: score]
    #[arg(long, value_name = "MEASURE", ignore_case = true, requires = "to")]
    rank_by: Option<RankByArg>,
    /// Only the N best translations of each source sentence
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..), requires = "to")]
    best_per_source: Option<u32>,
    /// Only the N best pairs of each language pair
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), requires = "to")]
    top: Option<u64>,
    /// Only as many of the best pairs as have N words, counted on the English side if there is one
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), requires = "to")]
    top_words: Option<u64>,
    /// With --top or --top-words: the best pairs are those most like this source-language text
    #[arg(long, value_name = "TEXT", requires = "to")]
    domain: Option<PathBuf>,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug)]
enum RankByArg {
    Score,
    Quality,
}

impl From<SelectionArgs> for Selection {
    fn from(args: SelectionArgs) -> Self {
        let SelectionArgs {
            lang_pairs,
            min_score,
            without,
            min_quality,
            rank_by,
            best_per_source,
            top,
            top_words,
            domain,
        } = args;
        let rank_by = match rank_by {
            None | Some(RankByArg::Score) => RankBy::Score,
            Some(RankByArg::Quality) => RankBy::Quality,
        };
        let thresholds = Thresholds { min_score, ..Thresholds::default() };
        Selection {
            lang_pairs,
            thresholds,
            without,
            min_quality,
            rank_by,
            best_per_source,
            top,
            top_words,
            domain,
        }
    }
}

#[derive(clap::Args, Clone, Debug)]
#[command(group = clap::ArgGroup::new("random").multiple(true))]
struct ArrangementArgs {
    /// Raise the weights under MIN to it, and lower those over MAX
    #[arg(long, value_name = "MIN,MAX", requires = "to")]
    clip_weights: Option<WeightRange>,
    /// Write the pairs in a random order
    #[arg(long, requires = "to", group = "random")]
    shuffle: bool,
    /// Set N pairs of each language pair aside, and leave out the others that share a sentence with them
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    #[arg(requires = "to", group = "random")]
    validation: Option<u64>,
    /// The seed of --shuffle and --validation [default: 0]
    #[arg(long, value_name = "N", requires = "random")]
    seed: Option<u64>,
}

impl From<ArrangementArgs> for Arrangement {
    fn from(args: ArrangementArgs) -> Self {
        let ArrangementArgs { clip_weights, shuffle, validation, seed } = args;
        Arrangement { clip_weights, shuffle, validation, seed: seed.unwrap_or_default() }
    }
}

fn parse_score(text: &str) -> Result<f32, &'static str> {
    text.parse().ok().filter(|score| (0.0..=1.0).contains(score)).ok_or("expected a number from 0 to 1")
}

impl Args {
    pub fn run(self, settings: Settings) -> anyhow::Result<()> {
        let mut options = ExportOptions::from(self.target.clone());
        options.weights_folder = self.weights.clone();
        options.selection.thresholds.add_settings(&settings);
        let dropped_flags = Flag::ALL.into_iter().filter(|flag| settings.filter.drops_flag(*flag));
        options.selection.without.extend(dropped_flags);
        let export = options.prepare_for_results(&settings, &self.from)?.context("--to is missing")?;
        let mut pool = export.new_pool()?;
        let console = Console::default();
        let source = match &self.brokers {
            Some(brokers) => pool_topics(brokers, &mut pool, &settings, &console),
            None => pool_files(&self.from, &mut pool, &console),
        };
        console.set_status("writing");
        let summary = source.and_then(|source| export.write(pool, source));
        console.end_progress();
        console.say(summary?);
        Ok(())
    }
}

fn pool_files(paths: &[PathBuf], pool: &mut PairPool, console: &Console) -> anyhow::Result<ExportSource> {
    for outcome in ResultReader::each_with_progress(paths, console)? {
        pool.start_file();
        for result in outcome? {
            if let StoredResult::Pair(pair) = result? {
                pool.add_cleaned(*pair)?;
            }
        }
    }
    Ok(ExportSource::files(paths))
}

fn pool_topics(
    brokers: &str,
    pool: &mut PairPool,
    settings: &Settings,
    console: &Console,
) -> anyhow::Result<ExportSource> {
    let cluster = Cluster::new(settings, Some(brokers))?;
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
    // An exporter need not be allowed to read `rejected`.
    if pool.may_lack_dropped_pairs()
        && let Err(error) = read_verdicts(&cluster, |pair| pool.note_if_dropped(pair))
    {
        console.say(format_args!(
            "warning: the threshold is under the one that judged the pairs, and what that one dropped is not in \
             this set; it could not be counted: {error:#}"
        ));
    }
    Ok(ExportSource::Offsets(snapshot.offsets().clone()))
}
