//! Output to a stream, which cannot be taken back, written so that an interruption shows.
//!
//! Every write but the last ends inside a line. So whatever a killed command leaves in a pipe or behind
//! `>` has a last line that is cut short, and a reader of JSON lines cannot take it for whole.

use std::io::{self, Write};

/// A pipe takes this many bytes either whole or not at all.
const MAX_PIECE_BYTES: usize = 4096;

/// Only `flush` completes the output. Dropping the writer does not.
pub struct MidLineWriter<W> {
    out: W,
    pending: Vec<u8>,
}

impl<W: Write> MidLineWriter<W> {
    /// `out` must not buffer by lines.
    pub fn new(out: W) -> Self {
        MidLineWriter { out, pending: Vec::new() }
    }

    fn write_piece(&mut self) -> io::Result<()> {
        let is_inside_line = |end: &usize| {
            let next = self.pending[*end];
            let continues_character = next & 0xc0 == 0x80;
            self.pending[end - 1] != b'\n' && next != b'\n' && !continues_character
        };
        let end = (1..=MAX_PIECE_BYTES).rfind(is_inside_line).unwrap_or(MAX_PIECE_BYTES);
        self.out.write_all(&self.pending[..end])?;
        self.pending.drain(..end);
        Ok(())
    }
}

impl<W: Write> Write for MidLineWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.pending.len() > MAX_PIECE_BYTES {
            self.write_piece()?;
        }
        // One byte past the piece tells whether the piece would end a line.
        let taken = bytes.len().min(MAX_PIECE_BYTES + 1 - self.pending.len());
        self.pending.extend_from_slice(&bytes[..taken]);
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.write_all(&std::mem::take(&mut self.pending))?;
        self.out.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_has_been_written_is_never_whole_lines_of_json_until_the_end() {
        for length in 0..40 {
            let line = format!("{{\"src\":\"猫{}\"}}\n", "a".repeat(length));
            let mut writer = MidLineWriter::new(Vec::new());
            let mut checked_bytes = 0;
            for _ in 0..2000 {
                writer.write_all(line.as_bytes()).unwrap();
                if writer.out.len() > checked_bytes {
                    checked_bytes = writer.out.len();
                    let last_line = std::str::from_utf8(&writer.out).unwrap().lines().next_back().unwrap();
                    assert!(serde_json::from_str::<serde_json::Value>(last_line).unwrap_err().is_eof());
                }
            }
            writer.flush().unwrap();
            assert!(checked_bytes > 0 && writer.out == line.repeat(2000).as_bytes());
        }
    }
}
