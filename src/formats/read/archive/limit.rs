//! How much an archive may unpack to.
//!
//! Corpora of any size are shipped in archives, so the limit is a ratio. Text shrinks to between a third
//! and a thirtieth, and a decompression bomb to a thousandth.

use std::fmt;
use std::io::{self, Read};

const MAX_RATIO: u64 = 100;

/// So much is allowed at any ratio.
const MIN_BYTES: u64 = 256 << 20;

#[derive(Clone, Copy)]
pub struct UnpackLimit {
    bytes: u64,
}

impl UnpackLimit {
    pub fn for_packed_size(packed_bytes: u64) -> Self {
        UnpackLimit { bytes: packed_bytes.saturating_mul(MAX_RATIO).max(MIN_BYTES) }
    }

    pub fn allows(self, unpacked_bytes: u64) -> bool {
        unpacked_bytes <= self.bytes
    }

    /// The stream, which fails once it has given more than the limit.
    pub fn enforced_on<R: Read>(self, stream: R) -> Limited<R> {
        Limited { stream, limit: self, bytes_read: 0 }
    }
}

/// Writes the end of a sentence such as "it unpacks to".
impl fmt::Display for UnpackLimit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "more than the limit of {} MiB ({MAX_RATIO} times the packed size, and at least {} MiB)",
            self.bytes >> 20,
            MIN_BYTES >> 20
        )
    }
}

pub struct Limited<R> {
    stream: R,
    limit: UnpackLimit,
    pub bytes_read: u64,
}

impl<R: Read> Read for Limited<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(buffer)?;
        self.bytes_read += count as u64;
        if !self.limit.allows(self.bytes_read) {
            return Err(io::Error::other(format!("it unpacks to {}", self.limit)));
        }
        Ok(count)
    }
}
