//! `bitextd link`: the word links of sentence pairs that are already tokenised.

use std::io::{BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Result, ensure};
use bitextd_core::score::filter::MOST_TOKENS;
use bitextd_core::text::Words;

use super::column_languages::ColumnLanguages;
use crate::console::{say, until_reader_leaves};
use crate::formats::read::open_scorer;
use crate::formats::read::two_columns::for_each_row;
use crate::settings::Settings;

/// Link the words of tokenised sentence pairs
///
/// Reads a source, a tab and a target on each line, with spaces between tokens. Prints a line of
/// 0-based i-j links for each. A line that cannot be read gets an empty one, and the exit code is 1.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  printf 'das Haus\\tthe house\\n' | bitextd link --src-lang de --tgt-lang en"
)]
pub struct Args {
    #[command(flatten)]
    languages: ColumnLanguages,
    /// Standard input if left out
    #[arg(default_value = "-", hide_default_value = true)]
    file: PathBuf,
}

impl Args {
    pub fn run(self, settings: Settings) -> Result<()> {
        let langs = self.languages.pair()?;
        let src_lang = self.languages.src_lang;
        let scorer = open_scorer(settings.scoring())?;
        let mut out = BufWriter::new(std::io::stdout().lock());
        let mut unreadable_lines = 0;
        let printed = for_each_row(&self.file, settings.limits.record_bytes, |place, row| {
            let links = match row.and_then(split_into_tokens) {
                Ok((src, tgt)) => {
                    let (first, second) = langs.order(src_lang, src, tgt);
                    scorer.link(langs, &first, &second)
                }
                Err(cause) => {
                    say!("error: {place}: {cause}");
                    unreadable_lines += 1;
                    Vec::new()
                }
            };
            // The swap that gave the order of the language pair also puts the source first again.
            let mut links: Vec<_> = links.into_iter().map(|(i, j)| langs.order(src_lang, i, j)).collect();
            links.sort_unstable();
            let spelled: Vec<String> = links.iter().map(|(i, j)| format!("{i}-{j}")).collect();
            Ok(writeln!(out, "{}", spelled.join(" "))?)
        });
        // A reader that leaves ends the work, but does not undo the errors that have been met.
        until_reader_leaves(printed.and_then(|()| Ok(out.flush()?)))?;
        ensure!(
            unreadable_lines == 0,
            "{unreadable_lines} of the lines could not be read, and have no links"
        );
        Ok(())
    }
}

fn split_into_tokens<'a>((src, tgt): (&'a str, &'a str)) -> Result<(Words<'a>, Words<'a>), String> {
    let src = Words::presplit(src);
    let tgt = Words::presplit(tgt);
    if src.len().max(tgt.len()) > MOST_TOKENS {
        return Err(format!("a side has more than {MOST_TOKENS} tokens"));
    }
    Ok((src, tgt))
}
