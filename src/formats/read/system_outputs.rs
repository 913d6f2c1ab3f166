//! The outputs of several translation systems for one text: a file for each, with a translation on each line.
//!
//! Files of unequal length must be refused before a line is combined, and a pipe can be read only once. So
//! each file is first copied to a temporary one, and memory stays flat.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Seek, Write};
use std::path::Path;

use anyhow::{Context, Result};
use bitextd_core::language::Lang;

use crate::console::say;
use crate::formats::text::{Lines, Text, TextOptions};

const DISK_FAILURE: &str = "cannot keep a copy of the input in the temporary folder, which TMPDIR names";

/// A file whose lines have been counted, and can be read once more.
pub struct CountedFile {
    pub name: String,
    pub line_count: u64,
    /// How many lines were too long or not text. Each has been reported.
    pub unreadable_lines: u64,
    /// Each line is a JSON string, or null if it was unreadable.
    copy: std::io::Lines<BufReader<File>>,
}

impl CountedFile {
    pub fn read(path: &Path, lang: Lang, max_line_bytes: usize) -> Result<Self> {
        let text = Text::open(path, TextOptions { langs: vec![lang], ..TextOptions::default() })?;
        let name = text.name().to_owned();
        let mut copy = BufWriter::new(tempfile::tempfile().context(DISK_FAILURE)?);
        let mut line_count = 0;
        let mut unreadable_lines = 0;
        for line in Lines::new(text, max_line_bytes) {
            let line = line?;
            line_count += 1;
            let text = line.text().inspect_err(|(_, cause)| say!("error: {name}:{}: {cause}", line.number));
            unreadable_lines += u64::from(text.is_err());
            writeln!(copy, "{}", serde_json::to_string(&text.ok())?).context(DISK_FAILURE)?;
        }
        let mut copy = copy.into_inner().context(DISK_FAILURE)?;
        copy.rewind().context(DISK_FAILURE)?;
        Ok(CountedFile { name, line_count, unreadable_lines, copy: BufReader::new(copy).lines() })
    }

    /// The next of the counted lines, or nothing if it was unreadable.
    pub fn next_line(&mut self) -> Result<Option<String>> {
        let line = self.copy.next().context(DISK_FAILURE)?.context(DISK_FAILURE)?;
        Ok(serde_json::from_str(&line)?)
    }
}
