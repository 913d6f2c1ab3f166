//! Reads the units of a translation memory.

use std::collections::BTreeMap;
use std::io;

use quick_xml::Reader;
use quick_xml::events::Event;

use crate::formats::read::record::Failure;
use crate::formats::read::xml::{
    MAX_UNIT_PARTS, Markup, Units, attribute, attribute_in, element_text, parse_unit,
};
use crate::formats::text::{Line, Text};

const TMX: Markup = Markup { name: "TMX", root: "tmx", header: Some("header"), units: &["tu"] };

#[derive(Default)]
pub struct Unit {
    pub id: Option<String>,
    pub src_lang: Option<String>,
    pub variants: Vec<Variant>,
    /// The values of the unit's own `<prop>` elements, by type.
    pub properties: BTreeMap<String, Vec<String>>,
}

#[derive(Default)]
pub struct Variant {
    pub lang: String,
    pub text: String,
    /// Bitextor and ParaCrawl write it as a `source-document` property.
    pub url: Option<String>,
}

pub struct Memory {
    units: Units,
    /// The source language that the header names.
    pub src_lang: Option<String>,
    is_from_omegat: bool,
}

impl Memory {
    pub fn new(text: Text, limit: usize) -> Self {
        Memory { units: Units::new(text, TMX, limit), src_lang: None, is_from_omegat: false }
    }

    /// The next unit, as it stands in the file and as it is parsed.
    pub fn next_unit(&mut self) -> io::Result<Option<(Line, Result<Unit, Failure>)>> {
        let Some(xml) = self.units.next_unit()? else { return Ok(None) };
        if let Some(header) = self.units.header_tag.take() {
            self.src_lang = attribute_in(&header, "srclang");
            self.is_from_omegat =
                attribute_in(&header, "creationtool").is_some_and(|tool| tool.contains("OmegaT"));
        }
        let mut unit = parse_unit(&xml, parse_elements);
        if self.is_from_omegat {
            for variant in unit.iter_mut().flat_map(|unit| &mut unit.variants) {
                variant.text = without_omegat_tags(&variant.text);
            }
        }
        Ok(Some((xml, unit)))
    }
}

fn parse_elements(reader: &mut Reader<&[u8]>) -> anyhow::Result<Unit> {
    let mut unit = Unit::default();
    let mut variant = None;
    let mut property_count = 0;
    loop {
        anyhow::ensure!(
            unit.variants.len() + property_count <= MAX_UNIT_PARTS,
            "it has more than {MAX_UNIT_PARTS} variants and properties"
        );
        match reader.read_event()? {
            Event::Start(tag) => match (tag.name().0, &mut variant) {
                ("tu", _) => {
                    unit.id = attribute(&tag, "tuid")?;
                    unit.src_lang = attribute(&tag, "srclang")?;
                }
                ("tuv", _) => {
                    // TMX 1.1 calls the attribute `lang`.
                    let lang = attribute(&tag, "xml:lang")?.or(attribute(&tag, "lang")?);
                    variant = Some(Variant { lang: lang.unwrap_or_default(), ..Variant::default() });
                }
                ("seg", Some(variant)) => variant.text = element_text(reader)?,
                ("prop", owner) => match (attribute(&tag, "type")?, element_text(reader)?, owner) {
                    (Some(kind), value, None) => {
                        unit.properties.entry(kind).or_default().push(value);
                        property_count += 1;
                    }
                    (Some(kind), url, Some(variant)) if kind == "source-document" => {
                        variant.url.get_or_insert(url.trim().into());
                    }
                    _ => {}
                },
                _ => {}
            },
            Event::End(tag) if tag.name().0 == "tuv" => unit.variants.extend(variant.take()),
            Event::End(tag) if tag.name().0 == "tu" => return Ok(unit),
            Event::Eof => anyhow::bail!("</tu> is missing"),
            _ => {}
        }
    }
}

/// OmegaT writes formatting into the text, as letters and a number: `<f0>`, `</f0>`, `<br1/>`.
fn without_omegat_tags(text: &str) -> String {
    let mut pieces = text.split('<');
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let name_and_rest = piece.split_once('>').and_then(|(tag, rest)| {
            let tag = tag.trim_matches('/');
            let name = tag.trim_end_matches(|c: char| c.is_ascii_digit());
            let is_tag =
                (1..tag.len()).contains(&name.len()) && name.chars().all(|c| c.is_ascii_alphabetic());
            is_tag.then_some((name, rest))
        });
        plain.extend(match name_and_rest {
            Some(("br" | "tab", rest)) => [" ", rest],
            Some((_, rest)) => ["", rest],
            None => ["<", piece],
        });
    }
    plain
}
