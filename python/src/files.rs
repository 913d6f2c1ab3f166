//! Reads the text files that the settings name.
//!
//! The command's readers of formats are not in the core. So only plain text and TSV are read here, and the
//! rest is refused: a test set that was misread would leak into training.

use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use bitextd_core::score::domain::{self, DomainText, Domains};
use bitextd_core::score::filter::{self, screening::BlockLists};
use bitextd_core::weigh::TestSets;

/// What marks the formats that are text too, but whose lines are not sentences.
const OTHER_EXTENSIONS: [&str; 6] = ["csv", "json", "jsonl", "po", "srt", "vtt"];
const OTHER_STARTS: [&str; 5] = ["{", "[{", "[\"", "[\n", "<"];

pub fn read_test_sets(paths: &[impl AsRef<Path>]) -> Result<TestSets> {
    let texts: Result<Vec<_>> = paths.iter().map(|path| read_text(path.as_ref())).collect();
    Ok(texts.context("filter.test_sets")?.iter().flat_map(|text| cells_of(text)).collect())
}

pub fn read_domains(settings: &domain::Settings) -> Result<Domains> {
    let mut domains = Domains::default();
    for path in &settings.texts {
        read_text(path)
            .and_then(|text| DomainText::new(path.display().to_string(), cells_of(&text)))
            .and_then(|text| domains.add(path, &text))
            .context("domain.texts")?;
    }
    Ok(domains)
}

pub fn read_block_lists(settings: &filter::Settings) -> Result<BlockLists> {
    let mut lists = BlockLists::default();
    for (kind, path) in settings.block_list_files() {
        let text = decode(path).with_context(|| kind.to_string())?;
        let lines = (1..).zip(text.lines().flat_map(|line| line.split('\r')));
        for (number, line) in lines.filter(|(_, line)| !line.trim().is_empty()) {
            lists
                .add_line(kind, line)
                .map_err(|cause| anyhow!("{kind}: {}:{number}: {cause}", path.display()))?;
        }
    }
    Ok(lists)
}

fn cells_of(text: &str) -> impl Iterator<Item = &str> {
    text.split(['\n', '\r', '\t']).flat_map(|cell| cell.split(" ||| ")).filter(|cell| !cell.is_empty())
}

fn read_text(path: &Path) -> Result<String> {
    let text = decode(path)?;
    let extension = path.extension().unwrap_or_default();
    let is_other_format = OTHER_EXTENSIONS.iter().any(|other| extension.eq_ignore_ascii_case(other))
        || OTHER_STARTS.iter().any(|start| text.trim_start().starts_with(start));
    ensure!(!is_other_format, not_plain_text(path));
    ensure!(text.contains(char::is_alphabetic), "{} holds no text", path.display());
    Ok(text)
}

fn decode(path: &Path) -> Result<String> {
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))?;
    // A byte-order mark picks UTF-16, as Windows tools write it.
    let (text, _, is_malformed) = encoding_rs::UTF_8.decode(&bytes);
    ensure!(!is_malformed && !text.contains('\0'), not_plain_text(path));
    Ok(text.into_owned())
}

fn not_plain_text(path: &Path) -> String {
    let name = path.display();
    format!(
        "{name} is not plain text or TSV in UTF-8, which is all that the Python package reads; save it as that"
    )
}
