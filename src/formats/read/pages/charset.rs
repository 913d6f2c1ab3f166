//! From a page's bytes to its text. The encoding comes from the header, from the page, or from one guess.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};

/// The standard looks at 1,024 bytes, but browsers also heed a `<meta>` that comes later.
const BYTES_SEARCHED: usize = 8 << 10;
const BYTES_GUESSED_FROM: usize = 64 << 10;

/// `named` is the user's choice, which only a byte-order mark overrules. `content_type` is the HTTP header.
pub fn decode_page(bytes: &[u8], named: Option<&'static Encoding>, content_type: &str) -> String {
    let encoding = named.unwrap_or_else(|| choose_encoding(bytes, content_type));
    encoding.decode(bytes).0.into_owned()
}

fn choose_encoding(bytes: &[u8], content_type: &str) -> &'static Encoding {
    // Text in any other encoding is hardly ever valid UTF-8 by chance, whatever the page declares.
    if !bytes.is_ascii() && is_mostly_utf8(bytes) {
        return UTF_8;
    }
    let head = &bytes[..bytes.len().min(BYTES_SEARCHED)];
    let mut declared = [label_after(content_type.as_bytes(), b"charset"), declared_in_page(head)];
    // Servers say ISO-8859-1 of any page unless they are told otherwise, and no bytes can prove that wrong.
    if declared[0] == Some(WINDOWS_1252) {
        declared.reverse();
    }
    let fits = |encoding: &&'static Encoding| {
        let text = encoding.decode_without_bom_handling(bytes).0;
        is_mostly_sound(text.matches('\u{fffd}').count(), text.chars().filter(|c| !c.is_ascii()).count())
    };
    declared.into_iter().flatten().find(fits).unwrap_or_else(|| {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        let start = Encoding::ascii_valid_up_to(bytes).saturating_sub(64);
        detector.feed(&bytes[start..bytes.len().min(start + BYTES_GUESSED_FROM)], false);
        detector.guess(None, Utf8Detection::Deny)
    })
}

fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let mut errors = 0;
    let mut characters = 0;
    for chunk in bytes.utf8_chunks() {
        errors += usize::from(!chunk.invalid().is_empty());
        characters += chunk.valid().bytes().filter(|byte| *byte >= 0xc0).count();
    }
    is_mostly_sound(errors, errors + characters)
}

/// A stray byte, or a character that the crawler has cut in two, does not make an encoding the wrong one.
fn is_mostly_sound(errors: usize, characters_beyond_ascii: usize) -> bool {
    errors * 10 <= characters_beyond_ascii
}

/// The encoding that a `<meta>` or an XML declaration names. One that can be read as ASCII is not UTF-16.
fn declared_in_page(head: &[u8]) -> Option<&'static Encoding> {
    let head = head.to_ascii_lowercase();
    let declared = head.split(|byte| *byte == b'<').find_map(|tag| match tag {
        _ if tag.starts_with(b"meta") => label_after(tag, b"charset"),
        _ if tag.starts_with(b"?xml") => label_after(tag, b"encoding"),
        _ => None,
    });
    declared.map(Encoding::output_encoding)
}

fn label_after(text: &[u8], key: &[u8]) -> Option<&'static Encoding> {
    let start = text.windows(key.len()).position(|window| window.eq_ignore_ascii_case(key))? + key.len();
    let mut labels = text[start..].split(|byte| b"=\"' ;/>?\t\r\n".contains(byte));
    Encoding::for_label_no_replacement(labels.find(|label| !label.is_empty())?)
}

#[cfg(test)]
mod tests {
    use encoding_rs::{EUC_KR, SHIFT_JIS, WINDOWS_1251};

    use super::*;

    #[test]
    fn a_page_is_read_rightly_whether_its_encoding_is_told_untold_or_mistold() {
        for (encoding, text) in [
            (SHIFT_JIS, "図書館は毎朝九時に開きます。本は二週間借りられます。"),
            (EUC_KR, "도서관은 매일 아침 아홉 시에 문을 엽니다. 책은 이 주 동안 빌릴 수 있습니다."),
            (WINDOWS_1251, "Библиотека открывается каждое утро в девять часов."),
            (UTF_8, "Die Bücherei öffnet täglich."),
        ] {
            let name = encoding.name();
            for (header, meta) in [(name, ""), ("", name), ("", ""), ("iso-8859-1", name), ("utf-8", "utf-8")]
            {
                let html = format!("<META content='text/html; charset={meta}'><p>{text}");
                let decoded =
                    decode_page(&encoding.encode(&html).0, None, &format!("text/html; charset={header}"));
                assert_eq!(decoded, html, "header {header:?}, meta {meta:?}");
            }
        }
    }
}
