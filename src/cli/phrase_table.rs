//! The arguments of `bitextd phrase-table`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use crate::formats::read::domains;
use crate::formats::write::Destination;
use crate::formats::write::training_set::Direction;
use crate::probe::PhraseTableJob;
use crate::settings::Settings;

const EXAMPLES: &str = "\
Examples:
  bitextd phrase-table --from scored.jsonl -o phrase-table.gz
  bitextd phrase-table --from scored.jsonl --domain medical.zh --top 50000 -o medical-table.gz";

/// Write the kept pairs' phrase table, for Moses
///
/// Its scores are Moses' four, then P(f|e) and P(e|f) by the pairs' weights, and with --domain four
/// more: P(e|f) by the word before, the word after, the tag before and the tag after.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The output of `bitextd clean`; `-` is standard input
    #[arg(long, value_name = "SCORED.jsonl")]
    from: PathBuf,
    /// The table; a name that ends in .gz or .zst is compressed [default: standard output]
    #[arg(short, long, value_name = "FILE", default_value = "-", hide_default_value = true)]
    output: PathBuf,
    /// The languages, source first, such as en-zh [default: as in the first record]
    #[arg(long, value_name = "SRC-TGT")]
    lang_pair: Option<Direction>,
    #[command(flatten)]
    adaptation: AdaptationArgs,
}

// `probe` takes these too. A doc comment here could become the help of both commands.
#[derive(clap::Args)]
pub struct AdaptationArgs {
    /// Adapt to the field of this text, which is in the source language
    #[arg(long, value_name = "TEXT")]
    pub domain: Option<PathBuf>,
    /// How many of the pairs most like it to retrieve [default: a tenth, and at least 5,000]
    #[arg(long, value_name = "N", requires = "domain")]
    pub top: Option<NonZeroUsize>,
}

impl Args {
    pub fn run(self, settings: Settings) -> anyhow::Result<()> {
        let AdaptationArgs { domain, top } = self.adaptation;
        let inputs =
            [std::slice::from_ref(&self.from), domain.as_slice(), &settings.filter.test_sets].concat();
        let destination = Destination::new(&self.output, &inputs)?;
        let domain_text = domain.as_deref().map(domains::read_text).transpose()?;
        let job = PhraseTableJob {
            corpus: &self.from,
            direction: self.lang_pair,
            domain_text: domain_text.as_ref(),
            pairs_to_retrieve: top.map(usize::from),
        };
        job.write(&destination, &settings)
    }
}
