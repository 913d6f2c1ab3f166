//! Reads the files of `filter.test_sets`.

use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use bitextd_core::text::{clean, sentence_key};
use bitextd_core::weigh::TestSets;

use super::passages::Passages;

/// Every line, cell, string or segment of the files is a test line.
pub fn load(paths: &[PathBuf]) -> anyhow::Result<TestSets> {
    let mut lines = Vec::new();
    for path in paths {
        let context = || format!("filter.test_sets: cannot use {}", path.display());
        lines.extend(test_lines(path).with_context(context)?);
    }
    Ok(lines.into_iter().collect())
}

/// Where a text can be read in several ways all of them count, since a leak does more harm than a
/// pair too few.
fn test_lines(path: &Path) -> anyhow::Result<Vec<String>> {
    let passages = Passages::read(path)?;
    let has_sentence = passages.texts.iter().any(|text| sentence_key(&clean(text)).is_some());
    ensure!(has_sentence, "it holds no sentence");
    let mut lines = Vec::new();
    for text in passages.texts.into_iter().chain(passages.table_lines) {
        if text.contains(['\n', '\t']) {
            lines.extend(text.split(['\n', '\t']).map(String::from));
        }
        lines.push(text);
    }
    // Most cells of a TSV file have now been found twice.
    lines.sort_unstable();
    lines.dedup();
    Ok(lines)
}
