//! Reads back what `clean` wrote.

use std::path::Path;

use anyhow::{Context, anyhow};
use bitextd_core::record::Pair;
use serde::Deserialize;

use super::file_size;
use crate::console::{Console, printable};
use crate::formats::text::{Hints, Line, Lines, Text};

/// Output can be several times the size of its input, and be written under other limits.
const LONGEST_LINE: usize = 256 << 20;

pub enum StoredResult {
    Pair(Box<Pair>),
    /// A record that `clean` could not read.
    Invalid,
}

pub struct ResultReader(Lines);

impl ResultReader {
    pub fn open(path: &Path) -> anyhow::Result<Self> {
        ResultReader::open_on(path, Console::default())
    }

    /// Shows how much has been read, if standard error is a terminal.
    pub fn with_progress(path: &Path, console: &Console) -> anyhow::Result<Self> {
        console.show_progress(file_size(path)?);
        ResultReader::open_on(path, console.clone())
    }

    fn open_on(path: &Path, console: Console) -> anyhow::Result<Self> {
        Ok(ResultReader(Lines::new(Text::open(path, Hints { console, ..Hints::default() })?, LONGEST_LINE)))
    }
}

impl Iterator for ResultReader {
    type Item = anyhow::Result<StoredResult>;

    fn next(&mut self) -> Option<Self::Item> {
        let line = self.0.find(|line| !line.as_ref().is_ok_and(Line::is_blank))?;
        Some(
            line.map_err(Into::into).and_then(|line| {
                outcome(&line).with_context(|| format!("{}:{}", self.0.name(), line.number))
            }),
        )
    }
}

fn outcome(line: &Line) -> anyhow::Result<StoredResult> {
    #[derive(Deserialize)]
    struct InvalidLine {
        verdict: String,
    }

    anyhow::ensure!(!line.is_cut, "the line is longer than {LONGEST_LINE} bytes");
    let text = line.text().map_err(|(_, cause)| anyhow!(cause))?;
    let cause = match serde_json::from_str(text) {
        Ok(pair) => return Ok(StoredResult::Pair(pair)),
        Err(cause) => cause,
    };
    match serde_json::from_str::<InvalidLine>(text) {
        Ok(line) if line.verdict == "invalid" => Ok(StoredResult::Invalid),
        _ if cause.is_eof() => Err(anyhow!("the line is cut short; was `bitextd clean` interrupted?")),
        _ => {
            let cause: String = cause.to_string().chars().take(200).collect();
            Err(anyhow!("the line is not output of `bitextd clean`: {}", printable(&cause)))
        }
    }
}
