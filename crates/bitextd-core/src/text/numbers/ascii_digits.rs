//! Respells the digits of any script in ASCII, so that one reader serves them all.

use crate::text::fold::is_han;

/// The zero of each script that has digits of its own in everyday use. The other nine follow it.
const ZEROS: [char; 19] =
    ['٠', '۰', '߀', '०', '০', '੦', '૦', '୦', '௦', '౦', '೦', '൦', '෦', '๐', '໐', '༠', '၀', '០', '０'];

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

/// The ASCII digit for a digit of any script.
fn ascii_digit(c: char) -> Option<char> {
    if c < ZEROS[0] || is_han(c) {
        return c.is_ascii_digit().then_some(c);
    }
    let zero = ZEROS[ZEROS.partition_point(|zero| *zero <= c) - 1];
    char::from_digit(u32::from(c) - u32::from(zero), 10)
}

/// The text with its digits and their separators in ASCII, or `None` if they are so already. A particle
/// that is written as one with the digits after it, as in `ב2019` and `3만5000`, is set apart. So is the
/// exponent or the footnote after a number.
pub(super) fn respell(text: &str) -> Option<String> {
    if text.is_ascii() || !text.contains(|c| ascii_digit(c).is_some()) {
        return None;
    }
    let mut respelled = String::with_capacity(text.len());
    let mut previous = ' ';
    for (at, c) in text.char_indices() {
        let mut digit = ascii_digit(c);
        let is_superscript = matches!(c, '²' | '³' | '¹' | '⁰'..='⁹');
        if is_superscript && (previous.is_numeric() || previous == '⁻') {
            digit =
                SUPERSCRIPTS.chars().zip('0'..='9').find(|(raised, _)| *raised == c).map(|(_, plain)| plain);
        }
        if digit.is_some()
            && (is_letter_of_particle(previous) || (is_superscript && previous.is_ascii_digit()))
        {
            respelled.push(' ');
        }
        let separator = || ascii_separator(previous, c, &text[at + c.len_utf8()..]);
        respelled.push(digit.or_else(separator).unwrap_or(c));
        previous = c;
    }
    (respelled != text).then_some(respelled)
}

/// These are the Hebrew, Arabic and Korean letters. In other scripts, letters before digits make a name.
fn is_letter_of_particle(c: char) -> bool {
    matches!(c, '\u{5d0}'..='\u{6d3}' | '가'..='힣') && c.is_alphabetic()
}

fn ascii_separator(previous: char, mark: char, after: &str) -> Option<char> {
    let separator = match mark {
        '٫' | '．' => '.',
        '٬' | '،' => ',',
        // Among ASCII digits this is the comma of the sentence.
        '，' if !previous.is_ascii() => ',',
        _ => return None,
    };
    (ascii_digit(previous).is_some() && after.starts_with(|c| ascii_digit(c).is_some())).then_some(separator)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_zero_starts_ten_digits() {
        assert!(ZEROS.is_sorted());
        for zero in ZEROS {
            let digits: String = (zero..).take(10).collect();
            assert!(digits.chars().all(char::is_numeric), "{zero}");
            assert_eq!(respell(&digits).as_deref(), Some("0123456789"));
        }
    }

    #[test]
    fn an_exponent_is_a_number_of_its_own() {
        assert_eq!(respell("10¹² m²").as_deref(), Some("10 12 m²"));
    }

    #[test]
    fn separators_are_respelled_only_between_digits() {
        assert_eq!(respell("١٬٢٥٠٫٥، و٣").as_deref(), Some("1,250.5، و 3"));
        assert_eq!(respell("2019，300人 à 5 €"), None);
    }
}
