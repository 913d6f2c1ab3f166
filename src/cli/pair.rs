//! `bitextd pair`: prints a document pair for each two pages that translate each other.

use anyhow::Result;
use bitextd_core::language::LangPair;
use bitextd_core::pages::PairLine;

use super::page_input::{PageArgs, check_any_valid, warn_of_invalid};
use crate::settings::Settings;
use crate::usage_error::UsageError;

const EXAMPLES: &str = "\
Examples:
  bitextd pair crawl.warc.gz | jq -r '[.src_url, .tgt_url] | @tsv'
  bitextd pair www.example.org/ --lang-pair de-fr -o documents.jsonl";

/// Find the crawled pages that translate each other
///
/// Prints an input record for each pair, site by site, once the input has ended. `clean` does this
/// by itself when it is given pages.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    pages: PageArgs,
    /// The languages to pair, such as de-fr; may be repeated [default: every language with English]
    #[arg(long, value_name = "L-L", value_delimiter = ',')]
    lang_pair: Vec<LangPair>,
}

impl Args {
    pub fn run(self, mut settings: Settings) -> Result<()> {
        if !self.lang_pair.is_empty() {
            settings.pages.lang_pairs = self.lang_pair;
            settings.pages.check().map_err(|cause| UsageError(format!("--lang-pair: {cause}")))?;
        }
        let (mut records, destination) = self.pages.open(&settings)?;
        let console = records.console();
        destination.write(|out| {
            while let Some(record) = records.next() {
                match record? {
                    Ok(pair) => writeln!(out, "{}", serde_json::to_string(&PairLine::of(&pair))?)?,
                    Err(bad) => warn_of_invalid(&bad.invalid, records.page_summary().invalid, &console),
                }
            }
            console.end_progress();
            check_any_valid(records.page_summary())
        })
    }
}
