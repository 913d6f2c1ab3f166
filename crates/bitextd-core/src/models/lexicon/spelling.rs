//! What a word's letters tell: its stem, its parts, and its likeness to a cognate or a name.

use std::borrow::Cow;

use rust_stemmers::Stemmer;

use super::sound::{CLASS_COUNT, consonant_classes};
use crate::language::Lang;
use crate::models::analyser::without_accent;
use crate::text::{han_value, is_han, is_han_numeral};

/// A longer token is no word, and is neither stemmed nor taken apart.
const LONGEST_WORD: usize = 48;

/// A compound's parts have at least so many letters, unless they are Chinese characters.
const SHORTEST_PART: usize = 4;

/// The stem of a word. In a language that has no stemmer, that is the word itself.
pub fn stem(folded: &str, lang: Lang) -> Cow<'_, str> {
    let is_worth_stemming = (4..=LONGEST_WORD).contains(&folded.len());
    match lang.profile().stemmer {
        Some(stemming) if is_worth_stemming && (!stemming.only_ascii_words || folded.is_ascii()) => {
            Stemmer::create(stemming.algorithm).stem(folded)
        }
        _ => folded.into(),
    }
}

/// Takes an unknown word apart into known ones, longest first: a compound into its members, an
/// inflected form into its base. There are none if they leave too much of it unexplained.
pub fn known_parts(word: &str, is_known: impl Fn(&str) -> bool) -> Vec<&str> {
    if word.len() > LONGEST_WORD {
        return Vec::new();
    }
    let is_in_han = word.starts_with(is_han);
    let shortest_part = if is_in_han { 1 } else { SHORTEST_PART };
    let offsets: Vec<usize> = word.char_indices().map(|(at, _)| at).chain([word.len()]).collect();
    let letter_count = offsets.len() - 1;
    let letters = |start: usize, end: usize| &word[offsets[start]..offsets[end]];

    let mut parts = Vec::new();
    let mut start = 0;
    let mut skipped_letters = 0;
    while start < letter_count {
        // The whole word is no part of itself.
        let last_end = if start == 0 { letter_count - 1 } else { letter_count };
        match (start + shortest_part..=last_end).rev().find(|end| is_known(letters(start, *end))) {
            Some(end) => {
                parts.push(letters(start, end));
                start = end;
            }
            None => {
                start += 1;
                skipped_letters += 1;
            }
        }
        if !is_in_han && skipped_letters * 10 > letter_count * 3 {
            return Vec::new();
        }
    }
    parts
}

/// The Latin mark that does the work of another script's.
pub fn plain_mark(folded: &str) -> &str {
    match folded {
        "।" | "॥" | "۔" | "։" | "።" | "။" | "។" => ".",
        "،" => ",",
        "؛" => ";",
        "؟" => "?",
        "٪" => "%",
        other => other,
    }
}

/// What two spellings of one number share: `1.482,5` and `1,482.5`, `350万` and `3.5 million`.
pub fn significant_digits(folded: &str) -> Option<String> {
    let number = folded.trim_end_matches(|c: char| !c.is_ascii_digit());
    if !number.starts_with(|c: char| c.is_ascii_digit()) || number.contains(char::is_alphabetic) {
        return None;
    }
    let digits: String = number.chars().filter(char::is_ascii_digit).collect();
    let digits = digits.trim_start_matches('0');
    // Two digits stay even if one is a zero, so that 10 differs from 1.
    let length = digits.trim_end_matches('0').len().max(2).min(digits.len());
    Some(digits[..length].to_owned())
}

/// The significant digits of a Chinese word that is a number of several characters, with its unit if it
/// has one: `三十五岁`, `第三十五条`, `百分之二十`.
pub fn significant_digits_of_han(folded: &str) -> Option<String> {
    let word = folded.trim_start_matches('第').trim_start_matches("百分之");
    let unit = word.trim_start_matches(is_han_numeral);
    let numeral = &word[..word.len() - unit.len()];
    let is_number = folded.len() <= LONGEST_WORD && numeral.chars().count() >= 2 && unit.chars().count() <= 1;
    if is_number { significant_digits(&han_value(numeral).to_string()) } else { None }
}

