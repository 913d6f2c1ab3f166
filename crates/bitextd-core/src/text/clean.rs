//! The one cleaning that crawled text gets. Case, full-width punctuation and traditional
//! characters stay as written.

use std::borrow::Cow;

use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};
use unicode_script::{Script, UnicodeScript};

use super::pieces::pieces;
use super::{markup, mojibake};

/// Repairs the encoding, removes inline tags, decodes entities, removes invisible characters,
/// collapses white space and composes (NFC), in that order.
pub fn clean(raw: &str) -> String {
    let repaired = mojibake::repair(raw);
    let untagged = markup::remove_inline_tags(&repaired);
    let decoded = if untagged.contains('&') {
        html_escape::decode_html_entities(&untagged)
    } else {
        Cow::Borrowed(&*untagged)
    };
    let text = visible_text(&decoded);
    // Latin-1 and Chinese characters never compose, and looking each one up is slow.
    let may_compose = |c: &char| !matches!(c, '\0'..='\u{2ff}' | '\u{4e00}'..='\u{9fff}');
    let composable = text.chars().filter(may_compose);
    if is_nfc_quick(composable) == IsNormalized::Yes {
        return text;
    }
    // Composing holds and sorts a whole run of combining marks, however long.
    let mut composed = String::with_capacity(text.len());
    composed.extend(pieces(&text).flat_map(|(_, piece)| piece.nfc()));
    composed
}

/// The text without invisible characters, and with single spaces between its words.
fn visible_text(text: &str) -> String {
    let mut visible = String::with_capacity(text.len());
    let mut space_is_pending = false;
    for (at, c) in text.char_indices() {
        if c.is_whitespace() {
            space_is_pending = !visible.is_empty();
            continue;
        }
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
    use super::clean;

    #[test]
    fn each_run_of_white_space_becomes_one_space() {
        assert_eq!(clean(" a\t\r\n b\u{85}c\u{2028}d\u{a0}\u{3000}e\u{2029}"), "a b c d e");
    }

    #[test]
    fn entities_are_decoded_once_after_tags_and_before_white_space() {
        assert_eq!(clean("Salz&#9;&amp;&nbsp; Pfeffer"), "Salz & Pfeffer");
        assert_eq!(clean("&lt;b&gt;bold&lt;/b&gt; &amp;amp;"), "<b>bold</b> &amp;");
        assert_eq!(clean("R&D at AT&T; a&b"), "R&D at AT&T; a&b");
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
