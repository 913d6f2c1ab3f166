//! Finds mail addresses, which the tokeniser cuts at their `@`.

use std::ops::Range;

use crate::public_suffix::has_known_suffix;

/// Where each mail address stands in the text.
pub fn mail_addresses(text: &str) -> impl Iterator<Item = Range<usize>> {
    // Text with no spaces runs straight into an address, so only the letters of Latin alphabets count.
    let is_letter = |c: char| c.is_alphanumeric() && c < '\u{250}';
    memchr::memchr_iter(b'@', text.as_bytes()).filter_map(move |at| {
        let start = text[..at].trim_end_matches(|c| is_letter(c) || "._%+-".contains(c)).len();
        let after_host = text[at + 1..].trim_start_matches(|c| is_letter(c) || ".-".contains(c));
        let host = text[at + 1..text.len() - after_host.len()].trim_end_matches(['.', '-']);
        let (name, ending) = host.rsplit_once('.')?;
        // `logo@2x.png` is a file, and `@name@host.org` a public handle.
        let is_host = !name.is_empty() && (ending == "example" || has_known_suffix(&host.to_lowercase()));
        (start < at && is_host && !text[..start].ends_with('@')).then_some(start..at + 1 + host.len())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_is_found_without_the_words_and_marks_around_it() {
        let text = "请写信给a.li+x@mail.example.org。Or <Bo@Example.DE>. Not @bo@a.example, a@b, v@1.2 or logo@2x.png.";
        let found: Vec<_> = mail_addresses(text).map(|span| &text[span]).collect();
        assert_eq!(found, ["a.li+x@mail.example.org", "Bo@Example.DE"]);
    }
}
