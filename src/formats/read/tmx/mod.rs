//! Translation memories in TMX: one pair from each unit, whatever the order of its variants.

mod unit;

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::bail;
use bitextd_core::language::LangTag;
use bitextd_core::record::{Body, Fault, Input, Provenance};
use serde_json::Value;
use serde_json::value::RawValue;

pub use self::unit::Memory;
use self::unit::Unit;
use super::context::ReadContext;
use super::language_choice::LangChoiceError;
use super::record::{Failure, Origins, Record, RecordStream, Unreadable};
use crate::formats::text::Text;
use crate::usage_error::UsageError;

pub fn read(text: Text, context: Arc<ReadContext>) -> anyhow::Result<RecordStream> {
    let origins = Origins::new(text.name());
    let memory = Memory::new(text, context.limits.record_bytes);
    let mut reader = TmxReader { memory, origins, context, src_lang: None };
    Ok(Box::new(std::iter::from_fn(move || reader.next_record().transpose())))
}

struct TmxReader {
    memory: Memory,
    origins: Origins,
    context: Arc<ReadContext>,
    /// The header's source language, or else that of the first pair.
    src_lang: Option<LangTag>,
}

impl TmxReader {
    fn next_record(&mut self) -> anyhow::Result<Option<Record>> {
        let Some((xml, unit)) = self.memory.next_unit()? else { return Ok(None) };
        let origin = self.origins.next(xml.number);
        if let Some(code) = self.memory.src_lang.take() {
            self.src_lang = code.parse().ok();
        }
        let input = match unit {
            Ok(unit) => self.input(unit, &origin)?,
            Err(failure) => Err(failure),
        };
        Ok(Some(input.map_err(|failure| Unreadable::new(origin, failure, xml.bytes))))
    }

    /// The outer error ends the file, and the inner one costs this unit alone.
    fn input(&mut self, unit: Unit, origin: &str) -> anyhow::Result<Result<Input, Failure>> {
        let options = &self.context.options;
        let mut langs = Vec::new();
        let mut variants = Vec::new();
        let mut unknown_lang = None;
        for variant in unit.variants {
            match variant.lang.parse::<LangTag>() {
                Ok(lang) => {
                    langs.push(lang);
                    variants.push(variant);
                }
                Err(error) => unknown_lang = Some(error),
            }
        }
        let (mut src, mut tgt) = match (options.choose_langs(&langs), unknown_lang) {
            (Ok(chosen), _) => chosen,
            (Err(cause @ LangChoiceError::TooMany), _) => {
                bail!(UsageError(format!("the unit at {origin} {}", cause.explain(&langs))))
            }
            (Err(_), Some(error)) => return Ok(Err((Fault::UnknownLanguage, error.to_string()))),
            (Err(cause), None) => {
                return Ok(Err((Fault::BadField, format!("the unit {}", cause.explain(&langs)))));
            }
        };
        let stated_src_lang = unit.src_lang.and_then(|code| code.parse().ok()).or(self.src_lang);
        if options.langs().is_empty()
            && stated_src_lang.and_then(|stated| stated.nearest_among(&[langs[src], langs[tgt]])) == Some(1)
        {
            std::mem::swap(&mut src, &mut tgt);
        }
        self.src_lang.get_or_insert(langs[src]);
        let tags = options.with_flagged_subtags([langs[src], langs[tgt]]);
        let [src, tgt] = [src, tgt].map(|index| std::mem::take(&mut variants[index]));
        let meta = (!unit.properties.is_empty()).then(|| properties_as_json(unit.properties));
        let id = unit.id.as_deref().filter(|id| (1..=256).contains(&id.len())).unwrap_or(origin).into();
        let provenance = Provenance {
            src_url: src.url.map(Arc::from),
            tgt_url: tgt.url.map(Arc::from),
            meta: meta.transpose()?.map(Arc::from),
        };
        Ok(Ok(Input::new(id, tags, Body::Pair { src: src.text, tgt: tgt.text }, provenance)))
    }
}

/// A property is a string, or a list of strings if the unit has several of its type.
fn properties_as_json(properties: BTreeMap<String, Vec<String>>) -> serde_json::Result<Box<RawValue>> {
    let entries = properties.into_iter().map(|(kind, mut values)| {
        (kind, if values.len() == 1 { Value::from(values.remove(0)) } else { Value::from(values) })
    });
    serde_json::value::to_raw_value(&BTreeMap::from_iter(entries))
}
