//! Cuts a TMX file into its translation units, so that a malformed or huge one costs itself alone.
//!
//! Nothing outside the units is parsed. A DTD is passed over, so no entity is defined or loaded.

use std::io::{self, BufRead};

use memchr::{memchr_iter, memmem};

use crate::formats::text::{ENDLESS_RECORD_BYTES, Line, Text, endless_record};

/// This much of the header's start tag is kept, which is enough to find its source language.
const MAX_HEADER_TAG_BYTES: usize = 4096;

pub struct Units {
    text: Text,
    limit: usize,
    line: u64,
    /// The unit whose end has not been seen yet.
    open_unit: Option<Line>,
    /// The bytes that have been read since the last unit began.
    bytes_read: u64,
    has_root: bool,
    has_end: bool,
    has_header: bool,
    /// The start tag of the first header, once it has been passed.
    pub header_tag: Vec<u8>,
}

impl Units {
    pub fn new(text: Text, limit: usize) -> Self {
        Units {
            text,
            limit,
            line: 1,
            open_unit: None,
            bytes_read: 0,
            has_root: false,
            has_end: false,
            has_header: false,
            header_tag: Vec::new(),
        }
    }

    /// The next unit, from `<tu` to `</tu>`, or to the next unit if it lacks its end tag.
    pub fn next_unit(&mut self) -> io::Result<Option<Line>> {
        while self.advance_to(b"<")? {
            let start = self.text.peek(|start| start.len() >= 9)?;
            let is_tag = |name: &[u8]| {
                start.strip_prefix(name).and_then(<[u8]>::first).is_some_and(|next| b"> \t\n/".contains(next))
            };
            if let Some(end) = [(&b"<!--"[..], &b"-->"[..]), (b"<![CDATA[", b"]]>")]
                .into_iter()
                .find_map(|(opening, end)| start.starts_with(opening).then_some(end))
            {
                if self.advance_to(end)? {
                    self.advance(end.len())?;
                }
                continue;
            }
            let starts_unit = is_tag(b"<tu");
            let ends_unit = is_tag(b"</tu");
            let starts_root = is_tag(b"<tmx");
            let ends_root = is_tag(b"</tmx");
            let is_header = is_tag(b"<header");
            if (starts_unit || ends_root) && self.open_unit.is_some() {
                return Ok(self.open_unit.take());
            }
            self.has_root |= starts_root;
            self.has_end = ends_root || self.has_end && !starts_unit;
            if starts_unit {
                self.open_unit =
                    Some(Line { number: self.line, bytes: Vec::with_capacity(512), is_cut: false });
                self.bytes_read = 0;
            } else if is_header && !self.has_header {
                self.has_header = true;
                let start = self.text.peek(|start| start.contains(&b'>'))?;
                self.header_tag = start
                    .split_inclusive(|&byte| byte == b'>')
                    .take(1)
                    .flatten()
                    .copied()
                    .take(MAX_HEADER_TAG_BYTES)
                    .collect();
            } else if ends_unit && self.open_unit.is_some() && self.advance_to(b">")? {
                self.advance(1)?;
                return Ok(self.open_unit.take());
            }
            self.advance(1)?;
        }
        let cause = match (self.has_root, self.has_end) {
            (_, true) => return Ok(None),
            (false, _) => "the file is not TMX: it has no <tmx> element",
            (true, false) => "the file is truncated, or a comment is left open: it ends before </tmx>",
        };
        Err(io::Error::other(format!("{}:{}: {cause}", self.text.name(), self.line)))
    }

    /// Moves to the start of `mark`. Returns false if the file ends first.
    fn advance_to(&mut self, mark: &[u8]) -> io::Result<bool> {
        loop {
            let available = self.text.peek(|start| start.len() >= mark.len())?;
            let found = if let &[byte] = mark {
                memchr::memchr(byte, available)
            } else {
                memmem::find(available, mark)
            };
            // The mark may begin in the last bytes that have been read.
            let passed = found.unwrap_or((available.len() + 1).saturating_sub(mark.len()));
            self.advance(passed)?;
            if found.is_some() || passed == 0 {
                return Ok(found.is_some());
            }
        }
    }

    /// Consumes bytes that have been looked at, and keeps those of an open unit.
    fn advance(&mut self, count: usize) -> io::Result<()> {
        let available = self.text.fill_buf()?;
        let bytes = &available[..count.min(available.len())];
        self.line += memchr_iter(b'\n', bytes).count() as u64;
        if let Some(unit) = &mut self.open_unit {
            let room = self.limit - unit.bytes.len();
            unit.is_cut |= bytes.len() > room;
            unit.bytes.extend_from_slice(&bytes[..bytes.len().min(room)]);
        }
        let count = bytes.len();
        self.text.consume(count);
        self.bytes_read += count as u64;
        if self.bytes_read > ENDLESS_RECORD_BYTES.saturating_add(self.limit as u64) {
            return Err(endless_record(self.text.name(), self.line, self.limit));
        }
        Ok(())
    }
}
