//! Reads the parallel text and the analysers that several kinds of model learn from, and saves a model.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result};
use bitextd_core::models::analyser::Analyser;
use bitextd_core::score::train_classifier::TextPair;
use bitextd_core::text;

use crate::cli::column_languages::ColumnLanguages;
use crate::formats::read::two_columns::for_each_row;
use crate::formats::write::Destination;
use crate::settings::Settings;

pub fn read_pairs(path: &Path, languages: &ColumnLanguages, settings: &Settings) -> Result<Vec<TextPair>> {
    let mut pairs = Vec::new();
    for_each_pair(path, languages, settings, |pair| pairs.push(pair))?;
    Ok(pairs)
}

/// Visits each row that has both sides, cleaned and in the order of the language pair.
pub fn for_each_pair(
    path: &Path,
    languages: &ColumnLanguages,
    settings: &Settings,
    mut visit: impl FnMut([String; 2]),
) -> Result<()> {
    let langs = languages.pair()?;
    for_each_row(path, settings.limits.record_bytes, |place, row| {
        let (src, tgt) = row.map_err(|cause| anyhow::anyhow!("{place}: {cause}"))?;
        let pair: [String; 2] = langs.order(languages.src_lang, text::clean(src), text::clean(tgt)).into();
        if pair.iter().all(|side| !side.is_empty()) {
            visit(pair);
        }
        Ok(())
    })
}

pub fn read_analyser(path: &Path) -> Result<Arc<Analyser>> {
    let rules = std::fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
    Analyser::parse(&rules).map(Arc::new).with_context(|| path.display().to_string())
}

pub fn save(destination: &Destination, model: &[u8]) -> Result<()> {
    destination.write(|out| Ok(out.write_all(model)?))
}
