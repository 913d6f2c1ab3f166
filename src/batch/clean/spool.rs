//! Records that wait in a temporary file for another pass. A pipe cannot be read twice.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use bitextd_core::language::Lang;
use bitextd_core::record::{Body, Document, Fault, Input, Invalid, Provenance};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::batch::spill::{SpillFile, SpillWriter};
use crate::formats::read::{Record, Unreadable};

#[derive(Serialize, Deserialize)]
enum Entry<'a> {
    Valid {
        id: &'a str,
        langs: [Lang; 2],
        sides: [Side<'a>; 2],
        urls: [Option<&'a str>; 2],
        meta: Option<&'a str>,
    },
    Invalid {
        doc: &'a str,
        fault: usize,
        error: &'a str,
    },
}

#[derive(Serialize, Deserialize)]
enum Side<'a> {
    Sentence(Cow<'a, str>),
    Text(Cow<'a, str>),
    Sentences(Cow<'a, [String]>),
}

impl<'a> Entry<'a> {
    fn of(record: &'a Record) -> Self {
        let input = match record {
            Ok(input) => input,
            Err(Unreadable { invalid: Invalid { doc, fault, error }, .. }) => {
                return Entry::Invalid { doc, fault: *fault as usize, error };
            }
        };
        let sides = match &input.body {
            Body::Pair { src, tgt } => [src, tgt].map(|text| Side::Sentence(text.into())),
            Body::Documents { src, tgt } => [src, tgt].map(|document| match document {
                Document::Text(text) => Side::Text(text.into()),
                Document::Sentences(all) => Side::Sentences(all.into()),
            }),
        };
        let Provenance { src_url, tgt_url, meta } = &input.provenance;
        let (langs, urls) = ([input.src_lang, input.tgt_lang], [src_url.as_deref(), tgt_url.as_deref()]);
        Entry::Valid { id: &input.id, langs, sides, urls, meta: meta.as_deref().map(RawValue::get) }
    }

    fn into_record(self) -> Result<Record> {
        Ok(match self {
            Entry::Invalid { doc, fault, error } => {
                Err(Unreadable { invalid: Invalid::new(doc, Fault::ALL[fault], error), bytes: Vec::new() })
            }
            Entry::Valid { id, langs: [src_lang, tgt_lang], sides, urls, meta } => {
                let document = |side| match side {
                    Side::Sentence(text) | Side::Text(text) => Document::Text(text.into_owned()),
                    Side::Sentences(all) => Document::Sentences(all.into_owned()),
                };
                let body = match sides {
                    [Side::Sentence(src), Side::Sentence(tgt)] => {
                        Body::Pair { src: src.into(), tgt: tgt.into() }
                    }
                    [src, tgt] => Body::Documents { src: document(src), tgt: document(tgt) },
                };
                let [src_url, tgt_url] = urls.map(|url| url.map(Arc::from));
                let meta = meta.map(|json| RawValue::from_string(json.into())).transpose()?.map(Arc::from);
                let provenance = Provenance { src_url, tgt_url, meta };
                Ok(Input { id: id.into(), src_lang, tgt_lang, body, provenance })
            }
        })
    }
}

pub struct Spool(SpillWriter);

pub struct Spooled(SpillFile);

impl Spool {
    pub fn new(folder: &Path) -> Result<Self> {
        SpillWriter::new(folder).map(Spool)
    }

    pub fn push(&mut self, record: &Record) -> Result<()> {
        self.0.push(&[&postcard::to_stdvec(&Entry::of(record))?]).map(drop)
    }

    pub fn finish(self) -> Result<Spooled> {
        self.0.finish().map(Spooled)
    }
}

impl Spooled {
    pub fn records(&self) -> Result<impl Iterator<Item = Result<Record>> + Send> {
        let mut entries = self.0.entries()?;
        Ok(std::iter::from_fn(move || {
            let entry = entries.next().transpose()?;
            Some(entry.and_then(|bytes| postcard::from_bytes::<Entry>(bytes)?.into_record()))
        }))
    }
}
