//! Hashes of text that leave out what makes a mere variant. The journal stores near keys, so their
//! definition never changes.

use unicode_normalization::char::is_combining_mark;
use xxhash_rust::xxh3::xxh3_64;

use super::characters;
use super::fold::{fold_char, is_han};

/// What may follow digits and still be part of the number: `2nd`, `1er`, `3ème`. The list is in no
/// language's profile, since a stored key must go on matching the same text when a profile changes.
const ORDINAL_ENDINGS: [&str; 9] = ["st", "nd", "rd", "th", "e", "er", "re", "ère", "ème"];

/// A key that is the same for pairs that differ only in case, punctuation, spacing and numbers written in digits.
pub fn near_key(first: &str, second: &str) -> u64 {
    let mut letters = String::with_capacity(first.len() + second.len() + 1);
    for side in [first, second] {
        let mut between_digits = side.split(characters::is_numeric);
        push_letters_and_digits(between_digits.next().unwrap_or_default(), &mut letters);
        for after_digit in between_digits {
            push_letters_and_digits(without_ordinal_ending(after_digit), &mut letters);
        }
        letters.push('\t');
    }
    xxh3_64(letters.as_bytes())
}

/// A key that is the same for sentences that differ only in case, punctuation and spacing. A sentence
/// with no letter, such as a row number, has none.
pub fn sentence_key(text: &str) -> Option<u64> {
    let mut plain = String::with_capacity(text.len());
    push_letters_and_digits(text, &mut plain);
    plain.contains(characters::is_alphabetic).then(|| xxh3_64(plain.as_bytes()))
}

fn without_ordinal_ending(after_digit: &str) -> &str {
    let rest = after_digit.trim_start_matches(|c: char| c.is_ascii_alphabetic() || c == 'è');
    let ending = &after_digit[..after_digit.len() - rest.len()];
    if ORDINAL_ENDINGS.iter().any(|known| known.eq_ignore_ascii_case(ending)) { rest } else { after_digit }
}

/// Where words end cannot be predicted, so every byte is written and only some are kept.
fn push_ascii_letters_and_digits(text: &str, plain: &mut String) {
    for chunk in text.as_bytes().chunks(256) {
        let mut kept = [0; 256];
        let mut count = 0;
        for byte in chunk {
            kept[count % 256] = byte.to_ascii_lowercase();
            count += usize::from(byte.is_ascii_alphanumeric());
        }
        plain.push_str(str::from_utf8(&kept[..count]).expect("the text is ASCII"));
    }
}

/// Appends the letters and digits, in lower case.
fn push_letters_and_digits(text: &str, plain: &mut String) {
    if text.is_ascii() {
        return push_ascii_letters_and_digits(text, plain);
    }
    for c in text.chars() {
        if c.is_ascii() {
            if c.is_ascii_alphanumeric() {
                plain.push(c.to_ascii_lowercase());
            }
        } else if is_han(c) {
            // These are not folded, since traditional and simplified text train different systems.
            plain.push(c);
        } else {
            match fold_char(c) {
                'ß' => plain.push_str("ss"),
                'ς' => plain.push('σ'),
                // Variation selectors count as combining marks, but change no letter.
                '\u{fe00}'..='\u{fe0f}' => {}
                folded if characters::is_alphanumeric(folded) || is_combining_mark(folded) => {
                    plain.push(folded)
                }
                _ => {}
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn variants_in_case_punctuation_or_numbers_share_a_near_key() {
        for (one, other) in [
            (("Die Straße, gesperrt.", "Road closed."), ("DIE STRASSE GESPERRT!", "“ROAD – CLOSED”")),
            (("还剩3间（含税）。", "3 left, e-mail us"), ("还剩１,２００间(含税)", "1,200 left: Email us")),
            (("le 1er mai", "May 1st"), ("le 22 mai", "May 22nd")),
            (("ΟΔΟΣ", "Street"), ("οδος", "street")),
        ] {
            assert_eq!(near_key(one.0, one.1), near_key(other.0, other.1), "{one:?}");
        }
    }

    #[test]
    fn any_other_change_gives_another_near_key() {
        for (one, other) in [
            (("门开着", "It is open"), ("门开着", "It is not open")),
            (("门开着", "It is open"), ("門開著", "It is open")),
            (("il a", "he has"), ("il à", "he has")),
            (("5 kg", "5kg"), ("5 kg", "5km")),
            (("ab", "c"), ("a", "bc")),
            (("ป่า", "wood"), ("ปา", "wood")),
        ] {
            assert_ne!(near_key(one.0, one.1), near_key(other.0, other.1), "{one:?}");
        }
    }

    #[test]
    fn numbers_count_in_a_sentence_key() {
        assert_eq!(sentence_key("Gate 12 is shut."), sentence_key("GATE １２ is shut !"));
        assert_ne!(sentence_key("Gate 12 is shut."), sentence_key("Gate 13 is shut."));
        assert_eq!(sentence_key("12."), None);
    }
}
