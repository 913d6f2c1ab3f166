//! WMT's XML, in which each document has a source and references with segments of the same ids.

use std::collections::HashMap;
use std::sync::Arc;

use anyhow::{Context, bail};
use bitextd_core::language::LangTag;
use bitextd_core::record::{Body, Fault, Input, Provenance};
use quick_xml::Reader;
use quick_xml::events::Event;

use crate::formats::read::context::ReadContext;
use crate::formats::read::language_choice::LangChoiceError;
use crate::formats::read::record::{Origins, Record, RecordStream, Unreadable};
use crate::formats::read::xml::{MAX_UNIT_PARTS, Markup, Units, attribute, element_text, parse_unit};
use crate::formats::text::{Line, Text};
use crate::usage_error::UsageError;

const WMT_XML: Markup = Markup { name: "WMT XML", root: "dataset", header: None, units: &["doc"] };

/// The source of a document, or one reference. The outputs of systems are passed over.
struct Version {
    lang: LangTag,
    /// The id and the text of each segment.
    segments: Vec<(String, String)>,
}

pub fn read_xml(text: Text, context: Arc<ReadContext>) -> RecordStream {
    let mut origins = Origins::new(text.name());
    let mut units = Units::new(text, WMT_XML, context.limits.record_bytes);
    let documents = std::iter::from_fn(move || units.next_unit().transpose());
    Box::new(documents.flat_map(move |xml| {
        match xml.map_err(anyhow::Error::from).and_then(|xml| document_records(xml, &mut origins, &context)) {
            Ok(records) => records.into_iter().map(Ok).collect(),
            Err(error) => vec![Err(error)],
        }
    }))
}

fn document_records(xml: Line, origins: &mut Origins, context: &ReadContext) -> anyhow::Result<Vec<Record>> {
    let mut origin = || origins.next(xml.number);
    let versions = match parse_unit(&xml, parse_versions) {
        Ok(versions) => versions,
        Err(failure) => return Ok(vec![Err(Unreadable::new(origin(), failure, xml.bytes))]),
    };
    let langs: Vec<LangTag> = versions.iter().map(|version| version.lang).collect();
    let (src, tgt) = match context.options.choose_langs(&langs) {
        Ok(chosen) => chosen,
        Err(cause @ LangChoiceError::TooMany) => {
            bail!(UsageError(format!("the document at {} {}", origin(), cause.explain(&langs))))
        }
        Err(cause) => {
            let failure = (Fault::BadField, format!("the document {}", cause.explain(&langs)));
            return Ok(vec![Err(Unreadable::new(origin(), failure, xml.bytes))]);
        }
    };
    let tags = context.options.with_flagged_subtags([langs[src], langs[tgt]]);
    let mut targets: HashMap<&str, &str> =
        versions[tgt].segments.iter().map(|(id, text)| (id.as_str(), text.as_str())).collect();
    let records = versions[src].segments.iter().map(|(id, source)| {
        let target = targets.remove(id.as_str()).unwrap_or_default();
        let body = Body::Pair { src: source.clone(), tgt: target.into() };
        Ok(Input::new(origin().into(), tags, body, Provenance::default()))
    });
    Ok(records.collect())
}

fn parse_versions(reader: &mut Reader<&[u8]>) -> anyhow::Result<Vec<Version>> {
    let mut versions: Vec<Version> = Vec::new();
    let mut parts = 0;
    loop {
        anyhow::ensure!(parts <= MAX_UNIT_PARTS, "it has more than {MAX_UNIT_PARTS} segments");
        match reader.read_event()? {
            Event::Start(tag) => match tag.name().0 {
                "src" | "ref" => {
                    let lang =
                        attribute(&tag, "lang")?.context("a source or reference has no lang")?.parse()?;
                    versions.push(Version { lang, segments: Vec::new() });
                    parts += 1;
                }
                "seg" => {
                    let version = versions.last_mut().context("a segment is in no source or reference")?;
                    let id = attribute(&tag, "id")?.unwrap_or_else(|| version.segments.len().to_string());
                    version.segments.push((id, element_text(reader)?));
                    parts += 1;
                }
                "hyp" | "supplemental" => {
                    reader.read_to_end(tag.name())?;
                }
                _ => {}
            },
            Event::End(tag) if tag.name().0 == "doc" => return Ok(versions),
            Event::Eof => bail!("</doc> is missing"),
            _ => {}
        }
    }
}
