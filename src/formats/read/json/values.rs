//! Finds where each JSON record starts and ends, without parsing it.

use std::io::{self, BufRead};

use crate::formats::text::{ENDLESS_RECORD_BYTES, Line, Text, endless_record};

/// Whether the first line is a whole JSON object.
pub fn starts_with_record(head: &[u8]) -> bool {
    let start = head.trim_ascii_start();
    let line = &start[..memchr::memchr(b'\n', start).unwrap_or(start.len())];
    line.starts_with(b"{\"") && serde_json::from_slice::<serde::de::IgnoredAny>(line).is_ok()
}

/// Whether the file is an array of records or is pretty-printed, as against one record a line.
pub fn is_spread(head: &[u8]) -> bool {
    let mut lines = head.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii).filter(|line| !line.is_empty());
    let first = lines.next().unwrap_or_default();
    let second = lines.next().unwrap_or_default();
    match first {
        b"{" => second.starts_with(b"\""),
        b"[" => second.starts_with(b"{"),
        // A whole array on the first line of several is one bad record.
        [b'[', rest @ ..] => {
            rest.trim_ascii_start().starts_with(b"{") && (second.is_empty() || !rest.ends_with(b"]"))
        }
        _ => false,
    }
}

/// Cuts JSON into the elements of its outermost array, or into its outermost values.
pub struct JsonValues {
    text: Text,
    limit: usize,
    line: u64,
    in_array: bool,
}

impl JsonValues {
    pub fn new(text: Text, limit: usize) -> Self {
        JsonValues { text, limit, line: 1, in_array: false }
    }

    /// The next value, with the number of the line on which it starts.
    pub fn next_value(&mut self) -> io::Result<Option<Line>> {
        let mut value = Line { number: self.line, bytes: Vec::new(), is_cut: false };
        let mut length = 0u64;
        let mut depth = 0u64;
        let mut in_string = false;
        let mut escaped = false;
        while length <= ENDLESS_RECORD_BYTES.saturating_add(self.limit as u64) {
            let Some(&byte) = self.text.fill_buf()?.first() else {
                if depth > 0 || self.in_array {
                    let name = self.text.name();
                    let line = value.number;
                    return Err(io::Error::other(format!(
                        "{name}:{line}: the JSON is truncated, or a bracket is open"
                    )));
                }
                return Ok((length > 0).then_some(value));
            };
            // A number or a string has no closing bracket, and ends with what follows it.
            if length > 0 && depth == 0 && (byte == b'\n' || !in_string && b",]".contains(&byte)) {
                return Ok(Some(value));
            }
            self.text.consume(1);
            self.line += u64::from(byte == b'\n');
            if length == 0 {
                value.number = self.line;
                if byte == b']' || byte == b'[' && !self.in_array {
                    self.in_array = byte == b'[';
                    continue;
                } else if byte == b',' || byte.is_ascii_whitespace() {
                    continue;
                }
            }
            length += 1;
            value.is_cut = length > self.limit as u64;
            if !value.is_cut {
                value.bytes.push(byte);
            }
            match byte {
                _ if escaped => escaped = false,
                b'\\' => escaped = in_string,
                b'"' => in_string = !in_string,
                // No string holds a line end, so a stray quote costs one record at most.
                b'\n' => in_string = false,
                b'{' | b'[' if !in_string => depth += 1,
                b'}' | b']' if !in_string && depth <= 1 => return Ok(Some(value)),
                b'}' | b']' if !in_string => depth -= 1,
                _ => {}
            }
        }
        Err(endless_record(self.text.name(), value.number, self.limit))
    }
}
