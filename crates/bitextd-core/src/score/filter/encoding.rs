//! The rule `broken_encoding`: damage that cleaning cannot undo, because bytes were lost, the code page was
//! not the text's own, or the letters are stored in the order in which they are drawn.

use std::sync::LazyLock;

use encoding_rs::{self as pages, Encoding};
use hashbrown::HashMap;
use unicode_script::Script;

use crate::language::{Alphabet, CommonWords, Lang};
use crate::text::{WordKey, Words, characters};

/// These are U+FFFD itself, its bytes read as GBK, and a curly quote that lost a byte.
const SIGNS_OF_LOSS: [&str; 3] = ["\u{fffd}", "锟斤拷", "â€"];

/// The code pages of Latin alphabets that Windows-1252 lacks.
static LATIN_PAGES: [&Encoding; 5] = [
    &pages::WINDOWS_1250_INIT,
    &pages::ISO_8859_2_INIT,
    &pages::ISO_8859_3_INIT,
    &pages::WINDOWS_1254_INIT,
    &pages::WINDOWS_1257_INIT,
];

/// The code pages that UTF-8 is mistaken for, besides the one whose damage cleaning repairs.
static MISTAKEN_PAGES: [&Encoding; 6] = [
    &pages::WINDOWS_1250_INIT,
    &pages::WINDOWS_1251_INIT,
    &pages::WINDOWS_1253_INIT,
    &pages::WINDOWS_1256_INIT,
    &pages::WINDOWS_1257_INIT,
    &pages::MACINTOSH_INIT,
];

/// `other_text` is the other side. A letter that it has too belongs to a name.
pub fn is_broken(words: &Words, lang: Lang, other_text: &str) -> bool {
    let text = words.text();
    if text.is_ascii() {
        return false;
    }
    let script = lang.profile().script;
    SIGNS_OF_LOSS.iter().any(|sign| text.contains(sign))
        || is_utf8_in_another_page(text, lang)
        || match script {
            Some(Script::Cyrillic) if has_inverted_case(text) => true,
            Some(Script::Hebrew | Script::Arabic) if is_in_visual_order(words, lang) => true,
            None | Some(Script::Myanmar) if is_zawgyi(text) => true,
            // Each of these shows in the characters of Latin-1, which all start with one of two bytes.
            _ => {
                memchr::memchr2(0xc2, 0xc3, text.as_bytes()).is_some()
                    && (has_long_latin1_run(text)
                        || has_half_a_sequence(text, lang)
                        || is_latin_page_as_1252(text, lang, other_text))
            }
        }
}

/// Two-byte Chinese read as Latin-1 is a long run of accents and signs, which no language writes. A sign
/// that repeats counts once.
fn has_long_latin1_run(text: &str) -> bool {
    let mut run_length = 0;
    let mut previous = ' ';
    for c in text.chars() {
        run_length = if ('¡'..='ÿ').contains(&c) { run_length + usize::from(c != previous) } else { 0 };
        if run_length >= 6 {
            return true;
        }
        previous = c;
    }
    false
}

/// Finds the first byte of a letter in UTF-8, whose second byte has become a space: `pÅ i`.
fn has_half_a_sequence(text: &str, lang: Lang) -> bool {
    text.match_indices(['Ã', 'Ä', 'Å', 'â']).any(|(at, lead)| {
        let before = text[..at].chars().next_back().unwrap_or(' ');
        let after = &text[at + lead.len()..];
        if !after.is_empty() && !after.starts_with(' ') {
            return false;
        }
        if lead == "â" {
            return before == ' ' || after.starts_with(" s ") || after.starts_with(" t ");
        }
        let is_foreign = || {
            Alphabet::of(lang)
                .is_some_and(|alphabet| !lead.to_lowercase().starts_with(|c| alphabet.contains(c)))
        };
        let follows_number = text[..at].trim_end().ends_with(|c: char| c.is_ascii_digit());
        before.is_lowercase()
            || (after.trim_start().starts_with(char::is_lowercase) && !follows_number && is_foreign())
    })
}

