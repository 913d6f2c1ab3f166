//! Tells a file's format from its name and from how it starts.

use std::path::{Path, PathBuf};

use anyhow::bail;
use bitextd_core::language::Lang;

use super::inputs::{Format, InputOptions};
use super::table;
use crate::formats::text::{Text, is_stdin};
use crate::usage_error::UsageError;

/// `next` is the file after this one, which may be its other half.
pub fn format(
    path: &Path,
    next: Option<&PathBuf>,
    text: &mut Text,
    inputs: &InputOptions,
) -> anyhow::Result<Format> {
    let name = text.name().to_owned();
    let head = text.peek(starts_with_record)?;
    let start = head.trim_ascii_start();
    let is_xml = [&b"<?xml"[..], b"<tmx", b"<!DOCTYPE tmx"].iter().any(|tag| start.starts_with(tag));
    let extension = parts_of(path).pop().unwrap_or_default();
    let named = match extension.as_str() {
        _ if is_xml => Some(Format::Tmx),
        _ if starts_with_record(head) => Some(Format::Jsonl),
        "jsonl" | "ndjson" | "json" => Some(Format::Jsonl),
        "tmx" | "xml" => Some(Format::Tmx),
        "tsv" | "tab" => Some(Format::Tsv),
        "csv" => Some(Format::Csv),
        _ if inputs.src_col.is_some() || inputs.delimiter.is_some() => Some(Format::Csv),
        _ => None,
    };
    if let Some(format) = named {
        return Ok(format);
    }
    let head = String::from_utf8_lossy(head);
    let lines: Vec<&str> = head.lines().filter(|line| !line.trim().is_empty()).take(200).collect();
    let most = |holds: fn(&str) -> bool| lines.iter().filter(|line| holds(line)).count() * 2 > lines.len();
    let is_half = next.is_some_and(|next| {
        // `corpus.zh-en` is a table, though its name ends in something like a language code.
        let langs = lang_in_name(path).zip(lang_in_name(next));
        langs.is_some_and(|(this, other)| this != other) && !most(|line| line.trim().contains('\t'))
    });
    Ok(if is_half {
        Format::Moses
    } else if most(|line| line.starts_with("{\"")) || super::json::is_spread(head.as_bytes()) {
        Format::Jsonl
    } else if most(|line| line.trim().contains('\t')) {
        Format::Tsv
    } else if most(|line| line.contains(" ||| ")) {
        Format::Csv
    } else if next.is_some() {
        Format::Moses
    } else if lines.iter().any(|line| line.starts_with('{')) {
        Format::Jsonl
    } else if lines.iter().any(|line| line.trim().contains('\t')) {
        Format::Tsv
    } else if table::is_delimited(&lines) {
        Format::Csv
    } else if is_stdin(path) || lines.is_empty() {
        Format::Jsonl
    } else {
        bail!(UsageError(format!(
            "{name} is plain text, with no columns: give its translation as a second file, \
             or name its format with --format"
        )))
    })
}

/// Whether the first line is a whole JSON object.
pub fn starts_with_record(head: &[u8]) -> bool {
    let start = head.trim_ascii_start();
    let line = &start[..memchr::memchr(b'\n', start).unwrap_or(start.len())];
    line.starts_with(b"{\"") && serde_json::from_slice::<serde::de::IgnoredAny>(line).is_ok()
}

/// The parts of a file's name between its dots, without those of compression.
fn parts_of(path: &Path) -> Vec<String> {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let mut parts: Vec<String> = name.split('.').map(String::from).collect();
    while parts.pop_if(|part| matches!(part.as_str(), "gz" | "zst" | "zstd")).is_some() {}
    parts
}

/// The language of `train.zh`, `train.zh_CN.gz`, `zh.txt` or `train_zh.txt`.
pub fn lang_in_name(path: &Path) -> Option<Lang> {
    let mut parts = parts_of(path);
    parts.pop_if(|part| part == "txt");
    let last = parts.last()?;
    let whole = two_letter_lang(last).filter(|_| parts.len() > 1 || last.len() == 2);
    whole.or_else(|| two_letter_lang(last.rsplit(['_', '-']).next().filter(|end| end.len() == 2)?))
}

/// A language code with at most a script and a region. Nearly any three letters, such as `src` and
/// `txt`, are the code of some small language, so only languages with a two-letter code count.
pub fn two_letter_lang(code: &str) -> Option<Lang> {
    const SCRIPTS: [&str; 5] = ["hans", "hant", "latn", "cyrl", "arab"];
    let is_subtag = |part: &str| part.len() == 2 || SCRIPTS.contains(&part.to_ascii_lowercase().as_str());
    let lang: Lang = code.parse().ok()?;
    (lang.as_str().len() == 2 && code.split(['-', '_']).skip(1).all(is_subtag)).then_some(lang)
}
