//! The arguments that `extract` and `pair` share, and how both tell of pages that they cannot read.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use bitextd_core::record::Invalid;
use encoding_rs::Encoding;

use super::input::parse_encoding;
use super::threads::ThreadArgs;
use crate::console::{Console, printable};
use crate::formats::read::{InputOptions, PageSummary, Records};
use crate::formats::write::Destination;
use crate::settings::Settings;

const MAX_WARNINGS: u64 = 100;

#[derive(clap::Args)]
pub struct PageArgs {
    /// WARC files, HTML files, folders of those, or JSON pages; `-` or none is standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Write the JSON lines to this file; a name that ends in .gz or .zst is compressed
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The encoding of all pages [default: each page's own]
    #[arg(long, value_name = "NAME", value_parser = parse_encoding)]
    encoding: Option<&'static Encoding>,
    #[command(flatten)]
    pub threads: ThreadArgs,
}

impl PageArgs {
    pub fn open(&self, settings: &Settings) -> Result<(Records, Destination)> {
        let inputs =
            InputOptions { files: self.files.clone(), encoding: self.encoding, ..InputOptions::default() };
        let records = inputs
            .open(&settings.limits)?
            .with_pages(&settings.pages, self.threads.count())
            .expecting_pages();
        let destination =
            Destination::new(self.output.as_deref().unwrap_or(Path::new("-")), &inputs.paths())?;
        Ok((records.with_progress(), destination))
    }
}

/// `count` says how many pages have been invalid, with this one.
pub fn warn_of_invalid(invalid: &Invalid, count: u64, console: &Console) {
    if count <= MAX_WARNINGS {
        let Invalid { doc, fault, error } = invalid;
        console.say(format_args!("warning: {}: {}: {}", printable(doc), fault.code(), printable(error)));
    }
}

/// A crawl that has fetched no page at all has still been read to its end.
pub fn check_any_valid(summary: &PageSummary) -> Result<()> {
    ensure!(
        summary.pages > summary.invalid || !summary.passed_over.is_empty(),
        "the input has no valid page"
    );
    Ok(())
}
