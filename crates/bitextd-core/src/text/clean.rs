//! The one cleaning that crawled text gets. Case, full-width punctuation and traditional
//! characters stay as written.

use std::borrow::Cow;

use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};
use unicode_script::{Script, UnicodeScript};

use super::pieces::pieces;
use super::{entities, markup, mojibake};

/// Repairs the encoding, removes markup, decodes entities, removes invisible characters,
/// collapses white space and composes (NFC), in that order.
pub fn clean(raw: &str) -> String {
    let repaired = mojibake::repair(raw);
    let unescaped = unescape_enclosing_tags(&repaired);
    let untagged = markup::remove_tags(&unescaped);
    let without_bbcode = markup::remove_bbcode(&untagged);
    let uncoloured = markup::remove_colour_codes(&without_bbcode);
    let text = visible_text(&entities::decode(&uncoloured));
    let composable = text.chars().filter(|c| !never_composes(*c));
    if text.is_ascii() || is_nfc_quick(composable) == IsNormalized::Yes {
        return text;
    }
    // Composing holds and sorts a whole run of combining marks, however long.
    let mut composed = String::with_capacity(text.len());
    composed.extend(pieces(&text).flat_map(|(_, piece)| piece.nfc()));
    composed
}

/// The commonest characters that NFC leaves alone wherever they stand. Looking each one up is slow.
fn never_composes(c: char) -> bool {
    matches!(c, '\0'..='\u{2ff}' | 'Ѐ'..='҂' | '\u{620}'..='\u{64a}' | 'ぁ'..='ゖ' | '゠'..='ヿ' | '\u{4e00}'..='\u{9fff}')
}

/// An escaped tag is text that a page shows. But where such tags enclose everything, a feed has escaped the
/// page itself.
fn unescape_enclosing_tags(text: &str) -> Cow<'_, str> {
    let trimmed = text.trim();
    if trimmed.starts_with("&lt;") && trimmed.ends_with("&gt;") && trimmed.contains("&lt;/") {
        html_escape::decode_html_entities(text)
    } else {
        Cow::Borrowed(text)
    }
}

/// The text without invisible characters, and with single spaces between its words.
fn visible_text(text: &str) -> String {
    if is_plainly_visible(text) {
        return text.to_owned();
    }
    let mut visible = String::with_capacity(text.len());
    let mut space_is_pending = false;
    for (at, c) in text.char_indices() {
        if c.is_whitespace() {
            space_is_pending = !visible.is_empty();
            continue;
        }
        let c = mojibake::meant_by_control(c);
        let is_kept = match c {
            '\u{200c}' | '\u{200d}' => {
                let before = visible.chars().next_back().filter(|_| !space_is_pending);
                joiner_is_needed(c, before, text[at + c.len_utf8()..].chars().next())
            }
            _ => !is_invisible(c),
        };
        if is_kept {
            if std::mem::take(&mut space_is_pending) {
                visible.push(' ');
            }
            visible.push(c);
        }
    }
    visible
}

/// A quick test that most text passes. It reads bytes, and never stops early, so that it is vectorised.
fn is_plainly_visible(text: &str) -> bool {
    let bytes = text.as_bytes();
    let (Some(&first), Some(&last)) = (bytes.first(), bytes.last()) else { return true };
    let mut is_suspect = first == b' ' || last <= b' ' || last == 0x7f;
    for index in 1..bytes.len() {
        let [byte, next] = [bytes[index - 1], bytes[index]];
        let is_control_or_double_space = (byte < b' ') | (byte == 0x7f) | (byte == b' ') & (next == b' ');
        // These start every other character that is white space, a control or invisible.
        let may_start_one = (byte == 0xc2) & (next <= 0xad)
            | (byte == 0xd8) & (next == 0x9c)
            | (byte == 0xe1) & (next == 0x9a)
            | (byte == 0xe2) & (next <= 0x81)
            | (byte == 0xef) & (next == 0xbb);
        is_suspect |= is_control_or_double_space | may_start_one;
    }
    !is_suspect && !text.contains('\u{3000}')
}

