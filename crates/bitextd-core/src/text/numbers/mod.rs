//! Finds the quantities that a sentence states, with every value that each can be read as.

mod in_digits;
mod in_han;
mod in_words;
mod quantity;

use super::token_kind::TokenKind;
use super::words::Words;
use crate::language::Lang;
pub use quantity::{Certainty, Quantity};

/// In `1米85` and `3块5`, the unit stands for the decimal point.
const HAN_DECIMAL_POINTS: [&str; 3] = ["米", "块", "元"];

pub fn quantities(words: &Words, lang: Lang) -> Vec<Quantity> {
    let profile = lang.profile();
    let mut found: Vec<Quantity> = Vec::new();
    let mut previous_digits_end = 0;
    let mut previous_scale = 1.0;
    let mut next = 0;
    while next < words.len() {
        let start = next;
        next += 1;
        match words.tokens()[start].kind {
            TokenKind::Number | TokenKind::Word
                if words.folded(start).contains(|c: char| c.is_ascii_digit()) =>
            {
                let mut number = in_digits::read(words, start, lang);
                if let Some(previous) = found.last_mut() {
                    if start <= previous_digits_end + 2 && (number.scale > 1.0 || previous_scale > 1.0) {
                        read_as_range_or_sum(previous, &mut number.quantity, number.scale);
                    }
                    if start == previous_digits_end + 1
                        && let Some(decimal) = han_decimal_ending_at(words, start)
                    {
                        previous.values.push(decimal);
                        number.quantity.certainty = Certainty::Doubtful;
                    }
                }
                found.push(number.quantity);
                next = number.end;
                previous_digits_end = number.end;
                previous_scale = number.scale;
            }
            TokenKind::Word => {
                if let Some((quantity, end)) = in_words::read(words, start, profile) {
                    found.push(quantity);
                    next = end;
                }
            }
            _ => {}
        }
    }
    if lang.uses_han() {
        in_han::read_all(words, &profile.units, &mut found);
    }
    found
}

/// In "3 to 5 million" one scale serves both numbers, and `1亿2000万` is one sum.
fn read_as_range_or_sum(previous: &mut Quantity, current: &mut Quantity, current_scale: f64) {
    let sum = previous.values[0] + current.values[0];
    current.values.push(sum);
    previous.values.extend([previous.values[0] * current_scale, sum]);
}

/// The value of three tokens such as `1米85`, of which token `last` is the third.
fn han_decimal_ending_at(words: &Words, last: usize) -> Option<f64> {
    if last < 2 || !HAN_DECIMAL_POINTS.contains(&words.folded(last - 1)) {
        return None;
    }
    format!("{}.{}", words.folded(last - 2), words.folded(last)).parse().ok()
}
