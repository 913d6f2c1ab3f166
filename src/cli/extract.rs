//! `bitextd extract`: prints the main text and the language of each page.

use anyhow::Result;
use bitextd_core::language::{Lang, LangTag};
use bitextd_core::pages::{self, Extracted, Page};
use bitextd_core::record::Invalid;
use serde::Serialize;
use serde_json::value::RawValue;

use super::page_input::{PageArgs, check_any_valid, warn_of_invalid};
use crate::batch::ordered::{WithSize, map_in_order};
use crate::formats::read::{Entry, PageSummary, PassedOver};
use crate::settings::Settings;

/// What a page costs beyond its content, so that a flood of empty ones is bounded too.
const PAGE_OVERHEAD: usize = 1024;
const EXAMPLES: &str = "\
Examples:
  bitextd extract crawl.warc.gz -o texts.jsonl.gz
  bitextd extract www.example.org/ | jq -r .lang | sort | uniq -c";

/// Print the main text and the language of crawled pages
///
/// Prints a JSON line for each page, in input order, with `url`, `lang` and `text`, which has a
/// paragraph a line. `pair`, `clean` and `send` take these lines as pages.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    pages: PageArgs,
}

#[derive(Serialize)]
struct ExtractedLine<'a> {
    url: &'a str,
    lang: Option<Lang>,
    #[serde(skip_serializing_if = "Option::is_none")]
    tag: Option<LangTag>,
    text: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    meta: Option<&'a RawValue>,
}

enum Outcome {
    Line(String),
    Invalid(Invalid),
    PassedOver(PassedOver),
}

impl Args {
    pub fn run(self, settings: Settings) -> Result<()> {
        let (records, destination) = self.pages.open(&settings)?;
        let console = records.console();
        let entries = records.into_entries().map(|entry| {
            let value = entry?;
            let content_bytes =
                if let Entry::Page(found) = &value { found.page.content.as_str().len() } else { 0 };
            Ok(WithSize { value, input_bytes: content_bytes + PAGE_OVERHEAD })
        });
        let mut summary = PageSummary::default();
        destination.write(|out| {
            let mut print = |outcome| {
                match outcome {
                    Outcome::Line(line) => {
                        summary.pages += 1;
                        writeln!(out, "{line}")?;
                    }
                    Outcome::Invalid(invalid) => {
                        summary.count_invalid();
                        warn_of_invalid(&invalid, summary.invalid, &console);
                        writeln!(out, "{}", serde_json::to_string(&invalid)?)?;
                    }
                    Outcome::PassedOver(kind) => summary.count_passed_over(kind),
                }
                anyhow::Ok(())
            };
            let threads = self.pages.threads.count();
            // The destination cannot go to another thread, so the outcomes come to it.
            let (sender, outcomes) = std::sync::mpsc::sync_channel(threads);
            let extract = |entry| outcome_of(entry, &settings.pages);
            std::thread::scope(|scope| {
                let pass_on =
                    move |outcome| sender.send(outcome).map_err(|_| anyhow::anyhow!("the output has failed"));
                let extraction = scope.spawn(move || map_in_order(threads, entries, extract, pass_on));
                outcomes.into_iter().try_for_each(&mut print)?;
                extraction.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })?;
            console.end_progress();
            console.say(&summary);
            out.flush()?;
            check_any_valid(&summary)
        })
    }
}

fn outcome_of(entry: Entry, settings: &pages::Settings) -> Outcome {
    let line_of = |page: &Page| {
        let extracted = Extracted::from_page(page, settings)?;
        let tag = extracted.language.map(|language| language.tag);
        let line = ExtractedLine {
            url: &page.url,
            lang: tag.map(|tag| tag.lang),
            tag: tag.and_then(LangTag::if_specific),
            text: extracted.text(),
            meta: page.meta.as_deref(),
        };
        Ok(serde_json::to_string(&line).expect("a line has only text and valid JSON"))
    };
    match entry {
        Entry::Page(found) => found.process(line_of).map_or_else(Outcome::Invalid, Outcome::Line),
        Entry::BadPage(unreadable) => Outcome::Invalid(unreadable.invalid),
        Entry::PassedOver(kind) => Outcome::PassedOver(kind),
        Entry::Record(_) => unreachable!("an input that expects pages gives no record"),
    }
}
