//! Takes gzip, zstd, xz and bzip2 off a file, whatever it is called.

use std::io::{self, BufReader, ErrorKind, Read};

use super::bytes::{ByteStream, put_back, read_head};

/// A download is sometimes compressed twice. An archive that holds itself never ends.
const MAX_LAYERS: usize = 3;

/// An xz file says how much memory its decoder needs. `xz -9` asks for 65 MiB.
const MAX_XZ_KIBIBYTES: u32 = 512 << 10;

/// Gives the content of the stream, and whether it was compressed.
pub fn decompress(mut stream: ByteStream) -> io::Result<(ByteStream, bool)> {
    for layers in 0..=MAX_LAYERS {
        let head = read_head(&mut stream)?;
        let compression = Compression::of(&head);
        stream = put_back(head, stream);
        let Some(compression) = compression else { return Ok((stream, layers > 0)) };
        stream = Box::new(Decompressed { compression, decoder: compression.decoder(stream)? });
    }
    Err(io::Error::other(format!("the file is compressed more than {MAX_LAYERS} times over")))
}

#[derive(Clone, Copy, strum::Display)]
#[strum(serialize_all = "lowercase")]
enum Compression {
    Gzip,
    Zstd,
    Xz,
    Bzip2,
}

impl Compression {
    fn of(head: &[u8]) -> Option<Self> {
        match head {
            [0x1f, 0x8b, _, _, _, ..] => Some(Compression::Gzip),
            // pzstd starts its files with the second signature, that of a skippable frame.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Compression::Zstd),
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Some(Compression::Xz),
            // A text may start with "BZh" too, so the mark of the first block or of the end must follow.
            [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', ..] | [b'B', b'Z', b'h', _, 0x17, 0x72, ..] => {
                Some(Compression::Bzip2)
            }
            _ => None,
        }
    }

    /// Each decoder reads on past the first member, since parallel compressors and `cat` write several.
    fn decoder(self, stream: ByteStream) -> io::Result<ByteStream> {
        Ok(match self {
            Compression::Gzip => Box::new(flate2::read::MultiGzDecoder::new(stream)),
            Compression::Zstd => Box::new(zstd::Decoder::new(stream)?),
            Compression::Xz => {
                Box::new(lzma_rust2::XzReader::new_mem_limit(BufReader::new(stream), true, MAX_XZ_KIBIBYTES))
            }
            Compression::Bzip2 => Box::new(bzip2::read::MultiBzDecoder::new(stream)),
        })
    }
}

/// Puts a decoder's errors in words that say what is wrong with the file.
struct Decompressed {
    compression: Compression,
    decoder: ByteStream,
}

impl Read for Decompressed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let name = self.compression;
        self.decoder.read(buffer).map_err(|error| match error.kind() {
            ErrorKind::Interrupted => error,
            ErrorKind::UnexpectedEof => io::Error::other(format!("the {name} archive is truncated")),
            _ => io::Error::other(format!("the {name} archive is damaged or truncated: {error}")),
        })
    }
}
