//! `bitextd languages`: a table of what each language has.

use std::io::Write;

use anyhow::Result;
use bitextd_core::language::Lang;
use bitextd_core::score::filter::language::CheckDepth;
use bitextd_core::score::inventory::LanguageParts;
use bitextd_core::score::models::Models;

use crate::console;
use crate::settings::Settings;
use crate::usage_error::UsageError;

const HEADINGS: [&str; 7] =
    ["code", "language", "word vectors", "lexicon", "parser", "language check", "number words"];

const LEGEND: &str = "A lexicon is with English. Chinese covers zh-Hans and zh-Hant. Any other language works too, and learns \
    its lexicon.";

/// Show what each language has: word vectors, lexicon, parser, language check, number words
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  bitextd languages\n  bitextd languages eu gsw --set models.folder=mine")]
pub struct Args {
    /// Only these languages [default: all that have a model or a profile]
    #[arg(value_name = "LANG")]
    langs: Vec<Lang>,
}

impl Args {
    pub fn run(self, settings: Settings) -> Result<()> {
        let models = Models::open(&settings.scoring()).map_err(UsageError::from_cause)?;
        let inventory = models.inventory();
        let langs = if self.langs.is_empty() { Vec::from_iter(inventory.known_langs()) } else { self.langs };
        let mut out = console::stdout();
        writeln!(out, "{}", row(HEADINGS))?;
        for lang in langs {
            writeln!(out, "{}", row_of(inventory.parts_of(lang)))?;
        }
        writeln!(out, "\n{LEGEND}")?;
        Ok(out.flush()?)
    }
}

fn row_of(parts: LanguageParts) -> String {
    let mark = |has| if has { "yes" } else { "-" };
    let check = match parts.check {
        CheckDepth::Nothing => "-",
        CheckDepth::Script => "script only",
        CheckDepth::Language => "yes",
    };
    row([
        parts.lang.as_str(),
        parts.lang.name(),
        mark(parts.has_vectors),
        mark(parts.has_lexicon),
        mark(parts.has_parser),
        check,
        mark(parts.has_number_words),
    ])
}

fn row([code, name, vectors, lexicon, parser, check, numbers]: [&str; 7]) -> String {
    format!("{code:<4}  {name:<18}  {vectors:<12}  {lexicon:<7}  {parser:<6}  {check:<14}  {numbers}")
}
