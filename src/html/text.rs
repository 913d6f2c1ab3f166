//! Shows crawled text as text, in its own language and direction.

use std::ops::Range;

use bitextd_core::language::{LangPair, LangTag};
use maud::{Markup, html};

/// Puts U+FFFD in place of control characters, which HTML does not allow and escaping leaves alone.
pub fn replace_controls(text: &str) -> String {
    text.replace(|c: char| c.is_control() && !c.is_whitespace(), "\u{fffd}")
}

/// The language decides, since an Arabic sentence may begin with a Latin name. Text that is all in Latin
/// letters only claims that language.
pub fn is_right_to_left(tag: LangTag, text: &str) -> bool {
    const FIRST_RIGHT_TO_LEFT_LETTER: char = 'א';
    tag.is_right_to_left() && text.contains(|c: char| c >= FIRST_RIGHT_TO_LEFT_LETTER && c.is_alphabetic())
}

/// The value of the attribute `dir`.
pub fn direction(tag: LangTag, text: &str) -> &'static str {
    if is_right_to_left(tag, text) { "rtl" } else { "auto" }
}

/// The text, with these stretches of its bytes marked. They may overlap.
pub fn with_marks(text: &str, mut spans: Vec<Range<usize>>) -> Markup {
    spans.sort_by_key(|span| span.start);
    let mut pieces = Vec::new();
    let mut shown_to = 0;
    for span in spans {
        let start = span.start.max(shown_to);
        if start < span.end {
            pieces.push((&text[shown_to..start], &text[start..span.end]));
            shown_to = span.end;
        }
    }
    html! {
        @for (plain, marked) in pieces { (replace_controls(plain)) mark { (replace_controls(marked)) } }
        (replace_controls(&text[shown_to..]))
    }
}

pub fn lang_pair_name(langs: LangPair) -> String {
    format!("{}–{}", langs.first.name(), langs.second.name())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_may_overlap_and_what_they_hold_stays_text() {
        let marked = with_marks("a <b> c\u{1b}", vec![4..7, 2..5, 3..4]).into_string();
        assert_eq!(marked, "a <mark>&lt;b&gt;</mark><mark> c</mark>\u{fffd}");
    }

    #[test]
    fn arabic_runs_from_the_right_even_after_a_latin_name_but_its_untranslated_english_does_not() {
        let arabic = "ar".parse().unwrap();
        assert_eq!(["Linux نظام حر.", "Linux is free."].map(|text| direction(arabic, text)), ["rtl", "auto"]);
    }
}
