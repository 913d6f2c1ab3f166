//! Gives every file the same line ends.

use super::bytes::CHUNK_BYTES;

/// Turns CRLF into LF. A lone CR ends a line only in a file that has no other line ends; elsewhere
/// it is a stray, and becomes a space.
#[derive(Default)]
pub struct LineEnds {
    lone_cr_ends_lines: Option<bool>,
    /// The text so far ends in CRs, whose meaning depends on what follows.
    pending_crs: usize,
}

impl LineEnds {
    /// Appends the next part of the file to `out`.
    pub fn unify(&mut self, mut text: &[u8], out: &mut Vec<u8>) {
        if self.lone_cr_ends_lines.is_none() {
            let line_feeds = memchr::memchr_iter(b'\n', text).count();
            let is_lone = |at: &usize| text.get(at + 1).is_some_and(|next| !b"\r\n".contains(next));
            let lone_crs = memchr::memchr_iter(b'\r', text).filter(is_lone).count();
            // A quoted cell may hold a line feed, even in a file from an old Mac.
            let crs_prevail = line_feeds == 0 || lone_crs >= 10 && lone_crs > 4 * line_feeds;
            self.lone_cr_ends_lines = (line_feeds + lone_crs > 0).then_some(crs_prevail);
        }
        while let Some(&next) = text.first() {
            if next == b'\r' {
                // A run of them is white space, whose length matters to line numbers alone.
                self.pending_crs = (self.pending_crs + 1).min(CHUNK_BYTES);
                text = &text[1..];
                continue;
            }
            match std::mem::take(&mut self.pending_crs) {
                crs if crs == 0 || next == b'\n' => {}
                crs if self.lone_cr_ends_lines != Some(false) => out.resize(out.len() + crs, b'\n'),
                _ => out.push(b' '),
            }
            let (plain, rest) = text.split_at(memchr::memchr(b'\r', text).unwrap_or(text.len()));
            out.extend_from_slice(plain);
            text = rest;
        }
    }
}
