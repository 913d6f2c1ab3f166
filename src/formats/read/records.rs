//! The records of a corpus: opens its files in turn, and hands each to the reader of its format.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Context;
use bitextd_core::record::Limits;

use super::context::ReadContext;
use super::options::{Format, InputOptions};
use super::record::{Record, RecordStream, no_records};
use super::{detect, json, plain, table, tmx};
use crate::console::Console;
use crate::formats::text::{file_size, is_stdin};
use crate::usage_error::UsageError;

/// Files are opened one after the other. The stream ends after an error.
pub struct Records {
    context: Arc<ReadContext>,
    paths: std::vec::IntoIter<PathBuf>,
    current: RecordStream,
    /// The size of all files together, which is unknown if one is a pipe.
    total_bytes: Option<u64>,
}

impl InputOptions {
    /// Checks the options and that the files exist. Nothing is read before the first record is asked for.
    pub fn open(&self, limits: &Limits) -> anyhow::Result<Records> {
        let usage_error = |message: &str| Err(UsageError(message.into()).into());
        let paths = self.paths();
        if self.src_lang.zip(self.tgt_lang).is_some_and(|(src, tgt)| !src.differs_from(tgt)) {
            return usage_error("--src-lang and --tgt-lang name the same language");
        }
        if self.files.is_empty() && std::io::stdin().is_terminal() {
            return usage_error("no input: name a file, or `-` to type records");
        }
        if paths.iter().filter(|path| is_stdin(path)).count() > 1 {
            return usage_error("standard input (`-`) can be read only once");
        }
        if matches!(self.format, Some(Format::Moses | Format::Documents)) && paths.len() % 2 == 1 {
            return usage_error("this --format takes files two by two: the source, then the target");
        }
        let mut total_bytes = Some(0);
        for path in &paths {
            total_bytes = total_bytes.zip(file_size(path)?).map(|(sum, size)| sum + size);
        }
        let context =
            ReadContext { options: self.clone(), limits: limits.clone(), console: Console::default() };
        Ok(Records {
            context: Arc::new(context),
            paths: paths.into_iter(),
            current: no_records(),
            total_bytes,
        })
    }
}

impl Records {
    /// Shows a progress bar, if standard error is a terminal.
    pub fn with_progress(self) -> Self {
        self.context.console.show_progress(self.total_bytes);
        self
    }

    pub fn console(&self) -> Console {
        self.context.console.clone()
    }

    fn open_file(&mut self, path: &Path) -> anyhow::Result<RecordStream> {
        let context = self.context.clone();
        let mut text = context.open(path)?;
        let format = match context.options.format {
            Some(format) => format,
            None => detect::corpus_format(path, self.paths.as_slice().first(), &mut text, &context.options)?,
        };
        match format {
            Format::Jsonl => json::read(text, context),
            Format::Tmx => tmx::read(text, context),
            Format::Tsv | Format::Csv | Format::Bicleaner | Format::Bitextor => {
                table::read(text, format, &context)
            }
            Format::Moses | Format::Documents => {
                let partner = self.paths.next().context("the second file of a pair is missing")?;
                plain::read([(path, text), (&partner, context.open(&partner)?)], format, &context)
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
            match self.open_file(&path) {
                Ok(stream) => self.current = stream,
                Err(error) => break error,
            }
        };
        self.current = no_records();
        self.paths = Default::default();
        self.context.console.end_progress();
        Some(Err(error))
    }
}
