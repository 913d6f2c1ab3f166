//! Lists and checks the members of a tar archive, and reads one.
//!
//! A compressed tar file can only be read from its start. So a reader that is through with one member is
//! kept for a later one, and the work does not grow with the square of their number.

use std::io::{self, Read};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{anyhow, ensure};

use super::limit::UnpackLimit;
use super::member::{Member, Packing, past_limit, shown_name};
use crate::formats::read::stored::Stored;
use crate::formats::text::{ByteStream, Uncompressed};

const BLOCK_BYTES: u64 = 512;

/// Two parallel files are each read twice: once to count their lines.
const MAX_IDLE_READERS: usize = 4;

fn uncompressed(stored: &Stored) -> io::Result<ByteStream> {
    Ok(Uncompressed::new(Box::new(stored.open()?))?.stream)
}

/// The archive has been read to its end, where the checksum of its compression is.
pub fn checked_members(stored: &Stored, limit: UnpackLimit) -> anyhow::Result<Vec<Member>> {
    let mut archive = tar::Archive::new(limit.enforced_on(uncompressed(stored)?));
    let mut members = Vec::new();
    let mut name = String::new();
    let mut end = 0;
    // Damage to compressed bytes may show only some way further on.
    let damaged = |name: &str, cause: &dyn std::fmt::Display| {
        let place = if name.is_empty() { "at its start".into() } else { format!("near its member {name}") };
        let cause: String = cause.to_string().chars().take(200).collect();
        anyhow!("the tar archive is damaged {place}: {}", shown_name(&cause))
    };
    for entry in archive.entries()? {
        let mut entry = entry.map_err(|error| damaged(&name, &error))?;
        name = shown_name(&String::from_utf8_lossy(&entry.path_bytes()));
        let start = entry.raw_file_position();
        end = start.saturating_add(entry.size());
        ensure!(limit.allows(end), past_limit(&name, limit));
        let kind = entry.header().entry_type();
        ensure!(!kind.is_gnu_sparse(), "its member {name} is a sparse file; unpack the archive");
        let unpacked_bytes = io::copy(&mut entry, &mut io::sink()).map_err(|error| damaged(&name, &error))?;
        ensure!(unpacked_bytes == entry.size(), "the tar archive is truncated in its member {name}");
        if kind.is_file() {
            members.push(Member { path: name.clone().into(), unpacked_bytes, start, packing: Packing::Tar });
        }
    }
    let mut rest = archive.into_inner();
    io::copy(&mut rest, &mut io::sink()).map_err(|error| damaged(&name, &error))?;
    // A whole archive ends in blocks of zeros.
    ensure!(
        rest.bytes_read > end.next_multiple_of(BLOCK_BYTES),
        "the tar archive is truncated after its member {name}"
    );
    Ok(members)
}

/// Readers of one archive that stand somewhere in it, and are not in use.
#[derive(Clone, Default)]
pub struct IdleReaders(Arc<Mutex<Vec<Reader>>>);

struct Reader {
    stream: ByteStream,
    position: u64,
}

impl IdleReaders {
    pub fn open_member(&self, stored: &Stored, member: &Member) -> io::Result<ByteStream> {
        let mut reader = match self.take_nearest_before(member.start) {
            Some(reader) => reader,
            None => Reader { stream: uncompressed(stored)?, position: 0 },
        };
        io::copy(&mut reader.stream.by_ref().take(member.start - reader.position), &mut io::sink())?;
        reader.position = member.start;
        Ok(Box::new(MemberStream { reader, end: member.start + member.unpacked_bytes, home: self.clone() }))
    }

    fn take_nearest_before(&self, position: u64) -> Option<Reader> {
        let mut readers = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let before = (0..readers.len()).filter(|&index| readers[index].position <= position);
        let nearest = before.max_by_key(|&index| readers[index].position)?;
        Some(readers.remove(nearest))
    }
}

struct MemberStream {
    reader: Reader,
    end: u64,
    home: IdleReaders,
}

impl Read for MemberStream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.stream.by_ref().take(self.end - self.reader.position).read(buffer)?;
        self.reader.position += count as u64;
        Ok(count)
    }
}

impl Drop for MemberStream {
    fn drop(&mut self) {
        let stream = std::mem::replace(&mut self.reader.stream, Box::new(io::empty()));
        let mut readers = self.home.0.lock().unwrap_or_else(PoisonError::into_inner);
        if readers.len() == MAX_IDLE_READERS {
            readers.remove(0);
        }
        readers.push(Reader { stream, position: self.reader.position });
    }
}
