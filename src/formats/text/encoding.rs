//! Bytes to text: the file states its encoding or chardetng guesses it, and encoding_rs_io decodes it.

use bitextd_core::language::Lang;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;
use quick_xml::Reader;
use quick_xml::events::Event;

use super::bytes::ByteStream;

/// An XML declaration is looked for in this many bytes.
pub const MAX_DECLARATION_BYTES: usize = 1024;

/// What the start of a file says about its encoding, short of a byte-order mark.
#[derive(Clone, Copy)]
pub enum Statement {
    None,
    /// JSON is UTF-8 by definition, though some programs write it otherwise.
    Json,
    /// An XML declaration or the header of a PO file names this legacy encoding.
    Declared(&'static Encoding),
}

impl Statement {
    pub fn at_start(head: &[u8]) -> Self {
        let start = head.trim_ascii_start();
        if start.starts_with(b"{") || start.starts_with(b"[") {
            return Statement::Json;
        }
        declared_encoding(start).or_else(|| po_charset(start)).map_or(Statement::None, Statement::Declared)
    }
}

fn declared_encoding(start: &[u8]) -> Option<&'static Encoding> {
    let start = start[..start.len().min(MAX_DECLARATION_BYTES)].utf8_chunks().next()?.valid();
    let Ok(Event::Decl(declaration)) = Reader::from_str(start).read_event() else { return None };
    let named = Encoding::for_label_no_replacement(declaration.encoding()?.ok()?.as_bytes())?;
    // A declaration that could be read as ASCII is wrong if it says UTF-16.
    (named != UTF_8 && named.is_ascii_compatible()).then_some(named)
}

fn po_charset(start: &[u8]) -> Option<&'static Encoding> {
    const HEADER: &[u8] = b"\n\"Content-Type: text/plain; charset=";
    let label = &start[memchr::memmem::find(start, HEADER)? + HEADER.len()..];
    let named = Encoding::for_label_no_replacement(label.split(|byte| b"\\\"".contains(byte)).next()?)?;
    (named != UTF_8 && named.is_ascii_compatible()).then_some(named)
}

/// UTF-16 with no mark, by the signature that XML and JSON define: two ASCII characters at the start.
pub fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    match head {
        [1..0x80, 0, 1..0x80, 0, ..] => Some(UTF_16LE),
        [0, 1..0x80, 0, 1..0x80, ..] => Some(UTF_16BE),
        _ => None,
    }
}

/// The encoding of a sample of text in `langs` that is not valid UTF-8. A file may have been saved as
/// UTF-8 since it was declared otherwise, so a sample that is mostly UTF-8 overrules the declaration.
pub fn choose(sample: &[u8], statement: Statement, langs: &[Lang]) -> &'static Encoding {
    let damage = Utf8Damage::of(sample);
    match statement {
        _ if damage.utf8_lines >= damage.other_lines => UTF_8,
        Statement::Json if damage.errors <= 1 => UTF_8,
        Statement::Declared(encoding) => encoding,
        Statement::Json | Statement::None => guess(sample, langs),
    }
}

fn guess(sample: &[u8], langs: &[Lang]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, false);
    detector.guess(hint_domain(langs).map(str::as_bytes), Utf8Detection::Deny)
}

/// chardetng takes its hint as the top-level domain of a site on which the text might stand.
fn hint_domain(langs: &[Lang]) -> Option<&'static str> {
    const WESTERN_DOMAIN: &str = "de";
    if !langs.is_empty() && langs.iter().all(|lang| lang.profile().uses_windows_1252) {
        return Some(WESTERN_DOMAIN);
    }
    langs.iter().find_map(|lang| lang.profile().encoding_hint_domain.as_deref())
}

/// chardetng rules UTF-8 out at the first bad byte, which would garble a whole file for the sake of
/// one line. So it is asked only if most of the lines outside ASCII are far from being UTF-8.
#[derive(Default)]
struct Utf8Damage {
    utf8_lines: usize,
    other_lines: usize,
    errors: usize,
}

impl Utf8Damage {
    fn of(sample: &[u8]) -> Self {
        let mut damage = Utf8Damage::default();
        for line in sample.split(|byte| b"\n\r".contains(byte)).filter(|line| !line.is_ascii()) {
            let errors = line.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
            let characters = line.utf8_chunks().flat_map(|chunk| chunk.valid().chars());
            if characters.filter(|character| !character.is_ascii()).count() >= 2 * errors {
                damage.utf8_lines += 1;
            } else {
                damage.other_lines += 1;
            }
            damage.errors += errors;
        }
        damage
    }
}

/// UTF-8 is passed on unchecked, so that whoever reads a damaged line can say which it is. In any
/// other encoding a malformed sequence becomes U+FFFD.
pub fn decode(stream: ByteStream, encoding: &'static Encoding) -> ByteStream {
    if encoding == UTF_8 {
        return stream;
    }
    Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(stream))
}
