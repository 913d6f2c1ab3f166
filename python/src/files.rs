//! Reads the text files that the settings name.
//!
//! The command's readers of formats are not in the core. So only plain text and TSV are read here, and the
//! rest is refused: a test set that was misread would leak into training.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use bitextd_core::score::domain::{self, DomainText, Domains};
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

fn cells_of(text: &str) -> impl Iterator<Item = &str> {
    text.split(['\n', '\r', '\t']).flat_map(|cell| cell.split(" ||| ")).filter(|cell| !cell.is_empty())
}

fn read_text(path: &Path) -> Result<String> {
    let name = path.display();
    let bytes = std::fs::read(path).with_context(|| format!("cannot read {name}"))?;
    // A byte-order mark picks UTF-16, as Windows tools write it.
    let (text, _, is_malformed) = encoding_rs::UTF_8.decode(&bytes);
    let extension = path.extension().unwrap_or_default();
    let is_other_format = OTHER_EXTENSIONS.iter().any(|other| extension.eq_ignore_ascii_case(other))
        || OTHER_STARTS.iter().any(|start| text.trim_start().starts_with(start));
    ensure!(
        !is_malformed && !text.contains('\0') && !is_other_format,
        "{name} is not plain text or TSV in UTF-8, which is all that the Python package reads; save it as that"
    );
    ensure!(text.contains(char::is_alphabetic), "{name} holds no text");
    Ok(text.into_owned())
}
