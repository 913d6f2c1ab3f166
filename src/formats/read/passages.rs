//! All the text in a file of any format, whatever its languages and columns. Test sets and domain
//! texts are read this way.
//!
//! The format is detected, and the file cut up, by the code that reads a corpus. But here a record
//! that cannot be read is an error, since a test sentence that is lost would leak into training.

use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, anyhow, ensure};
use serde::de::IgnoredAny;

use super::archive::is_paperwork;
use super::json::JsonValues;
use super::options::{Format, InputOptions};
use super::parquet::JsonRows;
use super::record::Failure;
use super::source::{Content, Source};
use super::table::{self, Table, TableRow};
use super::tmx::Memory;
use super::translations::Entry;
use super::{detect, po, subtitles, wmt, workbook, xliff, xml};
use crate::console::Console;
use crate::formats::text::{Line, Lines, Text, TextOptions, is_stdin};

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
        let mut passages = Passages::default();
        passages.add_source(&Source::file(path))?;
        Ok(passages)
    }

    fn add_source(&mut self, source: &Source) -> anyhow::Result<()> {
        let langs = Vec::from_iter(source.lang.map(|tag| tag.lang));
        let options = TextOptions { langs, console: Console::silent(), ..TextOptions::default() };
        match source.open_refusing_warc(options)? {
            Content::Text(text) => self.add_text(source, text.refusing_undecodable_bytes()),
            Content::Archive(members) => {
                let mut members = members.iter().filter(|member| !is_paperwork(&member.path));
                members.try_for_each(|member| {
                    self.add_source(member).with_context(|| format!("in {}", member.name))
                })
            }
            Content::Workbook(stored) => {
                workbook::for_each_sheet(&source.name, &stored, MAX_BYTES, |_, rows| {
                    self.add_table(table::open_sheet(rows, &InputOptions::default())?)
                })
            }
            Content::Parquet(stored) => JsonRows::open(&source.name, &stored, MAX_BYTES)?
                .try_for_each(|row| self.add_json_value(&row?)),
        }
    }

    fn add_text(&mut self, source: &Source, mut text: Text) -> anyhow::Result<()> {
        let options = InputOptions::default();
        let head = text.peek(|_| false)?;
        let has_segments = wmt::is_segment_markup(head);
        match if has_segments { Some(Format::WmtSgml) } else { detect::lone_file_format(&source.path, head) }
        {
            Some(Format::WmtSgml | Format::WmtXml) => {
                wmt::segments(text)?.into_iter().try_for_each(|segment| self.add(segment.text))
            }
            Some(Format::Jsonl) => self.add_json(text),
            // OPUS has a list of links in XML beside its texts.
            Some(Format::Tmx) if xml::root_name(head).is_some_and(|root| root == "cesalign") => Ok(()),
            Some(Format::Tmx) => self.add_tmx(text),
            Some(Format::Xliff) => self.add_entries(xliff::entries(text, MAX_BYTES)),
            Some(Format::Po) => self.add_entries(po::entries(text, &source.path, &options, MAX_BYTES)),
            Some(Format::Subtitles) => self.add_subtitles(source, text),
            Some(format @ (Format::Tsv | Format::Csv | Format::Bicleaner | Format::Bitextor)) => {
                table::open_text(text, format, &options, MAX_BYTES)?
                    .map_or(Ok(()), |table| self.add_table(table))
            }
            Some(Format::Moses | Format::Documents) | None => self.add_lines(text),
        }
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
                self.add_json_value(&value)?;
            }
        }
        Ok(())
    }

    fn add_json_value(&mut self, value: &Line) -> anyhow::Result<()> {
        let json = value.text().map_err(at_line(value.number))?;
        serde_json::from_str::<IgnoredAny>(json)
            .map_err(|error| anyhow!("line {} is not JSON: {error}", value.number))?;
        self.add_strings(json).with_context(|| format!("line {}", value.number))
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
        let mut memory = Memory::new(text, MAX_BYTES);
        while let Some((xml, unit)) = memory.next_unit()? {
            for variant in unit.map_err(at_line(xml.number))?.variants {
                self.add(variant.text)?;
            }
        }
        Ok(())
    }

    fn add_entries(&mut self, entries: impl Iterator<Item = io::Result<Entry>>) -> anyhow::Result<()> {
        for entry in entries {
            let Entry { written, content, .. } = entry?;
            for text in content.map_err(at_line(written.number))?.pairs.into_iter().flatten() {
                self.add(text)?;
            }
        }
        Ok(())
    }

    fn add_subtitles(&mut self, source: &Source, text: Text) -> anyhow::Result<()> {
        let file = io::read_to_string(text.take(MAX_BYTES as u64 + 1))?;
        ensure!(file.len() <= MAX_BYTES, "it has more than {} MiB", MAX_BYTES >> 20);
        subtitles::spoken_text(&file, source.lang.map(|tag| tag.lang))
            .lines()
            .try_for_each(|line| self.add(line.into()))
    }

    fn add_table(&mut self, table: Table<impl Iterator<Item = io::Result<TableRow>>>) -> anyhow::Result<()> {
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
