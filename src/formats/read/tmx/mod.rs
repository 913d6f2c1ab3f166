//! Translation memories in TMX: one pair from each unit, whatever the order of its variants.

mod unit;
mod units;

use std::sync::Arc;

use anyhow::bail;
use bitextd_core::language::Lang;
use bitextd_core::record::{Body, Fault, Input, Provenance};

use self::unit::Unit;
use self::units::Units;
use super::inputs::Unchosen;
use super::{Failure, Origins, Reading, Record, Stream, Unreadable};
use crate::formats::text::{Text, over_limit};
use crate::usage_error::UsageError;

pub fn read(text: Text, reading: Arc<Reading>) -> anyhow::Result<Stream> {
    let origins = Origins::new(&text);
    let units = Units::new(text, reading.limits.record_bytes);
    let mut memory = Memory { units, origins, reading, src_lang: None };
    Ok(Box::new(std::iter::from_fn(move || memory.next().transpose())))
}

struct Memory {
    units: Units,
    origins: Origins,
    reading: Arc<Reading>,
    /// The header's source language, or else that of the first pair.
    src_lang: Option<Lang>,
}

impl Memory {
    fn next(&mut self) -> anyhow::Result<Option<Record>> {
        let Some(xml) = self.units.next()? else { return Ok(None) };
        let origin = self.origins.next(xml.number);
        if self.src_lang.is_none() {
            self.src_lang =
                unit::attribute_in(&self.units.header, "srclang").and_then(|code| code.parse().ok());
        }
        let unit = match std::str::from_utf8(&xml.bytes) {
            _ if xml.is_cut => Err((Fault::OverLimit, over_limit("the unit", xml.bytes.len()))),
            Err(_) => Err((Fault::BadField, "the unit is not UTF-8".into())),
            Ok(xml) => unit::parse(xml).map_err(|error| {
                let cause: String = error.to_string().chars().take(200).collect();
                (Fault::BadField, format!("the unit cannot be read: {cause}"))
            }),
        };
        let input = match unit {
            Ok(unit) => self.input(unit, &origin)?,
            Err(failure) => Err(failure),
        };
        Ok(Some(input.map_err(|failure| Unreadable::new(origin, failure, xml.bytes))))
    }

    fn input(&mut self, unit: Unit, origin: &str) -> anyhow::Result<Result<Input, Failure>> {
        let inputs = &self.reading.inputs;
        let (mut langs, mut variants, mut unknown) = (Vec::new(), Vec::new(), None);
        for variant in unit.variants {
            match variant.lang.parse::<Lang>() {
                Ok(lang) => {
                    langs.push(lang);
                    variants.push(variant);
                }
                Err(error) => unknown = Some(error),
            }
        }
        let (mut src, mut tgt) = match (inputs.choose(&langs), unknown) {
            (Ok(chosen), _) => chosen,
            (Err(cause @ Unchosen::TooMany), _) => {
                bail!(UsageError(format!("the unit at {origin} {}", cause.explain(&langs))))
            }
            (Err(_), Some(error)) => return Ok(Err((Fault::UnknownLanguage, error.to_string()))),
            (Err(cause), None) => {
                return Ok(Err((Fault::BadField, format!("the unit {}", cause.explain(&langs)))));
            }
        };
        let stated = unit.src_lang.and_then(|code| code.parse().ok()).or(self.src_lang);
        if inputs.langs().is_empty() && stated == Some(langs[tgt]) {
            (src, tgt) = (tgt, src);
        }
        self.src_lang.get_or_insert(langs[src]);
        let (src_lang, tgt_lang) = (langs[src], langs[tgt]);
        let [src, tgt] = [src, tgt].map(|n| std::mem::take(&mut variants[n]));
        let meta = (!unit.properties.is_empty()).then(|| serde_json::value::to_raw_value(&unit.properties));
        Ok(Ok(Input {
            id: unit.id.as_deref().filter(|id| (1..=256).contains(&id.len())).unwrap_or(origin).into(),
            src_lang,
            tgt_lang,
            body: Body::Pair { src: src.text, tgt: tgt.text },
            provenance: Provenance {
                src_url: src.url.map(Arc::from),
                tgt_url: tgt.url.map(Arc::from),
                meta: meta.transpose()?.map(Arc::from),
            },
        }))
    }
}
