//! Tells a file's format from its name and from how it starts.

use std::path::{Path, PathBuf};

use anyhow::bail;

use super::file_name::{extension, lang_in_name};
use super::options::{Format, InputOptions};
use super::{json, table};
use crate::formats::text::{Text, is_stdin};
use crate::usage_error::UsageError;

const SAMPLE_LINES: usize = 200;

/// The format of one file of a corpus. `next_path` is the file after it, which may be its other half.
pub fn corpus_format(
    path: &Path,
    next_path: Option<&PathBuf>,
    text: &mut Text,
    options: &InputOptions,
) -> anyhow::Result<Format> {
    let name = text.name().to_owned();
    let head = text.peek(json::starts_with_record)?;
    if let Some(format) = declared_format(path, head) {
        return Ok(format);
    }
    if options.src_col.is_some() || options.delimiter.is_some() {
        return Ok(Format::Csv);
    }
    let head = String::from_utf8_lossy(head);
    let lines = sample_lines(&head);
    if let Some(next_path) = next_path {
        let langs = lang_in_name(path).zip(lang_in_name(next_path));
        // `corpus.zh-en` is a table, though its name ends in something like a language code.
        let is_half =
            langs.is_some_and(|(this, other)| this.differs_from(other)) && !holds_for_most(&lines, has_tab);
        return Ok(prevailing_format(&head, &lines).filter(|_| !is_half).unwrap_or(Format::Moses));
    }
    match prevailing_format(&head, &lines) {
        Some(format) => Ok(format),
        None if lines.iter().any(|line| line.starts_with('{')) => Ok(Format::Jsonl),
        None if is_table(&lines) => Ok(table_format(&lines)),
        None if is_stdin(path) || lines.is_empty() => Ok(Format::Jsonl),
        None => bail!(UsageError(format!(
            "{name} is plain text, with no columns: give its translation as a second file, \
             or name its format with --format"
        ))),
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
        .or_else(|| is_table(&lines).then(|| table_format(&lines)))
}

/// The format that the very start of a file gives away, or else its extension.
fn declared_format(path: &Path, head: &[u8]) -> Option<Format> {
    let start = head.trim_ascii_start();
    if [&b"<?xml"[..], b"<tmx", b"<!DOCTYPE tmx"].iter().any(|tag| start.starts_with(tag)) {
        return Some(Format::Tmx);
    }
    if json::starts_with_record(head) {
        return Some(Format::Jsonl);
    }
    match extension(path).as_str() {
        "jsonl" | "ndjson" | "json" => Some(Format::Jsonl),
        "tmx" | "xml" => Some(Format::Tmx),
        "tsv" | "tab" => Some(Format::Tsv),
        "csv" => Some(Format::Csv),
        _ => None,
    }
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

fn table_format(lines: &[&str]) -> Format {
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
