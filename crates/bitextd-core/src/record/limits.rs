//! The `limits` section of the settings, which bounds what one record may cost.

use serde::{Deserialize, Serialize};

use super::input::{Input, Provenance};
use crate::language::LangPair;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Limits {
    pub record_bytes: usize,
    /// The most sentences in one side of a document pair.
    pub sentences: usize,
    /// The most tokens in one side of a document pair.
    pub tokens: usize,
    /// The most that a document pair's `id`, URLs and `meta` may come to, with a copy for each sentence.
    pub copied_bytes: usize,
    pub json_depth: usize,
    /// How many language pairs the daemon takes.
    pub language_pairs: usize,
    /// If there are any, records of all other language pairs are invalid.
    pub allowed_pairs: Vec<LangPair>,
}

impl Default for Limits {
    fn default() -> Self {
        Limits {
            record_bytes: 16 << 20,
            sentences: 50_000,
            tokens: 1_500_000,
            copied_bytes: 64 << 20,
            json_depth: 64,
            language_pairs: 64,
            allowed_pairs: Vec::new(),
        }
    }
}

/// The error of each check is the cause, in words.
impl Limits {
    pub fn check_record_bytes(&self, bytes: usize) -> Result<(), String> {
        if bytes > self.record_bytes {
            return Err(format!(
                "the record has {bytes} bytes, and limits.record_bytes is {}",
                self.record_bytes
            ));
        }
        Ok(())
    }

    pub fn check_lang_pair(&self, langs: LangPair) -> Result<(), String> {
        if !self.allowed_pairs.is_empty() && !self.allowed_pairs.contains(&langs) {
            return Err(format!("{langs} is not among limits.allowed_pairs"));
        }
        Ok(())
    }

    /// `sentences` counts both sides, since any sentence may become an output record of its own.
    pub fn check_copies(&self, input: &Input, sentences: usize) -> Result<(), String> {
        let Provenance { src_url, tgt_url, meta } = &input.provenance;
        let texts = src_url.iter().chain(tgt_url).chain([&input.id]);
        let text_bytes: usize = texts.map(|text| escaped_bytes(text)).sum();
        let bytes = text_bytes + meta.as_ref().map_or(0, |meta| meta.get().len());
        if bytes.saturating_mul(sentences) > self.copied_bytes {
            return Err(format!(
                "\"id\", the URLs and \"meta\" have {bytes} bytes, and a copy for each of {sentences} sentences \
                 would be more than limits.copied_bytes, {}: shorten them, or cut the document up",
                self.copied_bytes
            ));
        }
        Ok(())
    }
}

/// Says how long the text can be as a JSON string.
fn escaped_bytes(text: &str) -> usize {
    let width = |byte| match byte {
        ..b' ' => r"\u0000".len(),
        b'"' | b'\\' => 2,
        _ => 1,
    };
    text.bytes().map(width).sum()
}
