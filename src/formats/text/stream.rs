//! A file as a buffered stream of UTF-8: decompressed, decoded, and with line feeds.

use std::fs::File;
use std::io::{self, BufRead, Read};
use std::path::Path;

use anyhow::Context;
use bitextd_core::language::Lang;
use encoding_rs::{Encoding, GBK, UTF_8};

use super::bytes::{ByteStream, CHUNK_BYTES, put_back, read_chunk, read_head};
use super::encoding::{MAX_DECLARATION_BYTES, Statement};
use super::file_name::{is_stdin, name_of};
use super::line_ends::LineEnds;
use super::live_pipe::LivePipe;
use super::{compression, encoding, not_text};
use crate::console::Console;

/// An encoding is guessed from this much, starting at the first chunk that is not ASCII.
const SAMPLE_BYTES: usize = 2 * CHUNK_BYTES;

/// Opens a file, or standard input for `-`.
pub fn open_text(path: &Path) -> anyhow::Result<Text> {
    Text::open(path, TextOptions::default())
}

/// What is known about a file before it is opened, and where notes about it go.
#[derive(Clone, Default)]
pub struct TextOptions {
    pub encoding: Option<&'static Encoding>,
    /// The languages of the text, which help to guess its encoding.
    pub langs: Vec<Lang>,
    pub console: Console,
    /// Whoever writes to a pipe may wait for the answer to one line before writing the next.
    pub is_live: bool,
}

/// The text of one file. Its errors name the file.
pub struct Text {
    name: String,
    options: TextOptions,
    stream: ByteStream,
    live_pipe: Option<LivePipe>,
    has_ended: bool,
    /// This is `None` while all has been ASCII, which most encodings share.
    encoding: Option<&'static Encoding>,
    statement: Statement,
    refuses_undecodable_bytes: bool,
    line_ends: LineEnds,
    buffer: Vec<u8>,
    consumed: usize,
}

impl Text {
    pub fn open(path: &Path, options: TextOptions) -> anyhow::Result<Self> {
        let name = name_of(path);
        let file: ByteStream = if is_stdin(path) {
            Box::new(io::stdin())
        } else {
            Box::new(File::open(path).with_context(|| format!("cannot open {name}"))?)
        };
        Text::new(name.clone(), Box::new(options.console.track_progress(file)), options).context(name)
    }

    pub fn new(name: String, file: ByteStream, options: TextOptions) -> io::Result<Self> {
        Text::of_uncompressed(name, compression::decompress(file)?.0, options)
    }

    pub fn of_uncompressed(name: String, mut stream: ByteStream, options: TextOptions) -> io::Result<Self> {
        let mut head = read_head(&mut stream)?;
        while head.starts_with(b"<?xml")
            && head.len() < MAX_DECLARATION_BYTES
            && !head.contains(&b'>')
            && read_chunk(&mut stream, &mut head)?
        {}
        let marked = Encoding::for_bom(&head).map(|(encoding, _)| encoding);
        // Rubbish may begin with the two bytes of UTF-16's mark, so `--encoding utf-8` overrides that.
        let known = if options.encoding == Some(UTF_8) { Some(UTF_8) } else { marked.or(options.encoding) };
        let known = known
            .or_else(|| encoding::unmarked_utf16(&head).filter(|_| not_text::has_zeros_throughout(&head)));
        if let Some(cause) = not_text::refusal(&head, known.is_some()) {
            return Err(io::Error::other(format!("the file {cause}")));
        }
        if marked == Some(UTF_8) {
            head.drain(..'\u{feff}'.len_utf8());
        }
        let mut text = Text {
            name,
            options,
            stream,
            live_pipe: None,
            has_ended: false,
            encoding: None,
            statement: Statement::at_start(&head),
            refuses_undecodable_bytes: false,
            line_ends: LineEnds::default(),
            buffer: Vec::new(),
            consumed: 0,
        };
        text.resume(head, known);
        Ok(text)
    }

    /// Makes zero bytes an error, and also bytes that a decoder would replace with U+FFFD.
    pub fn refusing_undecodable_bytes(self) -> Self {
        Text { refuses_undecodable_bytes: true, ..self }
    }

