//! Takes gzip and zstd off a file, whatever it is called.

use std::io::{self, ErrorKind, Read};

use niffler::send::compression::Format;

use super::bytes::{ByteStream, put_back, read_head};

/// A download is sometimes compressed twice. An archive that holds itself never ends.
const MAX_LAYERS: usize = 3;

pub fn decompress(mut stream: ByteStream) -> io::Result<ByteStream> {
    for _ in 0..=MAX_LAYERS {
        let head = read_head(&mut stream)?;
        // `get_reader` alone would refuse a text that has under five bytes, or that starts with "BZ".
        let format = niffler::send::sniff(Box::new(&head[..])).map_or(Format::No, |(_, format)| format);
        let starts_with_skippable_frame = matches!(head[..], [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..]);
        stream = put_back(head, stream);
        // pzstd starts its files with such a frame. They are ordinary zstd, but niffler does not know them.
        if starts_with_skippable_frame {
            stream =
                Box::new(Archive { format_name: "zstd", decoder: Box::new(zstd::Decoder::new(stream)?) });
            continue;
        }
        let format_name = match format {
            Format::Gzip => "gzip",
            Format::Zstd => "zstd",
            _ => return Ok(stream),
        };
        let (decoder, _) = niffler::send::get_reader(stream).map_err(io::Error::other)?;
        stream = Box::new(Archive { format_name, decoder });
    }
    Err(io::Error::other(format!("the file is compressed more than {MAX_LAYERS} times over")))
}

/// Puts a decoder's errors in words that say what is wrong with the file.
struct Archive {
    format_name: &'static str,
    decoder: ByteStream,
}

impl Read for Archive {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let name = self.format_name;
        self.decoder.read(buffer).map_err(|error| match error.kind() {
            ErrorKind::Interrupted => error,
            ErrorKind::UnexpectedEof => io::Error::other(format!("the {name} archive is truncated")),
            _ => io::Error::other(format!("the {name} archive is damaged or truncated: {error}")),
        })
    }
}