/// The set of a word's letter pairs, without accents, as bits.
#[derive(Clone, Copy, Debug, Default)]
pub struct LetterPairs {
    bits: [u64; 2],
    /// How many bits are set.
    pub count: u8,
    /// Whether the pairs are of classes of consonants, which can be compared across scripts.
    pub is_by_sound: bool,
}

impl LetterPairs {
    pub fn of(letters: impl Iterator<Item = char>) -> Self {
        let mut bits = 0u128;
        let mut previous = None;
        for letter in letters.take(LONGEST_WORD).map(cognate_letter) {
            // A doubled letter makes no pair, since cognates often differ in that.
            if let Some(previous) = previous.filter(|previous| *previous != letter) {
                let hash = (u32::from(previous) * 67 + u32::from(letter)).wrapping_mul(0x9e37_79b1);
                bits |= 1 << (hash >> 25);
            }
            previous = Some(letter);
        }
        LetterPairs {
            bits: [bits as u64, (bits >> 64) as u64],
            count: bits.count_ones() as u8,
            is_by_sound: false,
        }
    }

    pub fn by_sound(letters: impl Iterator<Item = char>) -> Self {
        let classes = consonant_classes(letters.take(LONGEST_WORD));
        let bits = classes.windows(2).fold(0u64, |bits, pair| bits | 1 << (pair[0] * CLASS_COUNT + pair[1]));
        LetterPairs { bits: [bits, 0], count: bits.count_ones() as u8, is_by_sound: true }
    }

    /// How many letter pairs both words have.
    #[inline(always)]
    pub fn shared(self, other: LetterPairs) -> u32 {
        (self.bits[0] & other.bits[0]).count_ones() + (self.bits[1] & other.bits[1]).count_ones()
    }
}

/// A letter without its accent, and one letter for those that cognates swap: Kontakt and contact, Prozess
/// and process, style and Stil.
fn cognate_letter(letter: char) -> char {
    match without_accent(letter) {
        'k' | 'z' => 'c',
        'y' => 'i',
        'ß' => 's',
        other => other,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_compound_comes_apart_and_a_name_does_not() {
        let known = |word: &str| ["arbeit", "markt", "科学", "家"].contains(&word);
        assert_eq!(known_parts("arbeitsmarkt", known), ["arbeit", "markt"]);
        assert_eq!(known_parts("科学家", known), ["科学", "家"]);
        assert!(known_parts("marktoberdorf", known).is_empty());
    }

    #[test]
    fn spellings_of_a_number_share_their_digits() {
        assert_eq!(significant_digits("1.482,5"), significant_digits("1,482.5"));
        assert_eq!(significant_digits("350万"), significant_digits("3.5"));
        assert_ne!(significant_digits("10"), significant_digits("1"));
        assert_eq!(significant_digits("3f9a07"), None);
    }

    #[test]
    fn a_number_in_chinese_characters_has_the_digits_of_its_value() {
        for (word, digits) in
            [("三十五岁", "35"), ("第一百零八条", "108"), ("百分之二十", "20"), ("两万五", "25,000")]
        {
            assert_eq!(significant_digits_of_han(word), significant_digits(digits), "{word}");
        }
        for word in ["十分", "一起", "三三两两地走", "35"] {
            assert_eq!(significant_digits_of_han(word), None, "{word}");
        }
    }

    #[test]
    fn cognates_share_their_letter_pairs() {
        let shape = |word: &str| LetterPairs::of(word.chars());
        assert_eq!(shape("kontakt").shared(shape("contact")), 6);
        assert!(shape("école").shared(shape("window")) <= 1);
    }
}
