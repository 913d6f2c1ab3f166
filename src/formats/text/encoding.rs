//! Bytes to text: chardetng guesses the encoding, and encoding_rs_io decodes it.

use bitextd_core::language::Lang;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::bytes::ByteStream;

/// The encoding of a sample of text in `langs` that is not valid UTF-8.
pub fn guess(sample: &[u8], langs: &[Lang]) -> &'static Encoding {
    if is_damaged_utf8(sample) {
        return UTF_8;
    }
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
fn is_damaged_utf8(sample: &[u8]) -> bool {
    let mut utf8_lines = 0;
    let mut other_lines = 0;
    let mut all_errors = 0;
    for line in sample.split(|byte| b"\n\r".contains(byte)).filter(|line| !line.is_ascii()) {
        let errors = line.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
        let characters = line.utf8_chunks().flat_map(|chunk| chunk.valid().chars());
        if characters.filter(|character| !character.is_ascii()).count() >= 2 * errors {
            utf8_lines += 1;
        } else {
            other_lines += 1;
        }
        all_errors += errors;
    }
    all_errors <= 1 || utf8_lines >= other_lines
}

/// UTF-8 is passed on unchecked, so that whoever reads a damaged line can say which it is. In any
/// other encoding a malformed sequence becomes U+FFFD.
pub fn decode(stream: ByteStream, encoding: &'static Encoding) -> ByteStream {
    if encoding == UTF_8 {
        return stream;
    }
    Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(stream))
}
