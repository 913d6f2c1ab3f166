//! Makes records of the entries of a file in which a source is translated into one language: XLIFF and PO.

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;

use bitextd_core::language::LangTag;
use bitextd_core::record::{Body, Fault, Input, Provenance};

use super::context::ReadContext;
use super::language_choice::{LANGUAGES_UNNAMED, SidesError};
use super::record::{Failure, Origins, Record, RecordStream, Unreadable};
use crate::console::counted;
use crate::formats::text::Line;
use crate::usage_error::UsageError;

/// A longer value is left out of `meta`, since every pair of its entry would have a copy.
const MAX_META_VALUE_BYTES: usize = 1024;

pub struct Entry {
    /// The entry as it stands in the file.
    pub written: Line,
    /// The languages of the source and the target, as far as the file states them.
    pub langs: [Option<LangTag>; 2],
    pub content: Result<Translations, Failure>,
}

#[derive(Default)]
pub struct Translations {
    /// Each source with its target, which is empty if there is none yet.
    pub pairs: Vec<[String; 2]>,
    /// The targets are a tool's guess, which no translator has confirmed.
    pub is_fuzzy: bool,
    pub meta: BTreeMap<&'static str, String>,
}

/// A note at the end counts the sources that were passed over for want of a finished translation.
pub fn records(
    name: String,
    mut entries: impl Iterator<Item = io::Result<Entry>> + Send + 'static,
    context: Arc<ReadContext>,
) -> RecordStream {
    let mut reader = EntryReader { origins: Origins::new(&name), name, context, unfinished: 0 };
    let records_of_entries = std::iter::from_fn(move || {
        let Some(entry) = entries.next() else {
            reader.note_unfinished();
            return None;
        };
        Some(match entry.map_err(anyhow::Error::from).and_then(|entry| reader.records_of(entry)) {
            Ok(records) => records.into_iter().map(Ok).collect(),
            Err(error) => vec![Err(error)],
        })
    });
    Box::new(records_of_entries.flatten())
}

struct EntryReader {
    name: String,
    origins: Origins,
    context: Arc<ReadContext>,
    unfinished: u64,
}

impl EntryReader {
    fn records_of(&mut self, entry: Entry) -> anyhow::Result<Vec<Record>> {
        let Entry { written, langs, content } = entry;
        let Translations { mut pairs, is_fuzzy, mut meta } = match content {
            Ok(translations) => translations,
            Err(failure) => return Ok(self.unreadable(written, failure)),
        };
        // An entry that holds nothing but codes is no work for a translator.
        pairs.retain(|pair| pair.iter().any(|text| !text.trim().is_empty()));
        let source_count = pairs.len();
        pairs.retain(|[_, target]| !is_fuzzy && !target.trim().is_empty());
        self.unfinished += (source_count - pairs.len()) as u64;
        if pairs.is_empty() {
            return Ok(Vec::new());
        }
        let sides = match self.context.options.complete_langs(langs) {
            Ok(sides) => sides,
            Err(SidesError::Unnamed) => {
                anyhow::bail!(UsageError(format!("{} {LANGUAGES_UNNAMED}", self.name)))
            }
            Err(SidesError::Conflict(cause)) => {
                return Ok(self.unreadable(written, (Fault::BadField, format!("the entry {cause}"))));
            }
        };
        meta.retain(|_, value| (1..=MAX_META_VALUE_BYTES).contains(&value.len()));
        let meta = (!meta.is_empty()).then(|| serde_json::value::to_raw_value(&meta)).transpose()?;
        let provenance = Provenance { meta: meta.map(Arc::from), ..Provenance::default() };
        let records = pairs.into_iter().map(|mut pair| {
            if sides.is_reversed {
                pair.reverse();
            }
            let [src, tgt] = pair;
            let id = self.origins.next(written.number).into();
            Ok(Input::new(id, sides.tags, Body::Pair { src, tgt }, provenance.clone()))
        });
        Ok(records.collect())
    }

    fn unreadable(&mut self, written: Line, failure: Failure) -> Vec<Record> {
        vec![Err(Unreadable::new(self.origins.next(written.number), failure, written.bytes))]
    }

    fn note_unfinished(&self) {
        if self.unfinished > 0 {
            let count = counted(self.unfinished, "untranslated or fuzzy text");
            self.context.console.note(format_args!("{}: passed over {count}", self.name));
        }
    }
}
