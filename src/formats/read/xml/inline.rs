//! The text of an element of TMX or XLIFF, without the inline codes of the original file.

use std::collections::HashMap;
use std::ops::Range;

use quick_xml::Reader;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};

use super::breaks::{is_break_code, is_break_type};
use super::elements::{MAX_UNIT_PARTS, attribute};

/// Inline elements that stand for markup of the original file, and hold no text of the segment.
const INLINE_CODES: [&str; 10] = ["bpt", "ept", "it", "ph", "ut", "x", "bx", "ex", "sc", "ec"];

/// Whether each code in the `<originalData>` of an XLIFF 2 unit is a break, by its id.
#[derive(Default)]
pub struct OriginalCodes(HashMap<String, bool>);

impl OriginalCodes {
    pub fn insert(&mut self, id: String, escaped_code: &str) {
        self.0.insert(id, is_break_code(escaped_code));
    }
}

#[derive(Default)]
pub struct InlineText {
    pub text: String,
    /// The id and the place of each segment that XLIFF 1.2 marks in the text.
    pub segments: Vec<(String, Range<usize>)>,
    /// The text so far ends at a code that does not say what it stands for.
    follows_unknown_code: bool,
}

/// The text up to the end of the element that was just opened.
pub fn element_text(reader: &mut Reader<&[u8]>) -> anyhow::Result<String> {
    Ok(InlineText::read(reader, &OriginalCodes::default())?.text)
}

impl InlineText {
    /// Reads up to the end of the element that was just opened.
    pub fn read(reader: &mut Reader<&[u8]>, original_codes: &OriginalCodes) -> anyhow::Result<Self> {
        let mut inline = InlineText::default();
        let mut depth = 0;
        let mut depth_of_segment = None;
        loop {
            match reader.read_event()? {
                Event::Text(part) => inline.push(&part),
                Event::CData(part) => inline.push(&part),
                Event::GeneralRef(reference) => inline.push(&resolve(&reference)?),
                Event::Start(tag) if INLINE_CODES.contains(&tag.name().0) => {
                    let code = reader.read_text(tag.name())?;
                    inline.pass_code(&tag, &code, original_codes)?;
                }
                Event::Start(tag) => {
                    match attribute(&tag, "mtype")?.as_deref() {
                        // Trados keeps the text that a reviewer has deleted.
                        Some("x-sdl-deleted") => {
                            reader.read_to_end(tag.name())?;
                            continue;
                        }
                        Some("seg") if depth_of_segment.is_none() => {
                            inline.start_segment(&tag)?;
                            depth_of_segment = Some(depth);
                        }
                        _ if tag.name().0 == "cp" => inline.push(" "),
                        _ => {}
                    }
                    depth += 1;
                }
                Event::End(_) if depth > 0 => {
                    depth -= 1;
                    if depth_of_segment.take_if(|own| *own == depth).is_some()
                        && let Some((_, range)) = inline.segments.last_mut()
                    {
                        range.end = inline.text.len();
                    }
                }
                Event::End(_) | Event::Eof => return Ok(inline),
                _ => {}
            }
        }
    }

    fn push(&mut self, part: &str) {
        // No word has a capital after a small letter or a stop, so such a code stood between two.
        if std::mem::take(&mut self.follows_unknown_code)
            && part.starts_with(char::is_uppercase)
            && self.text.ends_with(|c: char| c.is_lowercase() || ".,:;!?".contains(c))
        {
            self.text.push(' ');
        }
        self.text.push_str(part);
    }

    fn pass_code(
        &mut self,
        tag: &BytesStart,
        code: &str,
        original_codes: &OriginalCodes,
    ) -> anyhow::Result<()> {
        let mut is_break = is_break_code(code);
        let mut is_known = !code.is_empty();
        for name in ["type", "ctype", "subType"] {
            if let Some(code_type) = attribute(tag, name)? {
                is_break |= is_break_type(&code_type);
                // Trados gives a number for a type.
                is_known |= code_type.contains(char::is_alphabetic);
            }
        }
        for name in ["equiv-text", "equiv"] {
            is_break |= attribute(tag, name)?.is_some_and(|equivalent| is_break_code(&equivalent));
        }
        if let Some(original_is_break) = attribute(tag, "dataRef")?.and_then(|id| original_codes.0.get(&id)) {
            is_break |= original_is_break;
            is_known = true;
        }
        if is_break {
            self.push(" ");
        }
        self.follows_unknown_code |= !is_known && ["ph", "x"].contains(&tag.name().0);
        Ok(())
    }

    fn start_segment(&mut self, tag: &BytesStart) -> anyhow::Result<()> {
        anyhow::ensure!(self.segments.len() < MAX_UNIT_PARTS, "it has more than {MAX_UNIT_PARTS} segments");
        let id = attribute(tag, "mid")?.unwrap_or_else(|| self.segments.len().to_string());
        self.segments.push((id, self.text.len()..self.text.len()));
        Ok(())
    }
}

/// What an entity or a character reference stands for.
fn resolve(reference: &BytesRef) -> anyhow::Result<String> {
    if let Some(c) = reference.resolve_char_ref()? {
        return Ok(c.into());
    }
    if let Some(replacement) = resolve_xml_entity(reference) {
        return Ok(replacement.into());
    }
    let written = format!("&{};", &**reference);
    let decoded = html_escape::decode_html_entities(&written);
    // "AT&T; and" is text with a bare ampersand, but a name could stand for anything.
    let is_name = reference.chars().all(|c| c.is_alphanumeric() || "_-.:".contains(c));
    anyhow::ensure!(
        decoded != written || !is_name,
        "it uses the entity {written}, and entities are never loaded"
    );
    Ok(decoded.into_owned())
}
