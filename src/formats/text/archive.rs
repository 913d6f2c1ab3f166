//! Compression, known by its first bytes and never by a name.

use std::io::{self, Cursor, ErrorKind, Read};

use flate2::read::MultiGzDecoder;

pub type Bytes = Box<dyn Read + Send>;

pub const CHUNK: usize = 64 << 10;

/// A download is sometimes compressed twice. An archive that holds itself never ends.
const MOST_LAYERS: usize = 3;

/// Where a signature stands, the signature, and what to say about such a file.
const NOT_TEXT: [(usize, &[u8], &str); 8] = [
    (0, b"\xfd7zXZ\0", "is compressed with xz; pipe it through `xz -dc`"),
    (4, b"1AY&SY", "is compressed with bzip2; pipe it through `bzip2 -dc`"),
    (0, b"PK\x03\x04", "is a zip archive or a spreadsheet; unpack it, or save it as CSV"),
    (0, b"\xd0\xcf\x11\xe0", "is an Office document; save it as CSV or as text"),
    (0, b"7z\xbc\xaf", "is a 7z archive; unpack it"),
    (0, b"PAR1\x15", "is Parquet, which is written but not read; convert it to JSON Lines"),
    (0, b"%PDF-", "is a PDF; extract its text"),
    (257, b"ustar", "is a tar archive; unpack it"),
];

/// The content of `file`, with gzip and zstd taken off.
pub fn unpack(mut file: Bytes) -> io::Result<Bytes> {
    for _ in 0..=MOST_LAYERS {
        let mut head = Vec::new();
        while head.len() < 6 && read_more(&mut file, &mut head)? {}
        // The header of a tar archive is padded with zeros, which no sentence is.
        let has = |at: usize, signature: &[u8]| {
            head.get(at..).is_some_and(|rest| rest.starts_with(signature)) && (at < 8 || head[at - 1] == 0)
        };
        if let Some((.., cause)) = NOT_TEXT.iter().find(|(at, signature, _)| has(*at, signature)) {
            return Err(io::Error::other(format!("the file {cause}")));
        }
        let gzip = has(0, b"\x1f\x8b");
        // pzstd starts with a skippable frame.
        let zstd = has(0, b"\x28\xb5\x2f\xfd") || has(0, b"\x50\x2a\x4d\x18");
        let whole = Cursor::new(head).chain(file);
        file = if gzip {
            Box::new(Archive { kind: "gzip", decoder: MultiGzDecoder::new(whole) })
        } else if zstd {
            Box::new(Archive { kind: "zstd", decoder: zstd::Decoder::new(whole)? })
        } else {
            return Ok(Box::new(whole));
        };
    }
    Err(io::Error::other(format!("the file is compressed more than {MOST_LAYERS} times over")))
}

/// Appends what one read gives, so that a slow pipe is not waited for. False at the end.
pub fn read_more(file: &mut Bytes, buffer: &mut Vec<u8>) -> io::Result<bool> {
    let start = buffer.len();
    buffer.extend_from_slice(&[0; CHUNK]);
    let read = loop {
        match file.read(&mut buffer[start..]) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            read => break read,
        }
    };
    buffer.truncate(start + *read.as_ref().unwrap_or(&0));
    Ok(read? > 0)
}

struct Archive<R> {
    kind: &'static str,
    decoder: R,
}

impl<R: Read> Read for Archive<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let kind = self.kind;
        self.decoder.read(buffer).map_err(|error| match error.kind() {
            ErrorKind::Interrupted => error,
            ErrorKind::UnexpectedEof => io::Error::other(format!("the {kind} archive is truncated")),
            _ => io::Error::other(format!("the {kind} archive is damaged or truncated: {error}")),
        })
    }
}
