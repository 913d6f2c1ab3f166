//! All the text in a file of any format, whatever its languages and columns. Test sets and domain
//! texts are read this way.
//!
//! The format is detected, and the file cut up, by the code that reads a corpus. But here a record
//! that cannot be read is an error, since a test sentence that is lost would leak into training.

use std::path::Path;

use anyhow::{Context, anyhow, ensure};
use serde::de::IgnoredAny;

use super::file_name::lang_in_name;
use super::json::JsonValues;
use super::options::{Format, InputOptions};
use super::record::Failure;
use super::table::Table;
use super::tmx::{Units, parse_unit};
use super::{detect, segments};
use crate::console::Console;
use crate::formats::text::{Lines, Text, TextOptions, is_stdin};

/// All passages of a file are held in memory. The largest public test sets have a few megabytes.
const MAX_BYTES: usize = 256 << 20;

#[derive(Default)]
pub struct Passages {
    /// Every line, cell, string or segment.
    pub texts: Vec<String>,
    /// The lines of a table as they stand in the file. Prose can look like a table, and then these
    /// are its sentences.
    pub table_lines: Vec<String>,
    bytes: usize,
}

impl Passages {
    pub fn read(path: &Path) -> anyhow::Result<Self> {
        ensure!(!is_stdin(path), "it must be a file, not standard input");
        let langs = Vec::from_iter(lang_in_name(path).map(|tag| tag.lang));
        let options = TextOptions { encoding: None, langs, console: Console::silent() };
        let mut text = Text::open(path, options)?.refusing_undecodable_bytes();
        let head = text.peek(|_| false)?;
        let mut passages = Passages::default();
        if segments::is_segment_markup(head) {
            for segment in segments::read(text, MAX_BYTES)? {
                passages.add(segment)?;
            }
            return Ok(passages);
        }
        match detect::lone_file_format(path, head) {
            Some(Format::Jsonl) => passages.add_json(text)?,
            Some(Format::Tmx) => passages.add_tmx(text)?,
            Some(format @ (Format::Tsv | Format::Csv | Format::Bicleaner | Format::Bitextor)) => {
                passages.add_table(text, format)?
            }
            Some(Format::Moses | Format::Documents) | None => passages.add_lines(text)?,
        }
        Ok(passages)
    }

    fn add(&mut self, text: String) -> anyhow::Result<()> {
        self.count(&text)?;
        self.texts.push(text);
        Ok(())
    }

    fn count(&mut self, text: &str) -> anyhow::Result<()> {
        self.bytes += text.len() + size_of::<String>();
        ensure!(self.bytes <= MAX_BYTES, "it has more than {} MiB", MAX_BYTES >> 20);
        Ok(())
    }

    fn add_lines(&mut self, text: Text) -> anyhow::Result<()> {
        for line in Lines::new(text, MAX_BYTES).without_blanks() {
            let line = line?;
            self.add(line.text().map_err(at_line(line.number))?.into())?;
        }
        Ok(())
    }

    fn add_json(&mut self, text: Text) -> anyhow::Result<()> {
        let mut values = JsonValues::new(text, MAX_BYTES);
        while let Some(value) = values.next_value()? {
            if !value.is_blank() {
                let json = value.text().map_err(at_line(value.number))?;
                serde_json::from_str::<IgnoredAny>(json)
                    .map_err(|error| anyhow!("line {} is not JSON: {error}", value.number))?;
                self.add_strings(json).with_context(|| format!("line {}", value.number))?;
            }
        }
        Ok(())
    }

    /// Adds every string of valid JSON that is not a key. A tree of it could take thirty times its size.
    fn add_strings(&mut self, mut json: &str) -> anyhow::Result<()> {
        while let Some(start) = json.find('"') {
            let mut strings = serde_json::Deserializer::from_str(&json[start..]).into_iter::<String>();
            let Some(text) = strings.next().transpose()? else { break };
            json = &json[start + strings.byte_offset()..];
            if !json.trim_start().starts_with(':') {
                self.add(text)?;
            }
        }
        Ok(())
    }

    fn add_tmx(&mut self, text: Text) -> anyhow::Result<()> {
        let mut units = Units::new(text, MAX_BYTES);
        while let Some(xml) = units.next_unit()? {
            for variant in parse_unit(&xml).map_err(at_line(xml.number))?.variants {
                self.add(variant.text)?;
            }
        }
        Ok(())
    }

    fn add_table(&mut self, text: Text, format: Format) -> anyhow::Result<()> {
        let Some(table) = Table::open(text, format, &InputOptions::default(), MAX_BYTES)? else {
            return Ok(());
        };
        for row in table.into_text_rows() {
            let row = row?;
            for cell in row.cells.map_err(at_line(row.number))? {
                self.add(cell)?;
            }
            for line in String::from_utf8_lossy(&row.bytes).lines().filter(|line| !line.is_empty()) {
                self.count(line)?;
                self.table_lines.push(line.into());
            }
        }
        Ok(())
    }
}

fn at_line(number: u64) -> impl Fn(Failure) -> anyhow::Error {
    move |(_, cause)| {
        let advice = if cause.contains("not UTF-8") { "; save the file as UTF-8" } else { "" };
        anyhow!("line {number}: {cause}{advice}")
    }
}
