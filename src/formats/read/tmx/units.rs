//! Cuts a TMX file into its translation units, so that a malformed or huge one costs itself alone.
//!
//! Nothing outside the units is parsed. A DTD is passed over, so no entity is defined or loaded.

use std::io::{self, BufRead};

use memchr::{memchr_iter, memmem};

use crate::formats::text::{ENDLESS, Line, Text, endless};

/// Of a tag, this much tells its name; of the header's, its source language too.
const LONGEST_TAG: usize = 4096;

pub struct Units {
    text: Text,
    limit: usize,
    line: u64,
    /// The unit whose end has not been seen yet.
    open: Option<Line>,
    /// Since the last unit began.
    bytes_read: u64,
    has_root: bool,
    has_end: bool,
    /// The start tag of the header, once it has been passed.
    pub header: Vec<u8>,
}

impl Units {
    pub fn new(text: Text, limit: usize) -> Self {
        Units {
            text,
            limit,
            line: 1,
            open: None,
            bytes_read: 0,
            has_root: false,
            has_end: false,
            header: Vec::new(),
        }
    }

    /// The next unit, from `<tu` to `</tu>`, or to the next unit if it lacks its end tag.
    pub fn next(&mut self) -> io::Result<Option<Line>> {
        while self.pass_until(b"<")? {
            let start = self.text.peek(|start| start.len() >= 9)?;
            let is = |name: &[u8]| {
                start.strip_prefix(name).and_then(<[u8]>::first).is_some_and(|next| b"> \t\n/".contains(next))
            };
            if let Some(end) = [(&b"<!--"[..], &b"-->"[..]), (b"<![CDATA[", b"]]>")]
                .into_iter()
                .find_map(|(opening, end)| start.starts_with(opening).then_some(end))
            {
                if self.pass_until(end)? {
                    self.pass(end.len())?;
                }
                continue;
            }
            let (starts_unit, ends_unit) = (is(b"<tu"), is(b"</tu"));
            let (starts_root, ends_root, is_header) = (is(b"<tmx"), is(b"</tmx"), is(b"<header"));
            if (starts_unit || ends_root) && self.open.is_some() {
                return Ok(self.open.take());
            }
            self.has_root |= starts_root;
            self.has_end = ends_root || self.has_end && !starts_unit;
            if starts_unit {
                self.open = Some(Line { number: self.line, bytes: Vec::with_capacity(512), is_cut: false });
                self.bytes_read = 0;
            } else if is_header {
                let start = self.text.peek(|start| start.contains(&b'>'))?;
                self.header = start
                    .split_inclusive(|&byte| byte == b'>')
                    .take(1)
                    .flatten()
                    .copied()
                    .take(LONGEST_TAG)
                    .collect();
            } else if ends_unit && self.open.is_some() && self.pass_until(b">")? {
                self.pass(1)?;
                return Ok(self.open.take());
            }
            self.pass(1)?;
        }
        let cause = match (self.has_root, self.has_end) {
            (_, true) => return Ok(None),
            (false, _) => "the file is not TMX: it has no <tmx> element",
            (true, false) => "the file is truncated, or a comment is left open: it ends before </tmx>",
        };
        Err(io::Error::other(format!("{}:{}: {cause}", self.text.name(), self.line)))
    }

    /// Moves to the start of `mark`. False if the file ends first.
    fn pass_until(&mut self, mark: &[u8]) -> io::Result<bool> {
        loop {
            let available = self.text.peek(|start| start.len() >= mark.len())?;
            let found = if let &[byte] = mark {
                memchr::memchr(byte, available)
            } else {
                memmem::find(available, mark)
            };
            // The mark may begin in the last bytes that have been read.
            let passed = found.unwrap_or((available.len() + 1).saturating_sub(mark.len()));
            self.pass(passed)?;
            if found.is_some() || passed == 0 {
                return Ok(found.is_some());
            }
        }
    }

    /// Consumes bytes that have been looked at, and keeps those of an open unit.
    fn pass(&mut self, count: usize) -> io::Result<()> {
        let available = self.text.fill_buf()?;
        let bytes = &available[..count.min(available.len())];
        self.line += memchr_iter(b'\n', bytes).count() as u64;
        if let Some(unit) = &mut self.open {
            let room = self.limit - unit.bytes.len();
            unit.is_cut |= bytes.len() > room;
            unit.bytes.extend_from_slice(&bytes[..bytes.len().min(room)]);
        }
        let count = bytes.len();
        self.text.consume(count);
        self.bytes_read += count as u64;
        if self.bytes_read > ENDLESS.saturating_add(self.limit as u64) {
            return Err(endless(self.text.name(), self.line, self.limit));
        }
        Ok(())
    }
}
