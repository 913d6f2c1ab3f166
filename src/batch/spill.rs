//! A temporary file of byte strings, for text that must wait and should not do so in memory.
//!
//! The file has no name, so it goes with the process however that ends.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::os::unix::fs::FileExt;
use std::path::Path;

use anyhow::Context;

use crate::formats::text::name_of;

const BUFFER_BYTES: usize = 256 << 10;

/// Appends entries to the file, each after its length in eight bytes.
pub struct SpillWriter {
    file: BufWriter<File>,
    length: u64,
    /// What to say when the disk is full.
    failure_message: String,
}

/// Where one entry lies in its file.
#[derive(Clone, Copy)]
pub struct SpillLocation {
    offset: u64,
    length: u64,
}

impl SpillWriter {
    pub fn new(folder: &Path) -> anyhow::Result<Self> {
        let advice = if folder == std::env::temp_dir() { " (TMPDIR names another folder)" } else { "" };
        let failure_message = format!("cannot write a temporary file in {}{advice}", name_of(folder));
        let file = tempfile::tempfile_in(folder).context(failure_message.clone())?;
        Ok(SpillWriter { file: BufWriter::with_capacity(BUFFER_BYTES, file), length: 0, failure_message })
    }

    /// Adds one entry, made of `parts`.
    pub fn push(&mut self, parts: &[&[u8]]) -> anyhow::Result<SpillLocation> {
        let length = parts.iter().map(|part| part.len() as u64).sum::<u64>();
        let length_prefix = length.to_le_bytes();
        let written = [&length_prefix[..]].iter().chain(parts).try_for_each(|part| self.file.write_all(part));
        written.with_context(|| self.failure_message.clone())?;
        let offset = self.length + length_prefix.len() as u64;
        self.length = offset + length;
        Ok(SpillLocation { offset, length })
    }

    pub fn finish(self) -> anyhow::Result<SpillFile> {
        let file =
            self.file.into_inner().map_err(io::IntoInnerError::into_error).context(self.failure_message)?;
        Ok(SpillFile { file, length: self.length })
    }
}

/// A file that has been written to its end, and can now be read.
pub struct SpillFile {
    file: File,
    length: u64,
}

impl SpillFile {
    pub fn read(&self, location: SpillLocation, entry: &mut Vec<u8>) -> io::Result<()> {
        entry.resize(location.length as usize, 0);
        self.file.read_exact_at(entry, location.offset)
    }

    /// Reads the entries in order, from the first. Readers share the file's position, so only one may be
    /// in use at a time.
    pub fn entries(&self) -> io::Result<SpillReader<'_>> {
        (&self.file).rewind()?;
        Ok(SpillReader {
            file: BufReader::with_capacity(BUFFER_BYTES, &self.file).take(self.length),
            entry: Vec::new(),
        })
    }

    pub fn for_each(&mut self, mut visit: impl FnMut(&[u8]) -> anyhow::Result<()>) -> anyhow::Result<()> {
        let mut entries = self.entries()?;
        while let Some(entry) = entries.next_entry()? {
            visit(entry)?;
        }
        Ok(())
    }
}

pub struct SpillReader<'a> {
    file: io::Take<BufReader<&'a File>>,
    entry: Vec<u8>,
}

impl SpillReader<'_> {
    pub fn next_entry(&mut self) -> anyhow::Result<Option<&[u8]>> {
        if self.file.limit() == 0 {
            return Ok(None);
        }
        let mut length_prefix = [0; 8];
        self.file.read_exact(&mut length_prefix)?;
        self.entry.resize(u64::from_le_bytes(length_prefix) as usize, 0);
        self.file.read_exact(&mut self.entry)?;
        Ok(Some(&self.entry))
    }
}