/// Finds a letter of Windows-1252 in the place of one of the language's own, as `ý` is for the Turkish `ı`.
fn is_latin_page_as_1252(text: &str, lang: Lang, other_text: &str) -> bool {
    if lang.profile().uses_windows_1252 || lang.profile().script != Some(Script::Latin) {
        return false;
    }
    let Some(alphabet) = Alphabet::of(lang) else { return false };
    // CLDR has the Romanian letters with a comma, and the code pages those with a cedilla.
    let is_own = |letter: char| match characters::to_lowercase(letter) {
        'ş' => alphabet.contains('ş') || alphabet.contains('ș'),
        'ţ' => alphabet.contains('ț'),
        small => alphabet.contains(small),
    };
    text.char_indices().filter(|(_, c)| ('¡'..='ÿ').contains(c) && !is_own(*c)).any(|(at, c)| {
        let goes_on = text[at + c.len_utf8()..].starts_with(char::is_lowercase);
        let is_in_word = (characters::is_alphabetic(c) && c != 'º')
            || (goes_on && !matches!(c, '«' | '»' | '©' | '®' | 'µ'));
        let stands_for_own_letter = LATIN_PAGES.iter().any(|page| {
            let meant = character_at(page, c as u8);
            characters::is_alphabetic(meant) && is_own(meant) && !text.contains(meant)
        });
        is_in_word && stands_for_own_letter && !other_text.contains(c)
    })
}

fn character_at(page: &'static Encoding, byte: u8) -> char {
    page.decode_without_bom_handling(&[byte]).0.chars().next().unwrap_or_default()
}

/// Whether the text's bytes in some code page spell, in UTF-8, nothing but the language's letters and marks.
fn is_utf8_in_another_page(text: &str, lang: Lang) -> bool {
    static BYTES_IN_PAGES: LazyLock<HashMap<char, [u8; MISTAKEN_PAGES.len()]>> = LazyLock::new(|| {
        let mut bytes = HashMap::<char, [u8; MISTAKEN_PAGES.len()]>::new();
        for (index, page) in MISTAKEN_PAGES.iter().enumerate() {
            for byte in 0x80..=0xff {
                bytes.entry(character_at(page, byte)).or_default()[index] = byte;
            }
        }
        bytes
    });
    let mut from_first = text.trim_start_matches(|c: char| c.is_ascii()).chars();
    let mut next_bytes = || BYTES_IN_PAGES.get(&from_first.next()?);
    let Some((leads, seconds)) = next_bytes().zip(next_bytes()) else { return false };
    let may_be_page = |page: &usize| leads[*page] >= 0xc2 && (0x80..0xc0).contains(&seconds[*page]);
    (0..MISTAKEN_PAGES.len()).filter(may_be_page).any(|page| {
        let (bytes, _, has_other_characters) = MISTAKEN_PAGES[page].encode(text);
        let (Ok(meant), Some(alphabet)) = (str::from_utf8(&bytes), Alphabet::of(lang)) else { return false };
        let is_expected = |c: char| {
            c.is_ascii()
                || matches!(c, '«' | '»' | '\u{2010}'..='\u{2026}')
                || c.to_lowercase().any(|c| alphabet.contains(c))
        };
        !has_other_characters && meant.chars().all(is_expected)
    })
}

/// KOI8-R and Windows-1251 have their capitals where the other has its small letters: `рТЙЧЕФ`.
fn has_inverted_case(text: &str) -> bool {
    let mut letters = text.chars().filter(|&c| characters::is_alphabetic(c) && !c.is_ascii());
    letters.next().is_some_and(char::is_lowercase)
        && letters.take(8).filter(|&c| characters::is_uppercase(c)).count() == 8
}

/// Zawgyi uses the code points of Burmese in its own way. It puts the vowel `ေ` and a medial before their
/// consonant, and ends syllables with the sign that Unicode has for stacking two consonants.
fn is_zawgyi(text: &str) -> bool {
    // Shan and Mon have consonants and medials of their own.
    let can_bear_sign = |c: char| matches!(c, 'က'..='ဪ' | '\u{1031}' | '\u{103a}'..='ဿ' | 'ၐ'..='\u{108f}' | '\u{a9e0}'..='\u{aa7f}');
    let before = [' '].into_iter().chain(text.chars());
    before.zip(text.chars().chain([' '])).any(|(previous, c)| {
        (matches!(c, '\u{1031}' | '\u{103b}') && !can_bear_sign(previous))
            || (previous == '\u{1039}' && !matches!(c, 'က'..='ဪ' | 'ၐ'..='ၝ'))
    })
}

