//! Reads back what `clean` or the Spark job wrote.

use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow};
use bitextd_core::record::Pair;
use serde::Deserialize;

use super::spark_output::{self, SparkRows};
use crate::console::{Console, printable};
use crate::formats::text::{Line, Lines, Text, TextOptions, file_size};

/// Output can be several times the size of its input, and be written under other limits.
const MAX_LINE_BYTES: usize = 256 << 20;

pub enum StoredResult {
    Pair(Box<Pair>),
    /// A record that `clean` could not read.
    Invalid,
}

/// The lines of a file that `clean` wrote, or the rows of the Spark job's folder, one result for each.
pub enum ResultReader {
    File(Box<Lines>),
    Folder(Box<SparkRows>),
}

impl ResultReader {
    pub fn open(path: &Path) -> anyhow::Result<Self> {
        ResultReader::open_with_console(path, Console::default())
    }

    /// Opens the files in turn, after making sure that all are there. Shows how much of them has been read,
    /// if standard error is a terminal.
    pub fn each_with_progress(
        paths: &[PathBuf],
        console: &Console,
    ) -> anyhow::Result<impl Iterator<Item = anyhow::Result<Self>>> {
        let sizes = paths.iter().map(|path| size_for_progress(path)).collect::<anyhow::Result<Vec<_>>>()?;
        console.show_progress(sizes.into_iter().sum());
        Ok(paths.iter().map(|path| ResultReader::open_with_console(path, console.clone())))
    }

    fn open_with_console(path: &Path, console: Console) -> anyhow::Result<Self> {
        if path.is_dir() {
            return Ok(ResultReader::Folder(Box::new(SparkRows::open(path)?)));
        }
        let text = Text::open(path, TextOptions { console, ..TextOptions::default() })?;
        Ok(ResultReader::File(Box::new(Lines::new(text, MAX_LINE_BYTES))))
    }
}

/// A folder's size says nothing of how far its reader has come.
fn size_for_progress(path: &Path) -> anyhow::Result<Option<u64>> {
    if path.is_dir() { SparkRows::open(path).map(|_| None) } else { file_size(path) }
}

impl Iterator for ResultReader {
    type Item = anyhow::Result<StoredResult>;

    fn next(&mut self) -> Option<Self::Item> {
        match self {
            ResultReader::File(lines) => {
                let line = lines.find(|line| !line.as_ref().is_ok_and(Line::is_blank))?;
                Some(line.map_err(Into::into).and_then(|line| {
                    parse_result(&line).with_context(|| format!("{}:{}", lines.name(), line.number))
                }))
            }
            ResultReader::Folder(rows) => rows.next_with(|row| parse_result(&spark_output::as_line(row)?)),
        }
    }
}

fn parse_result(line: &Line) -> anyhow::Result<StoredResult> {
    #[derive(Deserialize)]
    struct InvalidLine {
        verdict: String,
    }

    anyhow::ensure!(!line.is_cut, "the line is longer than {MAX_LINE_BYTES} bytes");
    let text = line.text().map_err(|(_, cause)| anyhow!(cause))?;
    let cause = match serde_json::from_str(text) {
        Ok(pair) => return Ok(StoredResult::Pair(pair)),
        Err(cause) => cause,
    };
    match serde_json::from_str::<InvalidLine>(text) {
        Ok(line) if line.verdict == "invalid" => Ok(StoredResult::Invalid),
        Err(error) if error.is_eof() => Err(anyhow!(
            "the line is cut short, so the result is not whole; if `bitextd clean` was interrupted, run it again"
        )),
        _ => {
            let cause: String = cause.to_string().chars().take(200).collect();
            Err(anyhow!("the line is not output of `bitextd clean`: {}", printable(&cause)))
        }
    }
}
