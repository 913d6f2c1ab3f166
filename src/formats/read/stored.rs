//! A file that can be read in any order and more than once, as archives and Parquet need.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Read, Seek};
use std::path::PathBuf;

use anyhow::ensure;
use bytes::Bytes;

use crate::formats::text::ByteStream;

/// Nothing is unpacked to disk, so what is no regular file is held in memory, up to this size.
const MAX_HELD_BYTES: u64 = 256 << 20;

#[derive(Clone)]
pub enum Stored {
    File(PathBuf),
    Memory(Bytes),
}

pub trait SeekableStream: Read + Seek + Send {}

impl<T: Read + Seek + Send> SeekableStream for T {}

impl Stored {
    pub fn in_memory(stream: ByteStream) -> anyhow::Result<Self> {
        let mut bytes = Vec::new();
        stream.take(MAX_HELD_BYTES + 1).read_to_end(&mut bytes)?;
        ensure!(
            bytes.len() as u64 <= MAX_HELD_BYTES,
            "it has more than {} MiB, the most that is held of an archive or a Parquet file that comes \
             through a pipe or packed in another file; save it as a file of its own, and name that",
            MAX_HELD_BYTES >> 20
        );
        Ok(Stored::Memory(bytes.into()))
    }

    pub fn open(&self) -> io::Result<Box<dyn SeekableStream>> {
        Ok(match self {
            Stored::File(path) => Box::new(BufReader::new(File::open(path)?)),
            Stored::Memory(bytes) => Box::new(Cursor::new(bytes.clone())),
        })
    }

    pub fn size(&self) -> io::Result<u64> {
        match self {
            Stored::File(path) => Ok(path.metadata()?.len()),
            Stored::Memory(bytes) => Ok(bytes.len() as u64),
        }
    }
}
