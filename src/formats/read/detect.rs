//! Tells a file's format from its name and from how it starts.

use std::path::Path;

use anyhow::bail;

use super::file_name::extension;
use super::options::{Format, InputOptions};
use super::source::Source;
use super::{json, po, subtitles, table, wmt, xml};
use crate::formats::text::{Text, is_stdin};
use crate::usage_error::UsageError;

const SAMPLE_LINES: usize = 200;

/// The format of one file of a corpus. `next` is the file after it, which may be its other half.
pub fn corpus_format(
    source: &Source,
    next: Option<&Source>,
    text: &mut Text,
    options: &InputOptions,
) -> anyhow::Result<Format> {
    let Source { name, path, .. } = source;
    let head = text.peek_at_format(json::starts_with_record)?;
    refuse_pages(name, head)?;
    match declared_format(path, head) {
        Some(format @ (Format::WmtSgml | Format::Subtitles)) if next.is_none() => {
            let kind = if format == Format::WmtSgml { "WMT SGML" } else { "SRT or WebVTT subtitles" };
            bail!(UsageError(format!(
                "{name} is {kind} in one language: give its translation as a second file"
            )));
        }
        Some(format) => return Ok(format),
        None => {}
    }
    if options.src_col.is_some() || options.delimiter.is_some() {
        return Ok(Format::Csv);
    }
    let head = String::from_utf8_lossy(head);
    let lines = sample_lines(&head);
    if let Some(next) = next {
        let langs = source.lang.zip(next.lang);
        // `corpus.zh-en` is a table, though its name ends in something like a language code.
        let is_half =
            langs.is_some_and(|(this, other)| this.differs_from(other)) && !holds_for_most(&lines, has_tab);
        return Ok(prevailing_format(&head, &lines).filter(|_| !is_half).unwrap_or(Format::Moses));
    }
    match prevailing_format(&head, &lines) {
        Some(format) => Ok(format),
        None if lines.iter().any(|line| line.starts_with('{')) => Ok(Format::Jsonl),
        None if is_table(&lines) => Ok(tsv_or_csv(&lines)),
        None if is_stdin(path) || lines.is_empty() => Ok(Format::Jsonl),
        None => bail!(UsageError(format!(
            "{name} is plain text, with no columns: give its translation as a second file, \
             or name its format with --format"
        ))),
    }
}

/// The format of a file that is to be a table however many of its lines are bad, unless it is plainly none.
pub fn table_format(
    source: &Source,
    text: &mut Text,
    options: &InputOptions,
) -> anyhow::Result<Option<Format>> {
    let head = text.peek_at_format(json::starts_with_record)?;
    let has_tabs = head.contains(&b'\t');
    // The first line of a table may be a bad one, which looks like the start of some other format.
    let is_tsv = holds_for_most(&sample_lines(&String::from_utf8_lossy(head)), has_tab)
        && extension(&source.path) != "csv";
    let format =
        options.format.or(is_tsv.then_some(Format::Tsv)).or_else(|| declared_format(&source.path, head));
    Ok(match format {
        Some(Format::Tsv | Format::Csv | Format::Bicleaner) => format,
        Some(_) => None,
        None if has_tabs || options.src_col.is_some() || head.trim_ascii().is_empty() => Some(Format::Tsv),
        None if options.delimiter.is_some() => Some(Format::Csv),
        None if table::is_delimited(&sample_lines(&String::from_utf8_lossy(head))) => Some(Format::Csv),
        None => is_stdin(&source.path).then_some(Format::Tsv),
    })
}

/// Markup that was read as plain text would be kept in the pairs.
pub fn refuse_pages(name: &str, head: &[u8]) -> Result<(), UsageError> {
    if head.starts_with(b"WARC/1.") {
        return Err(UsageError(format!("{name} is a WARC file of crawled pages, and pairs are needed here")));
    }
    let is_html = xml::root_name(head).is_some_and(|root| root == "html") && {
        let text = String::from_utf8_lossy(head).to_lowercase();
        (text.contains("<head") || text.contains("<body")) && !holds_for_most(&sample_lines(&text), has_tab)
    };
    if is_html {
        return Err(UsageError(format!(
            "{name} is an HTML page, and text is needed here: extract its text first"
        )));
    }
    Ok(())
}

/// The format of one of two parallel files, if it is not plain text.
pub fn parallel_markup(head: &[u8]) -> Option<Format> {
    if wmt::is_sgml(head) {
        Some(Format::WmtSgml)
    } else {
        subtitles::starts_with_cue(head).then_some(Format::Subtitles)
    }
}

/// The format of a file that need not hold pairs, or `None` for plain text. The rules are those of
/// a corpus, except that a few lines which start with a brace do not make prose JSON.
pub fn lone_file_format(path: &Path, head: &[u8]) -> Option<Format> {
    let text = String::from_utf8_lossy(head);
    let lines = sample_lines(&text);
    let opens_object = |line: &&str| {
        line.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'))
    };
    declared_format(path, head)
        .or_else(|| prevailing_format(&text, &lines))
        .or_else(|| lines.iter().any(opens_object).then_some(Format::Jsonl))
        .or_else(|| is_table(&lines).then(|| tsv_or_csv(&lines)))
}

/// The format that the very start of a file gives away, or else its extension.
fn declared_format(path: &Path, head: &[u8]) -> Option<Format> {
    match xml::root_name(head).as_deref() {
        Some("tmx") => return Some(Format::Tmx),
        Some("xliff") => return Some(Format::Xliff),
        Some("dataset") => return Some(Format::WmtXml),
        _ => {}
    }
    let start = head.trim_ascii_start();
    let is_xml = start.starts_with(b"<?xml") || start.starts_with(b"<!DOCTYPE tmx");
    parallel_markup(head)
        .or(is_xml.then_some(Format::Tmx))
        .or_else(|| json::starts_with_record(head).then_some(Format::Jsonl))
        .or_else(|| Format::of_extension(&extension(path)))
        .or_else(|| po::starts_with_entry(head).then_some(Format::Po))
}

/// The format that most lines show.
fn prevailing_format(head: &str, lines: &[&str]) -> Option<Format> {
    if holds_for_most(lines, |line| line.starts_with("{\"")) || json::is_spread(head.as_bytes()) {
        Some(Format::Jsonl)
    } else if holds_for_most(lines, has_tab) {
        Some(Format::Tsv)
    } else if holds_for_most(lines, |line| line.contains(" ||| ")) {
        Some(Format::Csv)
    } else {
        None
    }
}

fn is_table(lines: &[&str]) -> bool {
    lines.iter().any(|line| has_tab(line)) || table::is_delimited(lines)
}

fn tsv_or_csv(lines: &[&str]) -> Format {
    if lines.iter().any(|line| has_tab(line)) { Format::Tsv } else { Format::Csv }
}

fn sample_lines(head: &str) -> Vec<&str> {
    head.lines().filter(|line| !line.trim().is_empty()).take(SAMPLE_LINES).collect()
}

fn holds_for_most(lines: &[&str], holds: fn(&str) -> bool) -> bool {
    lines.iter().filter(|line| holds(line)).count() * 2 > lines.len()
}

fn has_tab(line: &str) -> bool {
    line.trim().contains('\t')
}
