//! Reads the files of `filter.test_sets`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use bitextd_core::text::{clean, sentence_key};
use bitextd_core::weigh::TestSets;

use super::passages::Passages;
use crate::usage_error::UsageError;

/// Every line, cell, string or segment of the files is a test line.
pub fn load(paths: &[PathBuf]) -> anyhow::Result<TestSets> {
    let mut lines = Vec::new();
    for path in paths {
        let context = || format!("filter.test_sets: cannot use {}", path.display());
        lines.extend(test_lines(path).with_context(context).map_err(UsageError::from_cause)?);
    }
    Ok(lines.into_iter().collect())
}

/// Where a text can be read in several ways all of them count, since a leak does more harm than a
/// pair too few.
fn test_lines(path: &Path) -> anyhow::Result<HashSet<String>> {
    let passages = Passages::read(path)?;
    let has_sentence = passages.texts.iter().any(|text| sentence_key(&clean(text)).is_some());
    ensure!(has_sentence, "it holds no sentence");
    // Most cells of a TSV file are found twice, and a line may hold the same short part a million times.
    let mut lines = HashSet::new();
    for text in passages.texts.into_iter().chain(passages.table_lines) {
        if text.contains(['\n', '\t']) {
            for part in text.split(['\n', '\t']) {
                lines.insert(part.to_owned());
            }
        }
        lines.insert(text);
    }
    Ok(lines)
}
