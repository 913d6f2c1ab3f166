//! Cuts a file of XML into its units, so that a malformed or huge one costs itself alone.
//!
//! Nothing outside the units is parsed. A DTD is passed over, so no entity is defined or loaded.

use std::io::{self, BufRead};

use memchr::{memchr_iter, memmem};

use crate::formats::text::{ENDLESS_RECORD_BYTES, Line, Text, endless_record};

/// This much of a start tag is kept, which is enough to find the languages in it.
const MAX_TAG_BYTES: usize = 4096;

/// So much of a tag tells which it is.
const TAG_START_BYTES: usize = 16;

/// A format, by its name in messages and by the names of its elements.
pub struct Markup {
    pub name: &'static str,
    pub root: &'static str,
    /// The element whose attributes hold for the units after it.
    pub header: Option<&'static str>,
    pub units: &'static [&'static str],
}

pub struct Units {
    text: Text,
    markup: Markup,
    limit: usize,
    line: u64,
    /// The unit whose end has not been seen yet.
    open_unit: Option<Line>,
    /// The bytes that have been read since the last unit began.
    bytes_read: u64,
    has_root: bool,
    has_end: bool,
    /// The start tags of the latest root and header that have been passed, until they are taken.
    pub root_tag: Option<Vec<u8>>,
    pub header_tag: Option<Vec<u8>>,
}

impl Units {
    pub fn new(text: Text, markup: Markup, limit: usize) -> Self {
        Units {
            text,
            markup,
            limit,
            line: 1,
            open_unit: None,
            bytes_read: 0,
            has_root: false,
            has_end: false,
            root_tag: None,
            header_tag: None,
        }
    }

    /// The next unit, from its start tag to its end tag, or to the next unit if it lacks that.
    pub fn next_unit(&mut self) -> io::Result<Option<Line>> {
        while self.advance_to(b"<")? {
            let start = self.text.peek(|start| start.len() >= TAG_START_BYTES || start.contains(&b'>'))?;
            let is_tag = |opening: &[u8], name: &str| {
                let after_name =
                    start.strip_prefix(opening).and_then(|rest| rest.strip_prefix(name.as_bytes()));
                after_name.and_then(<[u8]>::first).is_some_and(|next| b"> \t\n/".contains(next))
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
            let Markup { root, header, units, .. } = self.markup;
            let starts_unit = units.iter().any(|unit| is_tag(b"<", unit));
            let ends_unit = units.iter().any(|unit| is_tag(b"</", unit));
            let starts_root = is_tag(b"<", root);
            let ends_root = is_tag(b"</", root);
            let is_header = header.is_some_and(|header| is_tag(b"<", header));
            if (starts_unit || ends_root) && self.open_unit.is_some() {
                return Ok(self.open_unit.take());
            }
            self.has_root |= starts_root;
            self.has_end = ends_root || self.has_end && !starts_unit;
            // An end tag alone is what is left of a unit with a damaged start, which must not vanish.
            let is_damaged_unit = ends_unit && self.open_unit.is_none();
            if starts_unit || is_damaged_unit {
                self.open_unit =
                    Some(Line { number: self.line, bytes: Vec::with_capacity(512), is_cut: false });
                self.bytes_read = 0;
            }
            if starts_root {
                self.root_tag = Some(self.peek_at_tag()?);
            } else if is_header && self.open_unit.is_none() {
                self.header_tag = Some(self.peek_at_tag()?);
            } else if ends_unit && self.open_unit.is_some() && self.advance_to(b">")? {
                self.advance(1)?;
                return Ok(self.open_unit.take());
            }
            self.advance(1)?;
        }
        let Markup { name, root, .. } = self.markup;
        let cause = match (self.has_root, self.has_end) {
            (_, true) => return Ok(None),
            (false, _) => format!("the file is not {name}: it has no <{root}> element"),
            (true, false) => {
                format!("the file is truncated, or a comment is left open: it ends before </{root}>")
            }
        };
        Err(io::Error::other(format!("{}:{}: {cause}", self.text.name(), self.line)))
    }

    /// The tag that starts here. It ends before the next one, so no text is copied twice.
    fn peek_at_tag(&mut self) -> io::Result<Vec<u8>> {
        let length = |start: &[u8]| memchr::memchr(b'<', start.get(1..)?).map(|at| at + 1);
        let start = self.text.peek(|start| start.len() >= MAX_TAG_BYTES || length(start).is_some())?;
        let start = &start[..start.len().min(MAX_TAG_BYTES)];
        Ok(start[..length(start).unwrap_or(start.len())].to_vec())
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