    /// Names the pipe that the stream reads from, for [`Text::has_stalled`].
    pub fn coming_through(self, live_pipe: Option<LivePipe>) -> Self {
        Text { live_pipe, ..self }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The start of the unread text, without consuming it: until it `is_enough`, or some 64 KB.
    pub fn peek(&mut self, is_enough: impl Fn(&[u8]) -> bool) -> io::Result<&[u8]> {
        while !is_enough(self.unread()) && self.unread().len() < CHUNK_BYTES && self.refill()? {}
        Ok(self.unread())
    }

    /// The same, for telling the format. Of a live pipe that has stalled, a single line will do, unless it
    /// only opens JSON or XML.
    pub fn peek_at_format(&mut self, is_enough: impl Fn(&[u8]) -> bool) -> io::Result<&[u8]> {
        let live_pipe = self.live_pipe.clone();
        self.peek(|head| {
            let is_telling =
                || head.ends_with(b"\n") && head.trim_ascii().len() > 1 && !head.starts_with(b"<?xml");
            is_enough(head) || live_pipe.as_ref().is_some_and(|pipe| is_telling() && pipe.has_stalled())
        })
    }

    /// Whether the text comes through a live pipe, which has no more of it for now.
    pub fn has_stalled(&self) -> bool {
        self.unread().is_empty() && self.live_pipe.as_ref().is_some_and(LivePipe::has_stalled)
    }

    fn unread(&self) -> &[u8] {
        &self.buffer[self.consumed..]
    }

    /// Adds to the unread text. Returns false at the end of the file.
    fn refill(&mut self) -> io::Result<bool> {
        self.buffer.drain(..std::mem::take(&mut self.consumed));
        let length_before = self.buffer.len();
        while self.buffer.len() == length_before && !self.has_ended {
            self.read_next_chunk().map_err(|error| io::Error::other(format!("{}: {error}", self.name)))?;
        }
        Ok(self.buffer.len() > length_before)
    }

    fn read_next_chunk(&mut self) -> io::Result<()> {
        let mut chunk = Vec::new();
        self.has_ended = !read_chunk(&mut self.stream, &mut chunk)?;
        if self.encoding.is_none() && !chunk.is_ascii() {
            return self.settle_encoding(chunk);
        }
        if self.refuses_undecodable_bytes {
            let is_decoded = self.encoding.is_some_and(|encoding| encoding != UTF_8);
            let has_replacement = memchr::memmem::find(&chunk, "\u{fffd}".as_bytes()).is_some();
            if chunk.contains(&0) {
                return Err(io::Error::other("it has a zero byte; remove that, or save the file as UTF-8"));
            }
            if is_decoded && has_replacement {
                return Err(io::Error::other("it is not text in one encoding; save it as UTF-8"));
            }
        }
        self.line_ends.unify(&chunk, &mut self.buffer);
        Ok(())
    }

    fn settle_encoding(&mut self, mut sample: Vec<u8>) -> io::Result<()> {
        while !is_utf8_so_far(&sample) && sample.len() < SAMPLE_BYTES {
            if !read_chunk(&mut self.stream, &mut sample)? {
                break;
            }
        }
        let encoding = if is_utf8_so_far(&sample) {
            UTF_8
        } else {
            encoding::choose(&sample, self.statement, &self.options.langs)
        };
        self.resume(sample, Some(encoding));
        Ok(())
    }

    /// Goes on from the start of `unread`, through a decoder if the encoding is now known.
    fn resume(&mut self, unread: Vec<u8>, encoding: Option<&'static Encoding>) {
        let rest = std::mem::replace(&mut self.stream, Box::new(io::empty()));
        let stream = put_back(unread, rest);
        self.encoding = encoding;
        self.stream = match encoding {
            Some(encoding) => encoding::decode(stream, encoding),
            None => stream,
        };
        if let Some(encoding) = encoding.filter(|&found| found != UTF_8 && self.options.encoding.is_none()) {
            // The decoder of GBK reads all of GB18030, which is the name that people know.
            let label = if encoding == GBK { "GB18030" } else { encoding.name() };
            self.options.console.note(format_args!(
                "{} is not UTF-8, and is read as {label}; if that is wrong, give --encoding",
                self.name
            ));
        }
    }
}

/// The last character may be cut by the end of the sample, but it must not be the only evidence.
fn is_utf8_so_far(sample: &[u8]) -> bool {
    match std::str::from_utf8(sample) {
        Ok(_) => true,
        Err(error) => error.error_len().is_none() && !sample[..error.valid_up_to()].is_ascii(),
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
