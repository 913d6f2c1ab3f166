//! Looks under a file's compression for a format that is not text, but holds some.

use std::io;

use super::bytes::{ByteStream, put_back, read_chunk, read_head};
use super::compression::decompress;

const TAR_SIGNATURE: &[u8] = b"\0ustar";
const TAR_SIGNATURE_OFFSET: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Container {
    /// An XLSX workbook is a zip archive too.
    Zip,
    Tar,
    Parquet,
}

impl Container {
    pub(super) fn of(head: &[u8]) -> Option<Self> {
        if head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06") {
            Some(Container::Zip)
        } else if head.starts_with(b"PAR1\x15") {
            Some(Container::Parquet)
        } else {
            head.get(TAR_SIGNATURE_OFFSET..)?.starts_with(TAR_SIGNATURE).then_some(Container::Tar)
        }
    }
}

/// The bytes of a file without their compression.
pub struct Uncompressed {
    pub stream: ByteStream,
    /// A copy of the first bytes of the stream.
    pub head: Vec<u8>,
    pub was_compressed: bool,
    /// This is `None` for text.
    pub container: Option<Container>,
}

impl Uncompressed {
    pub fn new(file: ByteStream) -> io::Result<Self> {
        let (mut stream, was_compressed) = decompress(file)?;
        let mut head = read_head(&mut stream)?;
        // A tar file starts with a name, so a pipe that has given a line is not waited for.
        while head.len() < TAR_SIGNATURE_OFFSET + TAR_SIGNATURE.len()
            && !head.contains(&b'\n')
            && read_chunk(&mut stream, &mut head)?
        {}
        let container = Container::of(&head);
        Ok(Uncompressed { stream: put_back(head.clone(), stream), head, was_compressed, container })
    }
}
