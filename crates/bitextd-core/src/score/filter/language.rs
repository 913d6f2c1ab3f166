//! Whether a text is in the language that it claims. No detector drops a pair alone: the script
//! must be wrong, or the text's own small words must bear the detector out.

use std::sync::LazyLock;

use hashbrown::HashMap;
use unicode_script::{Script, UnicodeScript};

use crate::language::Lang;
use crate::text::{TokenKind, WordKey, Words, is_han};

/// A token with more bytes is not looked up among the small words.
const LONGEST_SMALL_WORD: usize = 8;

/// So many languages can list small words, since each takes one bit of a `u64`.
const MOST_LANGUAGES: usize = u64::BITS as usize;

#[derive(Clone, Copy, Debug, Default)]
pub struct LanguageCheck {
    /// Whether the text is in another language than it claims.
    pub is_wrong: bool,
    /// How many more small words some other language has in the text than its own, if any.
    pub foreign_words: u32,
}

/// `is_quoted` tells of each token whether the other side has it too. Such words do not count, since they
/// may be a quoted title.
pub fn check(words: &Words, lang: Lang, is_quoted: impl Fn(usize) -> bool) -> LanguageCheck {
    static SMALL_WORDS: LazyLock<SmallWords> = LazyLock::new(SmallWords::from_profiles);

    if is_in_wrong_script(words, lang) {
        return LanguageCheck { is_wrong: true, foreign_words: 0 };
    }
    let Some(own_index) = SMALL_WORDS.index_of(lang) else { return LanguageCheck::default() };
    let counts = SMALL_WORDS.count_by_language(words, is_quoted);
    let own_count = counts[own_index];
    let foreign_words = counts.iter().max().map_or(0, |most| most - own_count);
    if foreign_words == 0 {
        return LanguageCheck::default();
    }

    let detected = whichlang::detect_language(words.text()).three_letter_code().parse().ok();
    let detected_count =
        detected.and_then(|lang| SMALL_WORDS.index_of(lang)).map_or(0, |index| counts[index]);
    // Names and titles have foreign small words too, but few words in lower case.
    let lower_case_words = words.surfaces().filter(|word| word.starts_with(char::is_lowercase)).count();
    let leads_clearly = detected_count >= own_count + 2 && lower_case_words >= 2;
    let leads_unopposed = detected_count > own_count && own_count <= 1 && lower_case_words >= 3;
    LanguageCheck { is_wrong: leads_clearly || leads_unopposed, foreign_words }
}

fn is_in_wrong_script(words: &Words, lang: Lang) -> bool {
    let profile = lang.profile();
    let Some(script) = profile.script else { return false };
    let LetterCounts { latin, han, kana, expected, other } = LetterCounts::of(words, script);
    // A Chinese character says about as much as three letters, and a kana as two.
    let width_of_rest = 3 * han + 2 * kana + other;
    match script {
        Script::Han if profile.uses_kana => {
            (han + kana == 0 && latin > 0) || (kana == 0 && han >= 15) || other > han + kana
        }
        // Chinese carries any amount of Latin names and code, and a stray の.
        Script::Han => (han == 0 && latin + kana > 0) || (kana >= 2 && kana * 8 > han) || other > 2 * han,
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
                    _ if c.script() == Script::Latin => counts.latin += 1,
                    _ if c.script() == expected => counts.expected += 1,
                    _ => counts.other += 1,
                }
            }
        }
        counts
    }
}

/// The small words of every language that lists them.
struct SmallWords {
    langs: Vec<Lang>,
    /// For each word, the bit at the index of each language that has it.
    langs_by_word: HashMap<WordKey, u64>,
}

impl SmallWords {
    fn from_profiles() -> Self {
        let langs: Vec<Lang> = Lang::all_with_small_words().collect();
        assert!(langs.len() <= MOST_LANGUAGES, "too many profiles list small words");
        let mut langs_by_word = HashMap::new();
        for (index, lang) in langs.iter().enumerate() {
            for word in lang.profile().language_check.small_words.iter() {
                *langs_by_word.entry(WordKey::of(word)).or_default() |= 1 << index;
            }
        }
        SmallWords { langs, langs_by_word }
    }

    fn index_of(&self, lang: Lang) -> Option<usize> {
        self.langs.iter().position(|listed| *listed == lang)
    }

    /// How many small words of each language a text has, at that language's index.
    fn count_by_language(&self, words: &Words, is_quoted: impl Fn(usize) -> bool) -> [u32; MOST_LANGUAGES] {
        let mut counts = [0; MOST_LANGUAGES];
        for (index, token) in words.tokens().iter().enumerate() {
            if token.kind != TokenKind::Word || token.span().len() > LONGEST_SMALL_WORD || is_quoted(index) {
                continue;
            }
            let mut lang_bits = self.langs_by_word.get(&token.key).copied().unwrap_or(0);
            while lang_bits != 0 {
                counts[lang_bits.trailing_zeros() as usize] += 1;
                lang_bits &= lang_bits - 1;
            }
        }
        counts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_wrong(lang: &str, text: &str) -> bool {
        let lang = lang.parse().unwrap();
        check(&Words::new(text, lang), lang, |_| false).is_wrong
    }

    #[test]
    fn another_script_or_a_neighbouring_language_is_wrong() {
        for (lang, text) in [
            ("zh", "図書館で本を借りました。"),
            ("zh", "내일 비가 옵니다."),
            ("zh", "It will rain."),
            ("en", "明天会下雨。"),
            ("de", "Het is morgen niet zo koud als vandaag."),
            ("fr", "El tren llega a las ocho con retraso."),
            ("en", "Der Zug ist nicht gekommen."),
            ("ru", "It will rain."),
        ] {
            assert!(is_wrong(lang, text), "{lang}: {text}");
        }
    }

    #[test]
    fn names_short_texts_and_traditional_characters_are_not() {
        for (lang, text) in [
            ("zh", "請安裝 Microsoft Visual Studio Code"),
            ("en", "Click here"),
            ("de", "Hallo!"),
            ("fr", "Bravo"),
            ("en", "Rio de Janeiro and Las Vegas"),
            ("en", "The word 茶 means tea."),
            ("eu", "Egun on"),
        ] {
            assert!(!is_wrong(lang, text), "{lang}: {text}");
        }
    }
}
