//! An HTTP response as a crawler stores it: its status, its headers, and a body that may be chunked and compressed.

use std::borrow::Cow;
use std::io::{self, Read};

use bitextd_core::pages::Settings;
use bitextd_core::record::Fault;
use flate2::read::{DeflateDecoder, MultiGzDecoder, ZlibDecoder};

use crate::formats::read::record::Failure;

/// HTTP allows zstd a window of 8 MB (RFC 9659).
const MAX_ZSTD_WINDOW_BITS: u32 = 23;
const MAX_ENCODINGS: usize = 3;

/// The header lines of a WARC record or of a response. Crawls hold many that a strict parser refuses.
pub struct Headers(pub String);

impl Headers {
    /// The value is empty if the header is absent.
    pub fn value(&self, name: &str) -> &str {
        let mut fields = self.0.lines().filter_map(|line| line.split_once(':'));
        fields
            .find(|(found, _)| found.trim().eq_ignore_ascii_case(name))
            .map_or("", |(_, value)| value.trim())
    }
}

pub struct Response<'a> {
    pub status: u16,
    pub headers: Headers,
    stored_body: &'a [u8],
}

impl<'a> Response<'a> {
    pub fn parse(mut block: &'a [u8]) -> Result<Response<'a>, Failure> {
        loop {
            let lines = block.split_inclusive(|byte| *byte == b'\n');
            let head_bytes: usize =
                lines.take_while(|line| !line.trim_ascii().is_empty()).map(<[u8]>::len).sum();
            let head = String::from_utf8_lossy(&block[..head_bytes]).into_owned();
            let status =
                head.strip_prefix("HTTP/").and_then(|rest| rest.split_whitespace().nth(1)?.parse().ok());
            let status =
                status.ok_or((Fault::BadField, "the response has no HTTP status line".to_owned()))?;
            let rest = &block[head_bytes..];
            block = &rest[memchr::memchr(b'\n', rest).map_or(rest.len(), |end| end + 1)..];
            // An interim response, such as 103 Early Hints, is followed by the real one.
            if status >= 200 || block.is_empty() {
                return Ok(Response { status, headers: Headers(head), stored_body: block });
            }
        }
    }

    /// Many crawlers store the decoded body under the original headers, so an encoding is undone only where
    /// the body shows it.
    pub fn body(&self, settings: &Settings) -> Result<Cow<'a, [u8]>, Failure> {
        let mut body = Cow::Borrowed(self.stored_body);
        let applied =
            ["Content-Encoding", "Transfer-Encoding"].map(|name| self.headers.value(name)).join(",");
        let applied = applied.to_ascii_lowercase();
        for encoding in applied.rsplit(',').map(str::trim).filter(|name| !name.is_empty()).take(MAX_ENCODINGS)
        {
            let damaged =
                |error| (Fault::BadField, format!("the {encoding} body is damaged or truncated: {error}"));
            if let Some(decoded) = undo(encoding, &body, settings.max_bytes).map_err(damaged)? {
                body = Cow::Owned(decoded);
            }
            settings
                .check_bytes(body.len())
                .map_err(|cause| (Fault::OverLimit, format!("decoded, {cause}")))?;
        }
        settings.check_bytes(body.len()).map_err(|cause| (Fault::OverLimit, cause))?;
        Ok(body)
    }
}

/// Decodes at most one byte past the limit. Returns `None` if the body is not in that encoding.
fn undo(encoding: &str, body: &[u8], limit: usize) -> io::Result<Option<Vec<u8>>> {
    let has_zlib_header = matches!(body, [first, second, ..] if first & 15 == 8 && u16::from_be_bytes([*first, *second]) % 31 == 0);
    let is_plain = || body.trim_ascii_start().starts_with(b"<") || std::str::from_utf8(body).is_ok();
    let decoder: Box<dyn Read> = match encoding {
        "chunked" => return join_chunks(body),
        "gzip" | "x-gzip" if body.starts_with(b"\x1f\x8b") => Box::new(MultiGzDecoder::new(body)),
        "zstd" if body.starts_with(b"\x28\xb5\x2f\xfd") => {
            let mut decoder = zstd::Decoder::with_buffer(body)?;
            decoder.window_log_max(MAX_ZSTD_WINDOW_BITS)?;
            Box::new(decoder)
        }
        "deflate" if has_zlib_header => Box::new(ZlibDecoder::new(body)),
        "deflate" => Box::new(DeflateDecoder::new(body)),
        "br" => Box::new(brotli_decompressor::Decompressor::new(body, 4096)),
        _ => return Ok(None),
    };
    let mut decoded = Vec::new();
    match decoder.take((limit as u64).saturating_add(1)).read_to_end(&mut decoded) {
        Ok(_) => Ok(Some(decoded)),
        // These two have no signature by which to tell beforehand.
        Err(_) if matches!(encoding, "deflate" | "br") && is_plain() => Ok(None),
        Err(error) => Err(error),
    }
}

fn join_chunks(mut body: &[u8]) -> io::Result<Option<Vec<u8>>> {
    let mut joined = Vec::new();
    loop {
        let size_line = memchr::memchr(b'\n', body).map_or(body, |end| &body[..=end]);
        let digits = size_line.split(|byte| *byte == b';').next().unwrap_or_default().trim_ascii();
        let size = std::str::from_utf8(digits).ok().and_then(|digits| usize::from_str_radix(digits, 16).ok());
        let chunk_and_rest = size.and_then(|size| body[size_line.len()..].split_at_checked(size));
        match chunk_and_rest {
            None if joined.is_empty() && size.is_none() => return Ok(None),
            None if body.is_empty() => return Ok(Some(joined)),
            None => return Err(io::Error::other("a chunk does not have the size that it states")),
            Some(([], _)) => return Ok(Some(joined)),
            Some((chunk, rest)) => {
                joined.extend_from_slice(chunk);
                body = rest.strip_prefix(b"\r\n").or(rest.strip_prefix(b"\n")).unwrap_or(rest);
            }
        }
    }
}
