//! Reads the numerals and the units that are written in Chinese characters. They do not keep to tokens.

use super::quantity::{Certainty, Quantity};
use crate::language::{Unit, UnitNames};
use crate::text::han_numerals::{han_value, is_han_numeral};
use crate::text::words::Words;

/// This follows the share of a price that is paid.
pub(super) const SHARE_PAID: char = '折';

/// No name of a unit has more characters.
const LONGEST_UNIT: usize = 4;

/// Adds every numeral of the sentence to `found`, except a scale after digits, which was read with them.
pub(super) fn read_all(words: &Words, units: &UnitNames, found: &mut Vec<Quantity>) {
    let mut numeral = String::new();
    let mut starts_a_token = true;
    let mut follows_digits = false;
    for index in 0..=words.len() {
        // A stop after the last token ends a numeral that is still open.
        let token = if index < words.len() { words.folded(index) } else { "." };
        for (at, c) in token.char_indices() {
            if is_han_numeral(c) {
                if numeral.is_empty() {
                    starts_a_token = at == 0;
                }
                numeral.push(c);
                continue;
            }
            // These mean "more than", and may stand inside a numeral: `三十多万`.
            if matches!(c, '多' | '余') && !numeral.is_empty() {
                continue;
            }
            if !numeral.is_empty() && !follows_digits {
                // Inside a longer word, or before `分`, a numeral is as often part of an idiom.
                let is_certain = is_full_number(&numeral) && starts_a_token && c != '分';
                let certainty = if is_certain { Certainty::InWords } else { Certainty::Doubtful };
                // The classifier `个` may stand between a numeral and its unit.
                let after =
                    if &token[at..] == "个" { words.folded_or_empty(index + 1) } else { &token[at..] };
                let unit = leading_unit(after, units);
                let mut quantity = Quantity { unit, ..Quantity::new(certainty, han_value(&numeral)) };
                if c == SHARE_PAID {
                    quantity.read_as_share_paid();
                }
                found.push(quantity);
            }
            numeral.clear();
            follows_digits = c.is_ascii_digit();
        }
    }
}

/// Whether a numeral has both a digit and a power of ten, unlike the idioms `一`, `千万` and `万一`.
fn is_full_number(numeral: &str) -> bool {
    let has_digit = numeral.contains(|c| !"十百千万亿".contains(c)) && !numeral.starts_with(['万', '千']);
    has_digit && numeral.contains(['十', '百', '千', '万'])
}

/// The unit that folded Chinese text starts with, after any scale and classifier.
pub(super) fn leading_unit(folded: &str, units: &UnitNames) -> Option<Unit> {
    let text = folded.trim_start_matches([' ', '多', '余', '万', '亿', '个']);
    if text.starts_with(|c: char| c.is_ascii()) {
        return None;
    }
    let mut ends = text.char_indices().take(LONGEST_UNIT).map(|(at, c)| at + c.len_utf8());
    ends.find_map(|end| units.unit_named(&text[..end]))
}
