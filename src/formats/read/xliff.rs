//! XLIFF 1.2 and 2: a pair for each segment of a unit. Suggestions from a memory are passed over.

use std::collections::HashMap;
use std::io;

use bitextd_core::language::LangTag;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::translations::{Entry, Translations};
use super::xml::{
    InlineText, MAX_UNIT_PARTS, Markup, OriginalCodes, Units, attribute, attribute_in, parse_unit,
};
use crate::formats::text::Text;

const XLIFF: Markup =
    Markup { name: "XLIFF", root: "xliff", header: Some("file"), units: &["trans-unit", "unit"] };

pub fn entries(text: Text, limit: usize) -> impl Iterator<Item = io::Result<Entry>> + Send + 'static {
    let mut units = Units::new(text, XLIFF, limit);
    let mut langs_of_root = [None; 2];
    let mut langs_of_file = [None; 2];
    std::iter::from_fn(move || {
        let written = match units.next_unit().transpose()? {
            Ok(written) => written,
            Err(error) => return Some(Err(error)),
        };
        let langs_in =
            |tag: Vec<u8>, names: [&str; 2]| names.map(|name| attribute_in(&tag, name)?.parse().ok());
        if let Some(tag) = units.root_tag.take() {
            langs_of_root = langs_in(tag, ["srcLang", "trgLang"]);
        }
        if let Some(tag) = units.header_tag.take() {
            langs_of_file = langs_in(tag, ["source-language", "target-language"]);
        }
        let mut unit = UnitParser::default();
        let content = parse_unit(&written, |reader| unit.parse(reader));
        let langs = [0, 1].map(|side| langs_of_file[side].or(langs_of_root[side]).or(unit.langs[side]));
        Some(Ok(Entry { written, langs, content: content.map(|()| unit.translations) }))
    })
}

#[derive(Default)]
struct UnitParser {
    translations: Translations,
    /// The `xml:lang` of the source and of the target.
    langs: [Option<LangTag>; 2],
    original_codes: OriginalCodes,
    source: InlineText,
    /// XLIFF 1.2 has the source a second time, with its segments marked.
    segmented_source: InlineText,
    target: InlineText,
}

impl UnitParser {
    fn parse(&mut self, reader: &mut Reader<&[u8]>) -> anyhow::Result<()> {
        for _ in 0..MAX_UNIT_PARTS {
            loop {
                match reader.read_event()? {
                    Event::Start(tag) => break self.read_element(&tag, reader)?,
                    Event::End(tag) if tag.name().0 == "segment" => self.end_segment(),
                    Event::End(tag) if XLIFF.units.contains(&tag.name().0) => {
                        self.end_segment();
                        return Ok(());
                    }
                    Event::Eof => anyhow::bail!("its end tag is missing"),
                    _ => {}
                }
            }
        }
        anyhow::bail!("it has more than {MAX_UNIT_PARTS} elements")
    }

    fn read_element(&mut self, tag: &BytesStart, reader: &mut Reader<&[u8]>) -> anyhow::Result<()> {
        let lang = || anyhow::Ok(attribute(tag, "xml:lang")?.and_then(|code| code.parse().ok()));
        match tag.name().0 {
            "trans-unit" | "unit" => self.keep_in_meta(tag, "id")?,
            "segment" | "originalData" => {}
            "data" => {
                let code = reader.read_text(tag.name())?;
                self.original_codes.insert(attribute(tag, "id")?.unwrap_or_default(), &code);
            }
            "source" => {
                self.langs[0] = lang()?;
                self.source = InlineText::read(reader, &self.original_codes)?;
            }
            "seg-source" => self.segmented_source = InlineText::read(reader, &self.original_codes)?,
            "target" => {
                self.langs[1] = lang()?;
                self.keep_in_meta(tag, "state")?;
                self.target = InlineText::read(reader, &self.original_codes)?;
            }
            // Suggestions, and the white space between segments, have a source and a target too.
            _ => {
                reader.read_to_end(tag.name())?;
            }
        }
        Ok(())
    }

    fn keep_in_meta(&mut self, tag: &BytesStart, name: &'static str) -> anyhow::Result<()> {
        self.translations.meta.extend(attribute(tag, name)?.map(|value| (name, value)));
        Ok(())
    }

    fn end_segment(&mut self) {
        let [source, segmented, target] =
            [&mut self.source, &mut self.segmented_source, &mut self.target].map(std::mem::take);
        if segmented.segments.is_empty() || target.segments.is_empty() {
            self.translations.pairs.push([source.text, target.text]);
            return;
        }
        let mut targets: HashMap<_, _> = target.segments.into_iter().collect();
        for (id, range) in segmented.segments {
            let translation = &target.text[targets.remove(&id).unwrap_or_default()];
            self.translations.pairs.push([segmented.text[range].into(), translation.into()]);
        }
    }
}
