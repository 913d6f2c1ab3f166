//! The `<seg>` elements of WMT's test sets. The older ones are SGML, which no XML parser takes.

use std::io::Read;

use anyhow::{Context, ensure};
use bitextd_core::language::LangTag;
use bitextd_core::record::{Body, Input, Provenance};
use memchr::{memchr_iter, memmem};

use crate::formats::read::record::{Origins, RecordStream};
use crate::formats::read::xml::root_name;
use crate::formats::text::Text;

/// A file is held in memory. The largest test sets have a few megabytes.
const MAX_BYTES: usize = 256 << 20;

pub struct Segment {
    line: u64,
    id: Option<String>,
    /// Its entities are left for the cleaning of text to resolve.
    pub text: String,
}

/// TMX has `<seg>` elements too, but with inline codes that only its own reader removes.
pub fn is_segment_markup(head: &[u8]) -> bool {
    let has = |mark: &str| memmem::find(head, mark.as_bytes()).is_some();
    head.trim_ascii_start().starts_with(b"<") && has("</seg>") && !has("<tmx")
}

/// Whether the file is one side of a test set.
pub fn is_sgml(head: &[u8]) -> bool {
    match root_name(head).as_deref() {
        Some("srcset" | "refset" | "tstset" | "mteval") => true,
        Some("doc" | "seg") => is_segment_markup(head),
        _ => false,
    }
}

pub fn segments(text: Text) -> anyhow::Result<Vec<Segment>> {
    let mut bytes = Vec::new();
    text.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() <= MAX_BYTES, "it has more than {} MiB", MAX_BYTES >> 20);
    let markup = String::from_utf8(bytes).context("it is not text in one encoding; save it as UTF-8")?;
    let mut segments = Vec::new();
    let mut next_line = 1;
    for (index, element) in markup.split("<seg").enumerate() {
        let line = next_line;
        next_line += memchr_iter(b'\n', element.as_bytes()).count() as u64;
        if index == 0 || element.starts_with(char::is_alphanumeric) {
            continue;
        }
        let unclosed = || format!("the segment in line {line} has no </seg>");
        let (attributes, rest) = element.split_once('>').with_context(unclosed)?;
        let text =
            if attributes.ends_with('/') { "" } else { rest.split_once("</seg>").with_context(unclosed)?.0 };
        let id = attributes.split_whitespace().find_map(|attribute| attribute.strip_prefix("id="));
        let id = id.map(|id| id.trim_matches(['"', '\'', '/']).to_owned());
        segments.push(Segment { line, id, text: text.to_owned() });
    }
    Ok(segments)
}

/// Pairs the segments of two files in their order, which their ids must bear out.
pub fn read_sgml(texts: [Text; 2], langs: [LangTag; 2]) -> anyhow::Result<RecordStream> {
    let [src_name, tgt_name] = [0, 1].map(|side| texts[side].name().to_owned());
    let [sources, targets] = texts.map(segments);
    let sources = sources.with_context(|| src_name.clone())?;
    let targets = targets.with_context(|| tgt_name.clone())?;
    ensure!(
        sources.len() == targets.len(),
        "{src_name} has {} segments of WMT SGML and {tgt_name} has {}, so they cannot be paired",
        sources.len(),
        targets.len()
    );
    for (source, target) in sources.iter().zip(&targets) {
        ensure!(
            source.id.is_none() || target.id.is_none() || source.id == target.id,
            "the segments of WMT SGML at {src_name}:{} and {tgt_name}:{} have different ids, so the files \
             are out of step",
            source.line,
            target.line
        );
    }
    let mut origins = Origins::new(&src_name);
    Ok(Box::new(sources.into_iter().zip(targets).map(move |(source, target)| {
        let body = Body::Pair { src: source.text, tgt: target.text };
        Ok(Ok(Input::new(origins.next(source.line).into(), langs, body, Provenance::default())))
    })))
}
