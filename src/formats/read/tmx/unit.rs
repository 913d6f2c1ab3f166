//! Parses one translation unit.

use std::collections::BTreeMap;

use bitextd_core::record::Fault;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::formats::read::record::Failure;
use crate::formats::text::{Line, over_limit};

/// Inline elements that hold the markup of the original file, and no text of the segment.
const INLINE_CODES: [&str; 5] = ["bpt", "ept", "it", "ph", "ut"];

/// A variant or a property takes far more memory than its shortest spelling takes bytes.
const MAX_UNIT_PARTS: usize = 10_000;

#[derive(Default)]
pub struct Unit {
    pub id: Option<String>,
    pub src_lang: Option<String>,
    pub variants: Vec<Variant>,
    /// The unit's own `<prop>` elements, by type.
    pub properties: BTreeMap<String, String>,
}

#[derive(Default)]
pub struct Variant {
    pub lang: String,
    pub text: String,
    /// Bitextor and ParaCrawl write it as a `source-document` property.
    pub url: Option<String>,
}

pub fn parse_unit(xml: &Line) -> Result<Unit, Failure> {
    if xml.is_cut {
        return Err((Fault::OverLimit, over_limit("the unit", xml.bytes.len())));
    }
    let Ok(xml) = std::str::from_utf8(&xml.bytes) else {
        return Err((Fault::BadField, "the unit is not UTF-8".into()));
    };
    parse_elements(xml).map_err(|error| {
        let cause: String = error.to_string().chars().take(200).collect();
        (Fault::BadField, format!("the unit cannot be read: {cause}"))
    })
}

fn parse_elements(xml: &str) -> anyhow::Result<Unit> {
    let mut reader = Reader::from_str(xml);
    // Hand-edited files have a bare `&`, which can mean only itself.
    reader.config_mut().allow_dangling_amp = true;
    reader.config_mut().expand_empty_elements = true;
    let mut unit = Unit::default();
    let mut variant = None;
    loop {
        anyhow::ensure!(
            unit.variants.len() + unit.properties.len() <= MAX_UNIT_PARTS,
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
                ("seg", Some(variant)) => variant.text = element_text(&mut reader)?,
                ("prop", owner) => match (attribute(&tag, "type")?, element_text(&mut reader)?, owner) {
                    (Some(kind), value, None) => drop(unit.properties.insert(kind, value)),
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

/// The value of an attribute in a lone start tag.
pub fn attribute_in(tag: &[u8], name: &str) -> Option<String> {
    match Reader::from_str(std::str::from_utf8(tag).ok()?).read_event().ok()? {
        Event::Start(tag) | Event::Empty(tag) => attribute(&tag, name).ok()?,
        _ => None,
    }
}

fn attribute(tag: &BytesStart, name: &str) -> anyhow::Result<Option<String>> {
    let Some(attribute) = tag.try_get_attribute(name)? else { return Ok(None) };
    Ok(Some(attribute.normalized_value(XmlVersion::Implicit1_0)?.into_owned()))
}

/// The text up to the end of the element that was just opened, without inline codes.
fn element_text(reader: &mut Reader<&[u8]>) -> anyhow::Result<String> {
    let mut text = String::new();
    let mut depth = 0;
    loop {
        match reader.read_event()? {
            Event::Text(part) => text.push_str(&part),
            Event::CData(part) => text.push_str(&part),
            Event::GeneralRef(reference) => push_reference(&reference, &mut text)?,
            Event::Start(tag) if INLINE_CODES.contains(&tag.name().0) => {
                let code = reader.read_text(tag.name())?.to_ascii_lowercase();
                let is_break = code.contains("&lt;br") || ["\\line", "\\tab", "\\par"].contains(&code.trim());
                if is_break || attribute(&tag, "type")?.is_some_and(|kind| kind == "lb") {
                    text.push(' ');
                }
            }
            Event::Start(_) => depth += 1,
            Event::End(_) if depth > 0 => depth -= 1,
            Event::End(_) | Event::Eof => return Ok(text),
            _ => {}
        }
    }
}

/// Appends what an entity or a character reference stands for.
fn push_reference(reference: &BytesRef, text: &mut String) -> anyhow::Result<()> {
    if let Some(c) = reference.resolve_char_ref()? {
        text.push(c);
    } else if let Some(replacement) = resolve_xml_entity(reference) {
        text.push_str(replacement);
    } else {
        let written = format!("&{};", &**reference);
        let decoded = html_escape::decode_html_entities(&written);
        // "AT&T; and" is text with a bare ampersand, but a name could stand for anything.
        let is_name = reference.chars().all(|c| c.is_alphanumeric() || "_-.:".contains(c));
        anyhow::ensure!(
            decoded != written || !is_name,
            "it uses the entity {written}, and entities are never loaded"
        );
        text.push_str(&decoded);
    }
    Ok(())
}
