//! Parses a unit, and reads names and attributes.

use bitextd_core::record::Fault;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::formats::read::record::Failure;
use crate::formats::text::{Line, over_limit};

/// A variant, a segment or a property takes far more memory than its shortest spelling takes bytes.
pub const MAX_UNIT_PARTS: usize = 10_000;

/// The name of the first element in lower case, if the file starts as XML, SGML or HTML does.
pub fn root_name(head: &[u8]) -> Option<String> {
    let start = head.trim_ascii_start();
    if !start.starts_with(b"<") {
        return None;
    }
    let mut reader = Reader::from_str(start.utf8_chunks().next()?.valid());
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) => return Some(tag.name().0.to_ascii_lowercase()),
            Event::Text(text) if !text.trim().is_empty() => return None,
            Event::Eof => return None,
            _ => {}
        }
    }
}

pub fn parse_unit<T>(
    xml: &Line,
    parse_elements: impl FnOnce(&mut Reader<&[u8]>) -> anyhow::Result<T>,
) -> Result<T, Failure> {
    if xml.is_cut {
        return Err((Fault::OverLimit, over_limit("the unit", xml.bytes.len())));
    }
    let Ok(xml) = std::str::from_utf8(&xml.bytes) else {
        return Err((Fault::BadField, "the unit is not UTF-8".into()));
    };
    let mut reader = Reader::from_str(xml);
    // Hand-edited files have a bare `&`, which can mean only itself.
    reader.config_mut().allow_dangling_amp = true;
    reader.config_mut().expand_empty_elements = true;
    parse_elements(&mut reader).map_err(|error| {
        let cause: String = error.to_string().chars().take(200).collect();
        (Fault::BadField, format!("the unit cannot be read: {cause}"))
    })
}

/// The value of an attribute in a lone start tag.
pub fn attribute_in(tag: &[u8], name: &str) -> Option<String> {
    match Reader::from_str(std::str::from_utf8(tag).ok()?).read_event().ok()? {
        Event::Start(tag) | Event::Empty(tag) => attribute(&tag, name).ok()?,
        _ => None,
    }
}

pub fn attribute(tag: &BytesStart, name: &str) -> anyhow::Result<Option<String>> {
    let Some(attribute) = tag.try_get_attribute(name)? else { return Ok(None) };
    Ok(Some(attribute.normalized_value(XmlVersion::Implicit1_0)?.into_owned()))
}
