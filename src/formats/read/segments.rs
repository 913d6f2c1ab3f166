//! The `<seg>` elements of WMT's test sets. The older ones are SGML, which no XML parser takes.

use std::io::Read;

use anyhow::{Context, ensure};
use memchr::memmem;

use crate::formats::text::Text;

/// TMX has `<seg>` elements too, but with inline codes that only its own reader removes.
pub fn is_segment_markup(head: &[u8]) -> bool {
    let has = |mark: &str| memmem::find(head, mark.as_bytes()).is_some();
    head.trim_ascii_start().starts_with(b"<") && has("</seg>") && !has("<tmx")
}

/// The content of each segment. Its entities are left for the cleaning of text to resolve.
pub fn read(text: Text, max_bytes: usize) -> anyhow::Result<Vec<String>> {
    let mut bytes = Vec::new();
    text.take(max_bytes as u64 + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() <= max_bytes, "it has more than {} MiB", max_bytes >> 20);
    let markup = String::from_utf8(bytes).context("it is not text in one encoding; save it as UTF-8")?;
    let mut segments = Vec::new();
    for element in markup.split("<seg").skip(1).filter(|rest| !rest.starts_with(char::is_alphanumeric)) {
        let unclosed = || format!("segment {} has no </seg>", segments.len() + 1);
        let (attributes, rest) = element.split_once('>').with_context(unclosed)?;
        if !attributes.ends_with('/') {
            let (content, _) = rest.split_once("</seg>").with_context(unclosed)?;
            segments.push(content.to_owned());
        }
    }
    Ok(segments)
}
