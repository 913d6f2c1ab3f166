//! Whether a text is in the script of its language. Names and code in Latin letters may stand in any text.

use unicode_script::Script;

use crate::language::LangTag;
use crate::text::{Words, characters, is_han};

/// The script is the one that the tag names, or else that of the language's profile.
pub fn is_in_wrong_script(words: &Words, tag: LangTag) -> bool {
    let profile = tag.lang.profile();
    let Some(script) = tag.named_script().or(profile.script) else { return false };
    let LetterCounts { latin, han, kana, expected, other } = LetterCounts::of(words, script);
    // A Chinese character says about as much as three letters, and a kana as two.
    let width_of_rest = 3 * han + 2 * kana + other;
    match script {
        Script::Han if profile.uses_kana => {
            (han + kana == 0 && latin > 0) || (kana == 0 && han >= 15) || other > han + kana
        }
        // Chinese carries any amount of Latin names and code, and a stray の.
        Script::Han => (han == 0 && latin + kana > 0) || (kana >= 2 && kana * 8 > han) || other > 2 * han,
        Script::Hiragana | Script::Katakana => kana == 0 && latin + han + other > 0,
        Script::Latin => width_of_rest > latin,
        _ => width_of_rest > expected || (expected == 0 && latin > 0),
    }
}

/// The letters of a text by script, as far as the rules tell scripts apart.
#[derive(Default)]
struct LetterCounts {
    latin: usize,
    han: usize,
    kana: usize,
    /// Letters of the expected script, where that is none of the above.
    expected: usize,
    other: usize,
}

impl LetterCounts {
    fn of(words: &Words, expected: Script) -> Self {
        let mut counts = LetterCounts::default();
        for index in (0..words.len()).filter(|index| words.tokens()[*index].is_word()) {
            for c in words.folded(index).chars() {
                match c {
                    'a'..='z' | 'ß'..='ſ' => counts.latin += 1,
                    '\0'..='\u{7f}' => {}
                    '\u{3040}'..='\u{30ff}' => counts.kana += 1,
                    _ if is_han(c) => counts.han += 1,
                    _ if characters::script(c) == Script::Latin => counts.latin += 1,
                    _ if characters::script(c) == expected => counts.expected += 1,
                    _ => counts.other += 1,
                }
            }
        }
        counts
    }
}
