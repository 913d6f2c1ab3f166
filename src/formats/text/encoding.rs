//! Tells a file's encoding from a sample of its bytes.
//!
//! UTF-8 has the benefit of the doubt: a few damaged lines cost those lines, not the whole file.

use bitextd_core::language::Lang;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{BIG5, Encoding, GBK, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use memchr::memmem;

const WESTERN: [&str; 13] = ["en", "de", "fr", "es", "it", "pt", "nl", "da", "sv", "no", "nb", "fi", "ca"];

/// The encoding that the start of a file gives away: by a byte-order mark, or by UTF-16's zeros.
pub fn evident(start: &[u8]) -> Result<Option<&'static Encoding>, &'static str> {
    if start.starts_with(b"\xff\xfe\0\0") || start.starts_with(b"\0\0\xfe\xff") {
        return Err("the file is UTF-32; save it as UTF-8 or UTF-16");
    }
    if let Some((encoding, _)) = Encoding::for_bom(start) {
        // A first line of rubbish may begin with the two bytes of a mark.
        let later = start.splitn(2, |&byte| byte == b'\n').nth(1).unwrap_or_default();
        let later = later.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        let is_rubbish = later.len() >= 24 && !later.contains('\0');
        return Ok((encoding != UTF_8 && !is_rubbish).then_some(encoding));
    }
    let (units, _) = start.as_chunks::<2>();
    let line_feeds = start.iter().filter(|&&byte| byte == b'\n').count();
    let fits = |ascii: fn(&[u8; 2]) -> Option<u8>| {
        let letters = units.iter().filter_map(ascii).filter(|byte| (1..128).contains(byte));
        let (letters, ends) =
            letters.fold((0, 0), |(all, ends), byte| (all + 1, ends + usize::from(byte == b'\n')));
        // Chinese has few ASCII characters, and in some of its own one byte is that of a line feed.
        let is_chinese = ends >= 2 && ends * 3 >= line_feeds && std::str::from_utf8(start).is_err();
        if letters * 3 > units.len() && letters >= 4 || is_chinese { letters } else { 0 }
    };
    let little = fits(|&[low, high]| (high == 0).then_some(low));
    let big = fits(|&[high, low]| (high == 0).then_some(low));
    Ok((little + big > 0).then_some(if little >= big { UTF_16LE } else { UTF_16BE }))
}

/// The legacy encoding that an XML declaration names. Files often outlive it, so it counts only
/// when the text is not UTF-8.
pub fn declared(start: &[u8]) -> Option<&'static Encoding> {
    let declaration = start.trim_ascii_start().strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let value = &declaration[memmem::find(declaration, b"encoding")?..];
    let label = value.split(|byte| b"\"'".contains(byte)).nth(1)?;
    Encoding::for_label_no_replacement(label).filter(|named| *named != UTF_8 && named.is_ascii_compatible())
}

/// The encoding of a sample that is not valid UTF-8, or `None` if it is UTF-8 with some damage.
pub fn legacy(
    sample: &[u8],
    langs: &[Lang],
    declared: Option<&'static Encoding>,
) -> Option<&'static Encoding> {
    let evidence = Evidence::of(sample);
    if evidence.is_utf8() {
        return None;
    }
    let encoding = declared.unwrap_or_else(|| likeliest(sample, langs));
    // JSON is UTF-8 by definition, and a program that escapes some characters escapes them all.
    let may_be_json = evidence.bad_lines >= 2
        && !evidence.has_escapes
        && (encoding == WINDOWS_1252 || !encoding.is_single_byte());
    (reads_as_text(sample, encoding) && (!evidence.is_json || may_be_json)).then_some(encoding)
}

/// Counts are of bytes outside ASCII.
#[derive(Default)]
struct Evidence {
    in_good_lines: usize,
    in_bad_lines: usize,
    malformed: usize,
    bad_lines: usize,
    is_json: bool,
    has_escapes: bool,
}

impl Evidence {
    fn of(sample: &[u8]) -> Self {
        let mut evidence = Evidence::default();
        for line in sample.split(|byte| b"\n\r".contains(byte)) {
            let outside_ascii = line.iter().filter(|byte| !byte.is_ascii()).count();
            let malformed: usize = line.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
            if malformed == 0 {
                evidence.in_good_lines += outside_ascii;
            } else {
                evidence.in_bad_lines += outside_ascii;
                evidence.malformed += malformed;
                evidence.bad_lines += 1;
            }
            evidence.is_json |= line.starts_with(b"{\"") && line.trim_ascii_end().ends_with(b"}");
        }
        let is_control = |at: usize| matches!(sample.get(at + 2..at + 5), Some(b"000" | b"001"));
        evidence.has_escapes = memmem::find_iter(sample, b"\\u").any(|at| !is_control(at));
        evidence
    }

    /// About a third of the bytes of GB18030 or Big5 form UTF-8 by chance, and so does a short line.
    fn is_utf8(&self) -> bool {
        self.in_good_lines * 3 >= self.in_bad_lines || self.malformed * 5 <= self.in_bad_lines
    }
}

fn likeliest(sample: &[u8], langs: &[Lang]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, false);
    let guess = |domain: Option<&[u8]>| detector.guess(domain, Utf8Detection::Deny);
    let unaided = guess(None);
    let is_western = !langs.is_empty() && langs.iter().all(|lang| WESTERN.contains(&lang.as_str()));
    if langs.contains(&Lang::ZH) && ![GBK, BIG5].contains(&unaided) {
        guess(Some(b"cn"))
    } else if langs.contains(&Lang::JA) {
        guess(Some(b"jp"))
    } else if is_western && unaided.is_single_byte() {
        WINDOWS_1252
    } else {
        unaided
    }
}

/// Any bytes can be decoded as Windows-1252, but binary rubbish gives characters that text lacks.
fn reads_as_text(sample: &[u8], encoding: &'static Encoding) -> bool {
    let (text, _) = encoding.decode_without_bom_handling(sample);
    let outside_ascii = || text.chars().filter(|c| !c.is_ascii());
    let odd = outside_ascii().filter(|c| c.is_control() || matches!(c, 'ÿ' | 'þ' | '\u{fffd}'));
    odd.count() * 10 <= outside_ascii().count()
}
