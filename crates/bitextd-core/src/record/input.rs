//! An input record: a sentence pair or a document pair, with its languages and its provenance.

use std::sync::Arc;

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

use crate::language::{Lang, LangPair, LangTag};

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Document {
    /// Text that is still to be split into sentences. A newline ends a paragraph.
    Text(String),
    /// Text that came split. Every entry keeps its index.
    Sentences(Vec<String>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Body {
    Pair { src: String, tgt: String },
    Documents { src: Document, tgt: Document },
}

/// What is passed through to every pair of a record.
#[derive(Clone, Debug, Default)]
pub struct Provenance {
    pub src_url: Option<Arc<str>>,
    pub tgt_url: Option<Arc<str>>,
    /// This may be any JSON, and is on one line.
    pub meta: Option<Arc<RawValue>>,
}

/// A valid record, with its text still as crawled. Its two languages differ, or else their tags do.
#[derive(Clone, Debug)]
pub struct Input {
    pub id: Arc<str>,
    pub src_lang: Lang,
    pub tgt_lang: Lang,
    /// The whole tag, where it names a script or a region.
    pub src_tag: Option<LangTag>,
    pub tgt_tag: Option<LangTag>,
    pub body: Body,
    pub provenance: Provenance,
}

impl Input {
    /// `tags` has the source's first.
    pub fn new(id: Arc<str>, tags: [LangTag; 2], body: Body, provenance: Provenance) -> Self {
        let [src_lang, tgt_lang] = tags.map(|tag| tag.lang);
        let [src_tag, tgt_tag] = tags.map(LangTag::if_specific);
        Input { id, src_lang, tgt_lang, src_tag, tgt_tag, body, provenance }
    }

    /// The tags of the source and of the target.
    pub fn tags(&self) -> [LangTag; 2] {
        [self.src_tag.unwrap_or(self.src_lang.into()), self.tgt_tag.unwrap_or(self.tgt_lang.into())]
    }

    pub fn langs(&self) -> LangPair {
        LangPair::new(self.src_lang, self.tgt_lang)
    }
}

/// Writes the JSON that [`Input::parse`] reads.
impl Serialize for Input {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut record = serializer.serialize_map(None)?;
        record.serialize_entry("id", &self.id)?;
        let [src_tag, tgt_tag] = self.tags();
        record.serialize_entry("src_lang", &src_tag)?;
        record.serialize_entry("tgt_lang", &tgt_tag)?;
        match &self.body {
            Body::Pair { src, tgt } => {
                record.serialize_entry("src", src)?;
                record.serialize_entry("tgt", tgt)?;
            }
            Body::Documents { src, tgt } => {
                record.serialize_entry("src_doc", src)?;
                record.serialize_entry("tgt_doc", tgt)?;
            }
        }
        let Provenance { src_url, tgt_url, meta } = &self.provenance;
        for (name, url) in [("src_url", src_url), ("tgt_url", tgt_url)] {
            if let Some(url) = url {
                record.serialize_entry(name, url)?;
            }
        }
        if let Some(meta) = meta {
            record.serialize_entry("meta", meta)?;
        }
        record.end()
    }
}