/// Text that is stored from left to right has words that are common only when they are read backwards.
fn is_in_visual_order(words: &Words, lang: Lang) -> bool {
    const FINAL_LETTERS: [char; 9] = ['ך', 'ם', 'ן', 'ף', 'ץ', 'ة', 'ى', 'ں', 'ے'];
    let table = CommonWords::builtin();
    let listed_lang = table.index_of(lang);
    let is_common =
        |word: &str| table.frequencies(WordKey::of(word).0).any(|(lang, _)| Some(lang) == listed_lang);
    let mut lead_of_backwards = 0;
    for word in
        (0..words.len()).map(|index| words.folded(index)).filter(|word| !word.is_ascii() && word.len() > 2)
    {
        if word.starts_with(FINAL_LETTERS) {
            lead_of_backwards += 2;
        } else if word.ends_with(FINAL_LETTERS) || is_common(word) {
            lead_of_backwards -= 1;
        } else if is_common(&word.chars().rev().collect::<String>()) {
            lead_of_backwards += 1;
        }
        if lead_of_backwards <= -3 {
            return false;
        }
    }
    lead_of_backwards >= 2
}

#[cfg(test)]
mod tests {
    use super::*;

    fn broken(code: &str, text: &str) -> bool {
        let lang = code.parse().unwrap();
        is_broken(&Words::new(text, lang), lang, "He lives in Tromsø.")
    }

    #[test]
    fn text_is_broken_in_any_code_page_but_its_own() {
        for (code, text, written_in, read_as) in [
            ("tr", "Kapıyı açık bırakma.", pages::WINDOWS_1254, pages::WINDOWS_1252),
            ("pl", "Sklep był wczoraj zamknięty.", pages::WINDOWS_1250, pages::WINDOWS_1252),
            ("hr", "Tražimo novu kuću.", pages::ISO_8859_2, pages::WINDOWS_1252),
            ("lt", "Ačiū už pagalbą.", pages::WINDOWS_1257, pages::WINDOWS_1252),
            ("ru", "Поезд уже ушёл.", pages::UTF_8, pages::WINDOWS_1251),
            ("ru", "Поезд уже уехал.", pages::KOI8_R, pages::WINDOWS_1251),
            ("cs", "Děkuji za zprávu.", pages::UTF_8, pages::WINDOWS_1250),
            ("de", "Die Tür ist zu.", pages::UTF_8, pages::MACINTOSH),
        ] {
            let misread = read_as.decode_without_bom_handling(&written_in.encode(text).0).0.into_owned();
            assert!(broken(code, &misread) && !broken(code, text), "{misread}");
        }
        assert!(broken("cs", "DÄ kuji za zprávu."));
    }

    #[test]
    fn text_that_is_stored_as_it_is_drawn_is_broken() {
        for (code, text) in [
            ("he", "אנחנו גרים בעיר גדולה"),
            ("ar", "ذهبت إلى المدرسة في الصباح"),
            ("fa", "این کتاب برای شما است"),
        ] {
            assert!(broken(code, &text.chars().rev().collect::<String>()) && !broken(code, text), "{text}");
        }
        assert!(broken("my", "ေရ ေသာက္ပါ") && !broken("my", "ရေ သောက်ပါ"));
    }

    #[test]
    fn foreign_names_and_signs_are_no_damage() {
        for (code, text) in [
            ("cs", "Bydlí v Tromsø."),
            ("pl", "Ma 20 m³ wody."),
            ("uk", "Ні."),
            ("sv", "Tryck PÅ och vänta."),
            ("en", "It is 3 Å wide."),
        ] {
            assert!(!broken(code, text), "{text}");
        }
    }
}
