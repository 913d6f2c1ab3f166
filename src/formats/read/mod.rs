//! Input files of any format, as one stream of records.

mod detect;
pub mod domains;
mod inputs;
mod json;
mod plain;
mod results;
mod table;
pub mod test_sets;
#[cfg(test)]
mod tests;
mod tmx;
mod whole_file;

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, bail};
use bitextd_core::record::{Fault, Input, Invalid, Limits};

pub use self::inputs::{Column, Format, InputOptions, Quotes};
pub use self::results::{ResultReader, StoredResult};
use super::text::{Hints, Text, is_stdin, name_of};
use crate::console::Console;
use crate::usage_error::UsageError;

pub type Record = Result<Input, Unreadable>;

#[derive(Debug)]
pub struct Unreadable {
    pub invalid: Invalid,
    /// The line or the unit as it stood in the file, cut at `limits.record_bytes`.
    pub bytes: Vec<u8>,
}

/// What is wrong with a record, before it is known where the record is.
type Failure = (Fault, String);

impl Unreadable {
    fn new(origin: String, (fault, mut error): Failure, bytes: Vec<u8>) -> Self {
        if fault != Fault::OverLimit && std::str::from_utf8(&bytes).is_err() {
            error += "; if the whole file has another encoding, name it with --encoding";
        }
        Unreadable { invalid: Invalid::new(origin, fault, error), bytes }
    }
}

/// The records of one file, or of one pair of files.
type Stream = Box<dyn Iterator<Item = anyhow::Result<Record>> + Send>;

/// What every reader is given.
struct Reading {
    inputs: InputOptions,
    limits: Limits,
    console: Console,
}

impl Reading {
    fn hints(&self, path: &Path) -> Hints {
        let langs = detect::lang_in_name(path).map_or_else(|| self.inputs.langs(), |lang| vec![lang]);
        Hints { encoding: self.inputs.encoding, langs, console: self.console.clone() }
    }

    fn open(&self, path: &Path) -> anyhow::Result<Text> {
        Text::open(path, self.hints(path))
    }
}

/// Files are opened one after the other. The stream ends after an error.
pub struct Records {
    reading: Arc<Reading>,
    paths: std::vec::IntoIter<PathBuf>,
    current: Stream,
    /// Of all files, unless one is a pipe.
    size: Option<u64>,
}

impl InputOptions {
    pub fn open(&self, limits: &Limits) -> anyhow::Result<Records> {
        let wrong = |message: &str| Err(UsageError(message.into()).into());
        let paths = self.paths();
        if self.src_lang.is_some() && self.src_lang == self.tgt_lang {
            return wrong("--src-lang and --tgt-lang name the same language");
        }
        if self.files.is_empty() && std::io::stdin().is_terminal() {
            return wrong("no input: name a file, or `-` to type records");
        }
        if paths.iter().filter(|path| is_stdin(path)).count() > 1 {
            return wrong("standard input (`-`) can be read only once");
        }
        if matches!(self.format, Some(Format::Moses | Format::Documents)) && paths.len() % 2 == 1 {
            return wrong("this --format takes files two by two: the source, then the target");
        }
        let mut size = Some(0);
        for path in &paths {
            size = size.zip(file_size(path)?).map(|(sum, size)| sum + size);
        }
        let reading = Reading { inputs: self.clone(), limits: limits.clone(), console: Console::default() };
        Ok(Records { reading: Arc::new(reading), paths: paths.into_iter(), current: nothing(), size })
    }
}

/// The size of a regular file. A pipe has none, and can be read only once.
pub fn file_size(path: &Path) -> anyhow::Result<Option<u64>> {
    if is_stdin(path) {
        return Ok(None);
    }
    let found = path.metadata().with_context(|| format!("cannot open {}", name_of(path)))?;
    if found.is_dir() {
        bail!("{} is a folder; name the files in it", name_of(path));
    }
    Ok(found.is_file().then_some(found.len()))
}

fn nothing() -> Stream {
    Box::new(std::iter::empty())
}

impl Records {
    /// Shows a progress bar, if standard error is a terminal.
    pub fn with_progress(self) -> Self {
        self.reading.console.show_progress(self.size);
        self
    }

    pub fn console(&self) -> Console {
        self.reading.console.clone()
    }

    fn start(&mut self, path: &Path) -> anyhow::Result<Stream> {
        let reading = self.reading.clone();
        let mut text = reading.open(path)?;
        let format = match reading.inputs.format {
            Some(format) => format,
            None => detect::format(path, self.paths.as_slice().first(), &mut text, &reading.inputs)?,
        };
        match format {
            Format::Jsonl => json::read(text, reading),
            Format::Tmx => tmx::read(text, reading),
            Format::Tsv | Format::Csv | Format::Bicleaner | Format::Bitextor => {
                table::read(text, format, &reading)
            }
            Format::Moses | Format::Documents => {
                let partner = self.paths.next().context("the second file of a pair is missing")?;
                plain::read([(path, text), (&partner, reading.open(&partner)?)], format, &reading)
            }
        }
    }
}

impl Iterator for Records {
    type Item = anyhow::Result<Record>;

    fn next(&mut self) -> Option<Self::Item> {
        let error = loop {
            match self.current.next() {
                Some(Ok(record)) => return Some(Ok(record)),
                Some(Err(error)) => break error,
                None => {}
            }
            let path = self.paths.next()?;
            match self.start(&path) {
                Ok(stream) => self.current = stream,
                Err(error) => break error,
            }
        };
        (self.current, self.paths) = (nothing(), Default::default());
        self.reading.console.end_progress();
        Some(Err(error))
    }
}

/// Names records by their line. In XML and JSON several may share one: `file:1`, `file:1.2`, …
struct Origins {
    name: String,
    line: u64,
    on_this_line: u64,
}

impl Origins {
    fn new(text: &Text) -> Self {
        Origins { name: text.name().into(), line: 0, on_this_line: 0 }
    }

    fn next(&mut self, line: u64) -> String {
        self.on_this_line = if line == self.line { self.on_this_line + 1 } else { 1 };
        self.line = line;
        match self.on_this_line {
            1 => format!("{}:{line}", self.name),
            nth => format!("{}:{line}.{nth}", self.name),
        }
    }
}
