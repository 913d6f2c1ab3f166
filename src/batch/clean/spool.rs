//! Records that wait in a temporary file for another pass. A pipe cannot be read twice.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use bitextd_core::language::LangTag;
use bitextd_core::record::{Body, Document, Fault, Input, Invalid, Provenance};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::batch::spill::{SpillFile, SpillWriter};
use crate::formats::read::{Record, Unreadable};

/// A record in a form that postcard can store. Each array holds the source, then the target.
#[derive(Serialize, Deserialize)]
enum SpooledRecord<'a> {
    Valid {
        id: &'a str,
        langs: [LangTag; 2],
        sides: [SpooledSide<'a>; 2],
        urls: [Option<&'a str>; 2],
        meta: Option<&'a str>,
    },
    Invalid {
        doc: &'a str,
        /// The position of the fault in [`Fault::ALL`].
        fault: usize,
        error: &'a str,
    },
}

#[derive(Serialize, Deserialize)]
enum SpooledSide<'a> {
    Sentence(Cow<'a, str>),
    Text(Cow<'a, str>),
    Sentences(Cow<'a, [String]>),
}

impl<'a> SpooledRecord<'a> {
    fn of(record: &'a Record) -> Self {
        let input = match record {
            Ok(input) => input,
            Err(Unreadable { invalid: Invalid { doc, fault, error }, .. }) => {
                return SpooledRecord::Invalid { doc, fault: *fault as usize, error };
            }
        };
        let sides = match &input.body {
            Body::Pair { src, tgt } => [src, tgt].map(|text| SpooledSide::Sentence(text.into())),
            Body::Documents { src, tgt } => [src, tgt].map(|document| match document {
                Document::Text(text) => SpooledSide::Text(text.into()),
                Document::Sentences(sentences) => SpooledSide::Sentences(sentences.into()),
            }),
        };
        let Provenance { src_url, tgt_url, meta } = &input.provenance;
        let langs = input.tags();
        let urls = [src_url.as_deref(), tgt_url.as_deref()];
        SpooledRecord::Valid { id: &input.id, langs, sides, urls, meta: meta.as_deref().map(RawValue::get) }
    }

    fn into_record(self) -> Result<Record> {
        Ok(match self {
            SpooledRecord::Invalid { doc, fault, error } => {
                Err(Unreadable { invalid: Invalid::new(doc, Fault::ALL[fault], error), bytes: Vec::new() })
            }
            SpooledRecord::Valid { id, langs, sides, urls, meta } => {
                let document = |side| match side {
                    SpooledSide::Sentence(text) | SpooledSide::Text(text) => {
                        Document::Text(text.into_owned())
                    }
                    SpooledSide::Sentences(sentences) => Document::Sentences(sentences.into_owned()),
                };
                let body = match sides {
                    [SpooledSide::Sentence(src), SpooledSide::Sentence(tgt)] => {
                        Body::Pair { src: src.into(), tgt: tgt.into() }
                    }
                    [src, tgt] => Body::Documents { src: document(src), tgt: document(tgt) },
                };
                let [src_url, tgt_url] = urls.map(|url| url.map(Arc::from));
                let meta = meta.map(|json| RawValue::from_string(json.into())).transpose()?.map(Arc::from);
                let provenance = Provenance { src_url, tgt_url, meta };
                Ok(Input::new(id.into(), langs, body, provenance))
            }
        })
    }
}

/// All that the records hold, as bytes to be hashed.
pub fn content_of(records: &[Record]) -> Result<Vec<u8>> {
    Ok(postcard::to_stdvec(&Vec::from_iter(records.iter().map(SpooledRecord::of)))?)
}

pub struct SpoolWriter(SpillWriter);

pub struct SpoolFile(SpillFile);

impl SpoolWriter {
    pub fn new(folder: &Path) -> Result<Self> {
        SpillWriter::new(folder).map(SpoolWriter)
    }

    pub fn push(&mut self, record: &Record) -> Result<()> {
        self.0.push(&[&postcard::to_stdvec(&SpooledRecord::of(record))?]).map(drop)
    }

    pub fn finish(self) -> Result<SpoolFile> {
        self.0.finish().map(SpoolFile)
    }
}

impl SpoolFile {
    pub fn records(&self) -> Result<impl Iterator<Item = Result<Record>> + Send> {
        let mut entries = self.0.entries()?;
        Ok(std::iter::from_fn(move || {
            let entry = entries.next_entry().transpose()?;
            Some(entry.and_then(|bytes| postcard::from_bytes::<SpooledRecord>(bytes)?.into_record()))
        }))
    }
}
