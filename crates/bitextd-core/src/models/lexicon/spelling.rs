//! What a word's letters tell: its stem, its parts, and its likeness to a cognate or a name.

use std::borrow::Cow;

use rust_stemmers::{Algorithm, Stemmer};
use unicode_normalization::char::decompose_canonical;

use crate::language::Lang;
use crate::text::{han_value, is_han, is_han_numeral};

/// A longer token is no word, and is neither stemmed nor taken apart.
const LONGEST_WORD: usize = 48;

pub fn stem(folded: &str, lang: Lang) -> Cow<'_, str> {
    let algorithm = match lang.as_str() {
        _ if folded.len() <= 3 || folded.len() > LONGEST_WORD => return folded.into(),
        "zh" if folded.is_ascii() => Algorithm::English,
        "en" => Algorithm::English,
        "de" => Algorithm::German,
        "fr" => Algorithm::French,
        "es" => Algorithm::Spanish,
        "it" => Algorithm::Italian,
        "pt" => Algorithm::Portuguese,
        "nl" => Algorithm::Dutch,
        "sv" => Algorithm::Swedish,
        "ru" => Algorithm::Russian,
        _ => return folded.into(),
    };
    Stemmer::create(algorithm).stem(folded)
}

/// Takes an unknown word apart into known ones, longest first: a compound into its members, an
/// inflected form into its base. Empty if they leave too much of it unexplained.
pub fn parts(word: &str, known: impl Fn(&str) -> bool) -> Vec<&str> {
    if word.len() > LONGEST_WORD {
        return Vec::new();
    }
    let han = word.starts_with(is_han);
    let shortest = if han { 1 } else { 4 };
    let bounds: Vec<usize> = word.char_indices().map(|(at, _)| at).chain([word.len()]).collect();
    let letters = bounds.len() - 1;
    let (mut found, mut at, mut skipped) = (Vec::new(), 0, 0);
    while at < letters && (han || skipped * 10 <= letters * 3) {
        let longest = if at == 0 { letters - 1 } else { letters };
        match (at + shortest..=longest).rev().find(|end| known(&word[bounds[at]..bounds[*end]])) {
            Some(end) => {
                found.push(&word[bounds[at]..bounds[end]]);
                at = end;
            }
            None => (at, skipped) = (at + 1, skipped + 1),
        }
    }
    if han || skipped * 10 <= letters * 3 { found } else { Vec::new() }
}

/// What two spellings of one number share: `1.482,5` and `1,482.5`, `350万` and `3.5 million`.
pub fn significant_digits(folded: &str) -> Option<String> {
    let number = folded.trim_end_matches(|c: char| !c.is_ascii_digit());
    let is_number = number.starts_with(|c: char| c.is_ascii_digit()) && !number.contains(char::is_alphabetic);
    is_number.then(|| {
        let digits: String = number.chars().filter(char::is_ascii_digit).collect();
        let digits = digits.trim_start_matches('0');
        let rounded = digits.trim_end_matches('0').len().max(2).min(digits.len());
        digits[..rounded].to_owned()
    })
}

/// The same for a Chinese word that is a number of several characters, with its unit if it has one:
/// `三十五岁`, `第三十五条`, `百分之二十`.
pub fn spelled_digits(folded: &str) -> Option<String> {
    let word = folded.trim_start_matches('第').trim_start_matches("百分之");
    let unit = word.trim_start_matches(is_han_numeral);
    let numeral = &word[..word.len() - unit.len()];
    let is_number = folded.len() <= LONGEST_WORD && numeral.chars().count() >= 2 && unit.chars().count() <= 1;
    is_number.then(|| significant_digits(&han_value(numeral).to_string())).flatten()
}

/// The set of a word's letter pairs, without accents, as bits.
#[derive(Clone, Copy, Debug, Default)]
pub struct Shape {
    bits: [u64; 2],
    pub pairs: u8,
}

impl Shape {
    pub fn of(letters: impl Iterator<Item = char>) -> Self {
        let (mut bits, mut previous) = (0u128, None);
        for letter in letters.take(LONGEST_WORD) {
            let mut base = None;
            if !letter.is_ascii() {
                decompose_canonical(letter, |part| _ = base.get_or_insert(part));
            }
            // Letters that cognates swap: Kontakt and contact, Prozess and process, style and Stil.
            let letter = match base.unwrap_or(letter) {
                'k' | 'z' => 'c',
                'y' => 'i',
                'ß' => 's',
                other => other,
            };
            if let Some(previous) = previous.replace(letter).filter(|previous| *previous != letter) {
                bits |= 1 << ((u32::from(previous) * 67 + u32::from(letter)).wrapping_mul(0x9e37_79b1) >> 25);
            }
        }
        Shape { bits: [bits as u64, (bits >> 64) as u64], pairs: bits.count_ones() as u8 }
    }

    #[inline(always)]
    pub fn shared(self, other: Shape) -> u32 {
        (self.bits[0] & other.bits[0]).count_ones() + (self.bits[1] & other.bits[1]).count_ones()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_compound_comes_apart_and_a_name_does_not() {
        let known = |word: &str| ["arbeit", "markt", "科学", "家"].contains(&word);
        assert_eq!(parts("arbeitsmarkt", known), ["arbeit", "markt"]);
        assert_eq!(parts("科学家", known), ["科学", "家"]);
        assert!(parts("marktoberdorf", known).is_empty());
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
            assert_eq!(spelled_digits(word), significant_digits(digits), "{word}");
        }
        for word in ["十分", "一起", "三三两两地走", "35"] {
            assert_eq!(spelled_digits(word), None, "{word}");
        }
    }

    #[test]
    fn cognates_share_their_letter_pairs() {
        let shape = |word: &str| Shape::of(word.chars());
        assert_eq!(shape("kontakt").shared(shape("contact")), 6);
        assert!(shape("école").shared(shape("window")) <= 1);
    }
}
