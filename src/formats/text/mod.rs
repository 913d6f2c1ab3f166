//! A text file as people save it, read as UTF-8 with line feeds.
//!
//! Memory is flat, and a pipe is never waited on for more than it takes to tell the encoding.

mod archive;
mod encoding;
mod lines;

use std::fs::File;
use std::io::{self, BufRead, Read};
use std::path::Path;

use anyhow::Context;
use bitextd_core::language::Lang;
use encoding_rs::{Decoder, Encoding, UTF_8};

use self::archive::{Bytes, CHUNK};
pub use self::lines::{ENDLESS, Line, Lines, endless, over_limit};
use crate::console::{Console, printable};

/// Opens a file, or standard input for `-`.
pub fn open_text(path: &Path) -> anyhow::Result<Text> {
    Text::open(path, Hints::default())
}

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// How ids and messages call a file.
pub fn name_of(path: &Path) -> String {
    if is_stdin(path) { "stdin".into() } else { printable(&path.to_string_lossy()) }
}

/// What is known about a file before it is opened.
#[derive(Clone, Default)]
pub struct Hints {
    pub encoding: Option<&'static Encoding>,
    pub langs: Vec<Lang>,
    pub console: Console,
}

enum Decoding {
    /// All has been ASCII so far, which most encodings share.
    Unsettled {
        declared: Option<&'static Encoding>,
    },
    /// Passed on unchecked, so that whoever reads a damaged line can say which it is.
    Utf8,
    Other(Decoder),
}

/// Its errors name the file.
pub struct Text {
    name: String,
    hints: Hints,
    file: Bytes,
    ended: bool,
    undecoded: Vec<u8>,
    decoding: Decoding,
    line_ends: LineEnds,
    ready: Vec<u8>,
    consumed: usize,
}

impl Text {
    pub fn open(path: &Path, hints: Hints) -> anyhow::Result<Self> {
        let name = name_of(path);
        let file: Bytes = if is_stdin(path) {
            Box::new(io::stdin())
        } else {
            Box::new(File::open(path).with_context(|| format!("cannot open {name}"))?)
        };
        Text::new(name.clone(), Box::new(hints.console.track(file)), hints).context(name)
    }

    pub fn new(name: String, file: Bytes, hints: Hints) -> io::Result<Self> {
        let mut file = archive::unpack(file)?;
        let mut start = Vec::new();
        archive::read_more(&mut file, &mut start)?;
        let evident = encoding::evident(&start).map_err(io::Error::other)?;
        let marked = start.starts_with(b"\xef\xbb\xbf");
        if marked {
            start.drain(..3);
        }
        let decoding = match if marked { Some(UTF_8) } else { hints.encoding.or(evident) } {
            None => Decoding::Unsettled { declared: encoding::declared(&start) },
            Some(encoding) if encoding == UTF_8 => Decoding::Utf8,
            Some(encoding) => Decoding::Other(encoding.new_decoder()),
        };
        Ok(Text {
            name,
            hints,
            file,
            ended: false,
            undecoded: start,
            decoding,
            line_ends: LineEnds::default(),
            ready: Vec::new(),
            consumed: 0,
        })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The start of the unread text, without consuming it: until it is `enough`, or some 64 KB.
    pub fn peek(&mut self, enough: impl Fn(&[u8]) -> bool) -> io::Result<&[u8]> {
        while !enough(self.unread()) && self.unread().len() < CHUNK && self.refill()? {}
        Ok(self.unread())
    }

    fn unread(&self) -> &[u8] {
        &self.ready[self.consumed..]
    }

    /// Adds to the unread text. False at the end of the file.
    fn refill(&mut self) -> io::Result<bool> {
        self.ready.drain(..std::mem::take(&mut self.consumed));
        let before = self.ready.len();
        loop {
            let decoded = self.decode()?;
            self.line_ends.unify(&decoded, &mut self.ready);
            if self.ready.len() > before || self.ended {
                return Ok(self.ready.len() > before);
            }
            self.read_more()?;
        }
    }

    fn read_more(&mut self) -> io::Result<()> {
        let more = archive::read_more(&mut self.file, &mut self.undecoded);
        self.ended = !more.map_err(|error| io::Error::other(format!("{}: {error}", self.name)))?;
        Ok(())
    }

    fn decode(&mut self) -> io::Result<Vec<u8>> {
        if let Decoding::Unsettled { declared } = self.decoding
            && !self.undecoded.is_ascii()
        {
            self.settle(declared)?;
        }
        let bytes = std::mem::take(&mut self.undecoded);
        let Decoding::Other(decoder) = &mut self.decoding else { return Ok(bytes) };
        let mut text = String::with_capacity(decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(0));
        // The buffer holds the worst case, and a malformed sequence becomes U+FFFD.
        let _ = decoder.decode_to_string(&bytes, &mut text, self.ended);
        if self.ended {
            // A decoder that has been told of the end must not be used again.
            self.decoding = Decoding::Utf8;
        }
        Ok(text.into_bytes())
    }

    fn settle(&mut self, declared: Option<&'static Encoding>) -> io::Result<()> {
        self.decoding = Decoding::Utf8;
        let is_utf8 = |bytes: &[u8]| match std::str::from_utf8(bytes) {
            Ok(_) => true,
            // The last character may be cut by the end of the chunk.
            Err(error) => error.error_len().is_none() && !bytes[..error.valid_up_to()].is_ascii(),
        };
        while !is_utf8(&self.undecoded) {
            if !self.ended && self.undecoded.len() < 2 * CHUNK {
                self.read_more()?;
                continue;
            }
            if let Some(encoding) = encoding::legacy(&self.undecoded, &self.hints.langs, declared) {
                let label = if encoding == encoding_rs::GBK { "GB18030" } else { encoding.name() };
                self.hints.console.note(format_args!("{} is not UTF-8, and is read as {label}", self.name));
                self.decoding = Decoding::Other(encoding.new_decoder_without_bom_handling());
            }
            break;
        }
        Ok(())
    }
}

impl BufRead for Text {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.unread().is_empty() {
            self.refill()?;
        }
        Ok(self.unread())
    }

    fn consume(&mut self, amount: usize) {
        self.consumed += amount;
    }
}

impl Read for Text {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.fill_buf()?.read(buffer)?;
        self.consume(read);
        Ok(read)
    }
}

/// Turns CRLF into LF. A lone CR ends a line only in a file that has no other line ends; elsewhere
/// it is a stray, and becomes a space.
#[derive(Default)]
struct LineEnds {
    lone_cr_ends_lines: Option<bool>,
    /// The text so far ends in CRs, whose meaning depends on what follows.
    pending_crs: usize,
}

impl LineEnds {
    fn unify(&mut self, mut text: &[u8], out: &mut Vec<u8>) {
        if self.lone_cr_ends_lines.is_none() {
            let line_feeds = memchr::memchr_iter(b'\n', text).count();
            let is_lone = |at: &usize| text.get(at + 1).is_some_and(|next| !b"\r\n".contains(next));
            let lone = memchr::memchr_iter(b'\r', text).filter(is_lone).count();
            // A quoted cell may hold a line feed, even in a file from an old Mac.
            let prevails = line_feeds == 0 || lone >= 10 && lone > 4 * line_feeds;
            self.lone_cr_ends_lines = (line_feeds + lone > 0).then_some(prevails);
        }
        while let Some(&next) = text.first() {
            if next == b'\r' {
                // A run of them is white space, whose length matters to line numbers alone.
                self.pending_crs = (self.pending_crs + 1).min(CHUNK);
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
