//! Reads a row of an export back as a kept pair.

use std::collections::BTreeMap;
use std::sync::Arc;

use bitextd_core::language::LangTag;
use bitextd_core::record::{Fault, Invalid, Pair, PairId};
use bitextd_core::score::Candidate;
use serde::Deserialize;

use crate::json_scorer::JsonScorer;

/// The format `parquet` has `src` and `tgt`, and `jsonl` and `huggingface` have `translation`.
#[derive(Deserialize)]
struct ExportedRow {
    id: PairId,
    src: Option<String>,
    tgt: Option<String>,
    #[serde(default)]
    translation: BTreeMap<String, String>,
    src_url: Option<Arc<str>>,
    tgt_url: Option<Arc<str>>,
    score: f32,
    machine: Option<f32>,
    quality: Option<f32>,
}

/// The pair keeps its id, its text and its figures. `tags` has the source's first.
pub fn candidate_of(
    json: &[u8],
    origin: &str,
    tags: [LangTag; 2],
    scorer: &JsonScorer,
) -> Result<Candidate, Invalid> {
    let invalid = |fault, cause: String| Invalid::new(origin, fault, cause);
    scorer
        .settings
        .limits
        .check_record_bytes(json.len())
        .map_err(|cause| invalid(Fault::OverLimit, cause))?;
    let mut row: ExportedRow = serde_json::from_slice(json).map_err(|error| {
        let fault = if error.is_data() { Fault::BadField } else { Fault::NotJson };
        let cause: String = error.to_string().chars().take(200).collect();
        invalid(fault, format!("this is no row of an export: {cause}"))
    })?;
    if ![Some(row.score), row.machine, row.quality]
        .iter()
        .flatten()
        .all(|figure| (0.0..=1.0).contains(figure))
    {
        return Err(invalid(Fault::BadField, "score, machine and quality must be from 0 to 1".into()));
    }
    let mut side = |column: Option<String>, tag: LangTag| {
        let text = column.or_else(|| row.translation.remove(&tag.with_underscores()));
        text.ok_or_else(|| invalid(Fault::BadField, format!("the text in {tag} is missing")))
    };
    let src = side(row.src, tags[0])?;
    let tgt = side(row.tgt, tags[1])?;
    let pair = Pair {
        id: row.id,
        src_tag: tags[0].if_specific(),
        tgt_tag: tags[1].if_specific(),
        src_url: row.src_url,
        tgt_url: row.tgt_url,
        score: row.score,
        machine: row.machine,
        quality: row.quality,
        ..Pair::new(origin.into(), tags[0].lang, tags[1].lang, src, tgt)
    };
    let fingerprint = scorer.scorer.fingerprint(&pair).ok_or_else(|| {
        invalid(Fault::OverLimit, "a side is empty, or has more tokens than filter.max_tokens".into())
    })?;
    Ok(Candidate::new(pair, Some(fingerprint)))
}
