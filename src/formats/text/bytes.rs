//! A stream of bytes whose start can be looked at and put back.

use std::io::{self, Cursor, ErrorKind, Read};

pub type ByteStream = Box<dyn Read + Send>;

pub const CHUNK_BYTES: usize = 64 << 10;

/// Appends what one read gives, so that a slow pipe is not waited for. Returns false at the end.
pub fn read_chunk(stream: &mut ByteStream, buffer: &mut Vec<u8>) -> io::Result<bool> {
    let start = buffer.len();
    buffer.resize(start + CHUNK_BYTES, 0);
    let outcome = loop {
        match stream.read(&mut buffer[start..]) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            outcome => break outcome,
        }
    };
    buffer.truncate(start + *outcome.as_ref().unwrap_or(&0));
    Ok(outcome? > 0)
}

/// Reads at least enough bytes for a signature or a byte-order mark, if the stream has as many.
pub fn read_head(stream: &mut ByteStream) -> io::Result<Vec<u8>> {
    const SIGNATURE_BYTES: usize = 6;
    let mut head = Vec::new();
    while head.len() < SIGNATURE_BYTES && read_chunk(stream, &mut head)? {}
    Ok(head)
}

pub fn put_back(head: Vec<u8>, rest: ByteStream) -> ByteStream {
    Box::new(Cursor::new(head).chain(rest))
}
