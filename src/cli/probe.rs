//! The arguments of `bitextd probe`.

use std::io::Write;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use strum::VariantNames;

use super::phrase_table::AdaptationArgs;
use super::threads::ThreadArgs;
use crate::console;
use crate::formats::write::training_set::Direction;
use crate::probe::{CorpusFile, Probe, System, TrainingMode};
use crate::settings::Settings;

const EXAMPLES: &str = "\
Examples:
  bitextd probe --from scored.jsonl --dev dev.tsv --test test.tsv --out probe/
  bitextd probe --from scored.jsonl:all,kept,weighted --runs 3 --dev dev.tsv --test test.tsv --out probe/
  bitextd probe --from strict.jsonl --from lenient.jsonl --dev dev.tsv --test test.tsv --out probe/
  bitextd probe --from scored.jsonl:all,kept --system phrase,hiero --dev dev.tsv --test test.tsv --out probe/";

/// Train a small translator on scored pairs, and report its BLEU
///
/// With several variants of a corpus, or several systems, it trains one for each and compares them with
/// the first. The table goes to standard output, and progress to standard error.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The output of `bitextd clean`; may be repeated
    ///
    /// A list after a colon gives a variant for each way to train: `all` (dropped pairs too), `kept`,
    /// `weighted` (kept pairs with their weights) or `adapted` (that, fitted to --domain). Without a
    /// list it is `weighted`, or `adapted` if there is a domain.
    #[arg(long, value_name = "SCORED.jsonl[:HOW,...]", required = true, value_parser = parse_corpus_file)]
    from: Vec<CorpusFile>,
    /// The kind of translator; several, with commas between them, are compared
    ///
    /// `phrase` is phrase-based, `hiero` hierarchical, and `btg` merges phrases straight or inverted.
    /// `forest` translates the likely parses of the source, and `tree` only the best one; both need a
    /// parser. `combined` trains phrase, hiero, btg and forest, and combines their translations.
    #[arg(
        long,
        value_name = "SYSTEM,...",
        default_value = "phrase",
        value_delimiter = ',',
        ignore_case = true,
        value_parser = PossibleValuesParser::new(System::VARIANTS).try_map(|name| name.parse::<System>())
    )]
    system: Vec<System>,
    /// Sentences to tune on: a source, a tab and a reference on each line
    #[arg(long, value_name = "DEV.tsv")]
    dev: PathBuf,
    /// Sentences to score on, in the same form
    #[arg(long, value_name = "TEST.tsv")]
    test: PathBuf,
    /// The folder for test.hyp and report.json
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The languages, source first, such as en-zh [default: the corpus's, the way round that --dev has them]
    #[arg(long, value_name = "SRC-TGT")]
    lang_pair: Option<Direction>,
    #[command(flatten)]
    adaptation: AdaptationArgs,
    /// Tune this many times with different seeds, and report the mean
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u8).range(1..))]
    runs: u8,
    /// Use this language model, in ARPA format, in place of one trained on the pairs
    #[arg(long, value_name = "FILE")]
    lm: Option<PathBuf>,
    /// Also write the trained language model, lm.arpa, and the best translations, test.kbest
    #[arg(long)]
    save: bool,
    #[command(flatten)]
    threads: ThreadArgs,
}

impl Args {
    pub fn run(self, settings: Settings) -> anyhow::Result<()> {
        let probe = Probe {
            corpora: self.from,
            systems: self.system,
            tuning_set: self.dev,
            test_set: self.test,
            out_folder: self.out,
            direction: self.lang_pair,
            pairs_to_retrieve: self.adaptation.top.map(usize::from),
            domain_text: self.adaptation.domain,
            language_model: self.lm,
            tuning_runs: self.runs.into(),
            saves_models: self.save,
        };
        let threads = self.threads.start_pool()?;
        let table = threads.install(|| probe.run(&settings))?;
        Ok(console::stdout().write_all(table.as_bytes())?)
    }
}

/// Reads `FILE` or `FILE:HOW,HOW`. A colon in the name of a file that exists is part of that name.
fn parse_corpus_file(argument: &str) -> Result<CorpusFile, String> {
    let Some((path, list)) = argument.rsplit_once(':').filter(|_| !Path::new(argument).exists()) else {
        return Ok(CorpusFile { path: argument.into(), trainings: Vec::new() });
    };
    match list.split(',').map(str::parse::<TrainingMode>).collect() {
        Ok(trainings) => Ok(CorpusFile { path: path.into(), trainings }),
        Err(_) => Err(format!(
            "there is no such file, and {list:?} is not a list of all, kept, weighted and adapted"
        )),
    }
}
