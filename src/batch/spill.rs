//! A temporary file of byte strings, for text that must wait and should not do so in memory.
//!
//! The file has no name, so it goes with the process however that ends.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::os::unix::fs::FileExt;
use std::path::Path;

use anyhow::Context;

use crate::formats::text::name_of;

const BUFFER: usize = 256 << 10;

pub struct SpillWriter {
    file: BufWriter<File>,
    length: u64,
    /// What to say when the disk is full.
    failure: String,
}

/// Where one entry is.
#[derive(Clone, Copy)]
pub struct Place {
    offset: u64,
    length: u64,
}

impl SpillWriter {
    pub fn new(folder: &Path) -> anyhow::Result<Self> {
        let advice = if folder == std::env::temp_dir() { " (TMPDIR names another folder)" } else { "" };
        let failure = format!("cannot write a temporary file in {}{advice}", name_of(folder));
        let file = tempfile::tempfile_in(folder).context(failure.clone())?;
        Ok(SpillWriter { file: BufWriter::with_capacity(BUFFER, file), length: 0, failure })
    }

    /// Adds one entry, made of `parts`.
    pub fn push(&mut self, parts: &[&[u8]]) -> anyhow::Result<Place> {
        let length = parts.iter().map(|part| part.len() as u64).sum::<u64>();
        let frame = length.to_le_bytes();
        let written = [&frame[..]].iter().chain(parts).try_for_each(|part| self.file.write_all(part));
        written.with_context(|| self.failure.clone())?;
        let offset = self.length + frame.len() as u64;
        self.length = offset + length;
        Ok(Place { offset, length })
    }

    pub fn finish(self) -> anyhow::Result<SpillFile> {
        let file = self.file.into_inner().map_err(io::IntoInnerError::into_error).context(self.failure)?;
        Ok(SpillFile { file, length: self.length })
    }
}

pub struct SpillFile {
    file: File,
    length: u64,
}

impl SpillFile {
    pub fn read(&self, place: Place, entry: &mut Vec<u8>) -> io::Result<()> {
        entry.resize(place.length as usize, 0);
        self.file.read_exact_at(entry, place.offset)
    }

    /// From the first. Only one such reading may be under way.
    pub fn entries(&self) -> io::Result<Entries<'_>> {
        (&self.file).rewind()?;
        Ok(Entries {
            file: BufReader::with_capacity(BUFFER, &self.file).take(self.length),
            entry: Vec::new(),
        })
    }

    pub fn for_each(&mut self, mut visit: impl FnMut(&[u8]) -> anyhow::Result<()>) -> anyhow::Result<()> {
        let mut entries = self.entries()?;
        while let Some(entry) = entries.next()? {
            visit(entry)?;
        }
        Ok(())
    }
}

pub struct Entries<'a> {
    file: io::Take<BufReader<&'a File>>,
    entry: Vec<u8>,
}

impl Entries<'_> {
    pub fn next(&mut self) -> anyhow::Result<Option<&[u8]>> {
        if self.file.limit() == 0 {
            return Ok(None);
        }
        let mut frame = [0; 8];
        self.file.read_exact(&mut frame)?;
        self.entry.resize(u64::from_le_bytes(frame) as usize, 0);
        self.file.read_exact(&mut self.entry)?;
        Ok(Some(&self.entry))
    }
}
