//! Numbered lines of bounded length. What lies past the bound is skipped, never held.

use std::io::{self, BufRead};

use bitextd_core::record::Fault;

use super::stream::Text;

/// A record that runs this many bytes past its limit is taken to have no end.
pub const ENDLESS_RECORD_BYTES: u64 = 2 << 30;

#[derive(Clone, Debug)]
pub struct Line {
    /// Lines are numbered from 1.
    pub number: u64,
    /// The line without its line end, cut at the limit.
    pub bytes: Vec<u8>,
    pub is_cut: bool,
}

impl Line {
    /// The text, or what is wrong with it.
    pub fn text(&self) -> Result<&str, (Fault, String)> {
        if self.is_cut {
            return Err((Fault::OverLimit, over_limit("the line", self.bytes.len())));
        }
        // Files that were joined with `cat` have byte-order marks in the middle.
        std::str::from_utf8(&self.bytes).map(|text| text.trim_start_matches('\u{feff}')).map_err(|error| {
            (Fault::BadField, format!("the line is not UTF-8, from byte {} on", error.valid_up_to()))
        })
    }

    /// Whether the line has only white space, or the Ctrl-Z with which DOS ends a file.
    pub fn is_blank(&self) -> bool {
        let bytes = self.bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&self.bytes);
        !self.is_cut && bytes.iter().all(|&byte| byte.is_ascii_whitespace() || byte == 0x1a)
    }
}

pub struct Lines {
    text: Text,
    limit: usize,
    lines_read: u64,
}

impl Lines {
    pub fn new(text: Text, limit: usize) -> Self {
        Lines { text, limit, lines_read: 0 }
    }

    pub fn name(&self) -> &str {
        self.text.name()
    }

    pub fn has_stalled(&self) -> bool {
        self.text.has_stalled()
    }

    pub fn without_blanks(self) -> impl Iterator<Item = io::Result<Line>> + Send {
        self.filter(|line| !line.as_ref().is_ok_and(Line::is_blank))
    }
}

impl Iterator for Lines {
    type Item = io::Result<Line>;

    fn next(&mut self) -> Option<io::Result<Line>> {
        let mut bytes = Vec::new();
        let room = self.limit.saturating_add(1);
        let length = match read_through(&mut self.text, b'\n', &mut bytes, room) {
            Ok(Some(0)) => return None,
            Ok(Some(length)) => length,
            Ok(None) => return Some(Err(endless_record(self.name(), self.lines_read + 1, self.limit))),
            Err(error) => return Some(Err(error)),
        };
        self.lines_read += 1;
        if length == bytes.len() as u64 {
            bytes.pop_if(|last| *last == b'\n');
        }
        let is_cut = bytes.len() > self.limit;
        bytes.truncate(self.limit);
        Some(Ok(Line { number: self.lines_read, bytes, is_cut }))
    }
}

/// Reads up to and including `end`, and appends to `kept` until that has `room` bytes. Gives the
/// number of bytes read, or `None` if there seems to be no end.
fn read_through(text: &mut Text, end: u8, kept: &mut Vec<u8>, room: usize) -> io::Result<Option<u64>> {
    let mut length = 0;
    while length <= ENDLESS_RECORD_BYTES.saturating_add(room as u64) {
        let available = text.fill_buf()?;
        let found = memchr::memchr(end, available);
        let taken = found.map_or(available.len(), |at| at + 1);
        kept.extend_from_slice(&available[..taken.min(room.saturating_sub(kept.len()))]);
        text.consume(taken);
        length += taken as u64;
        if found.is_some() || taken == 0 {
            return Ok(Some(length));
        }
    }
    Ok(None)
}

pub fn over_limit(what: &str, limit: usize) -> String {
    format!("{what} is longer than limits.record_bytes, {limit}")
}

pub fn endless_record(name: &str, line: u64, limit: usize) -> io::Error {
    io::Error::other(format!("{name}:{line}: {}, and has no end in sight", over_limit("the record", limit)))
}