fn is_invisible(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{feff}' | '\u{61c}'
            | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2064}' | '\u{2066}'..='\u{2069}')
}

/// A zero-width joiner or non-joiner is part of the spelling in some scripts, and of some emoji.
fn joiner_is_needed(joiner: char, before: Option<char>, after: Option<char>) -> bool {
    let is_emoji =
        |c: Option<char>| matches!(c, Some('\u{2190}'..='\u{2bff}' | '\u{fe0f}' | '\u{1f000}'..='\u{1faff}'));
    let script_has_joiners = |c: char| {
        // Arabic vowel signs are of no script, so they go by their block.
        matches!(c, '\u{600}'..='\u{dff}')
            || matches!(
                c.script(),
                Script::Arabic | Script::Myanmar | Script::Khmer | Script::Mongolian | Script::Tibetan
            )
    };
    before.is_some_and(script_has_joiners) || (joiner == '\u{200d}' && is_emoji(before) && is_emoji(after))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quick_tests_pass_no_character_that_cleaning_would_change() {
        for c in '\0'..=char::MAX {
            let stays = !c.is_whitespace() && !is_invisible(c) && !matches!(c, '\u{200c}' | '\u{200d}');
            let mut bytes = [0; 4];
            let alone = c.encode_utf8(&mut bytes);
            assert!(stays || !is_plainly_visible(alone), "{c:?}");
            assert!(stays || c == ' ' || !is_plainly_visible(&format!("a{c}b")), "{c:?}");
            let is_inert = || {
                is_nfc_quick([c].into_iter()) == IsNormalized::Yes
                    && unicode_normalization::char::canonical_combining_class(c) == 0
            };
            assert!(!never_composes(c) || is_inert(), "{c:?}");
        }
        assert!(is_plainly_visible("Мост, 桥 and جسر.") && !is_plainly_visible("a  b"));
    }

    #[test]
    fn each_run_of_white_space_becomes_one_space() {
        assert_eq!(clean(" a\t\r\n b\u{85}c\u{2028}d\u{a0}\u{3000}e\u{2029}"), "a b c d e");
    }

    #[test]
    fn entities_are_decoded_after_tags_and_before_white_space() {
        assert_eq!(clean("Salz&#9;&amp;&nbsp; Pfeffer"), "Salz & Pfeffer");
        assert_eq!(clean("&lt;b&gt;bold&lt;/b&gt; &amp;amp;"), "<b>bold</b> &");
    }

    #[test]
    fn escaped_tags_that_enclose_the_text_are_markup() {
        assert_eq!(clean("&lt;p class=&quot;a&quot;&gt;Salt &amp;amp; pepper&lt;/p&gt;"), "Salt & pepper");
    }

    #[test]
    fn a_control_character_that_stands_for_a_letter_or_a_mark_becomes_that() {
        assert_eq!(clean("don&#146;t c\u{9c}ur \u{80}5"), "don’t cœur €5");
    }

    #[test]
    fn invisible_characters_go_without_cutting_words() {
        assert_eq!(clean("\u{feff}Do\u{ad}nau\u{200b}ufer\0 \u{7} am\u{200d}Abend"), "Donauufer amAbend");
    }

    #[test]
    fn joiners_stay_where_a_script_or_an_emoji_needs_them() {
        for text in ["👩\u{200d}🚀", "🏳\u{fe0f}\u{200d}🌈", "می\u{200c}روم", "क्\u{200d}ष"]
        {
            assert_eq!(clean(text), text);
        }
    }

    #[test]
    fn text_is_composed_and_otherwise_as_written() {
        assert_eq!(clean("e\u{301}te\u{301}"), "été");
        assert_eq!(clean("臺灣，ＡＢＣ！ﬁ"), "臺灣，ＡＢＣ！ﬁ");
    }
}
