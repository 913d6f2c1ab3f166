//! Finds the quantities that a sentence states, with every value that each can be read as.

mod ascii_digits;
mod calendar;
mod in_digits;
mod in_han;
mod in_words;
mod quantity;
mod scale;

use super::token_kind::TokenKind;
use super::words::Words;
use crate::language::{Lang, NumberWords};
use in_digits::NumberInDigits;
pub use quantity::{Certainty, Quantity};

/// One amount has no more terms: `1兆2345億6789万1234`.
const MOST_TERMS: usize = 6;

pub fn quantities(words: &Words, lang: Lang) -> Vec<Quantity> {
    match ascii_digits::respell(words.text()) {
        Some(respelled) => quantities_with_ascii_digits(&Words::new(&respelled, lang), lang),
        None => quantities_with_ascii_digits(words, lang),
    }
}

fn quantities_with_ascii_digits(words: &Words, lang: Lang) -> Vec<Quantity> {
    let profile = lang.profile();
    let mut found: Vec<Quantity> = Vec::new();
    let mut earlier_digits = EarlierDigits::default();
    let mut next = 0;
    while next < words.len() {
        let start = next;
        next += 1;
        let (mut quantity, end) = match words.tokens()[start].kind {
            TokenKind::Number | TokenKind::Word
                if words.folded(start).contains(|c: char| c.is_ascii_digit()) =>
            {
                let mut number = in_digits::read(words, start, lang);
                earlier_digits.join(&mut number, start, words, &profile.numbers, &mut found);
                (number.quantity, number.end)
            }
            TokenKind::Word => match in_words::read(words, start, profile) {
                Some(number) => number,
                None => continue,
            },
            _ => continue,
        };
        let word_before = start.checked_sub(1).map_or("", |index| words.folded(index));
        calendar::add_hours_from_six(
            [word_before, words.folded_or_empty(end)],
            &profile.calendar,
            &mut quantity,
        );
        if calendar::is_day_of_other_month(words, end, quantity.values[0], &profile.calendar) {
            quantity.certainty = Certainty::Doubtful;
        }
        found.push(quantity);
        next = end;
    }
    if lang.uses_han() {
        in_han::read_all(words, &profile.units, &mut found);
    }
    calendar::add_common_years(words, &profile.calendar, &mut found);
    found
}

/// The last numbers in digits, with which the next one may make a range, a sum or a decimal.
#[derive(Default)]
struct EarlierDigits {
    /// The index of the token after the last of them.
    end: usize,
    /// The value and the scale of each that may be a term of one amount.
    terms: Vec<(f64, f64)>,
    /// Where each of those is among the quantities found.
    indices: Vec<usize>,
}

impl EarlierDigits {
    /// Gives `number`, which starts at token `start`, and the earlier ones the readings that they have together.
    fn join(
        &mut self,
        number: &mut NumberInDigits,
        start: usize,
        words: &Words,
        numbers: &NumberWords,
        found: &mut [Quantity],
    ) {
        let is_near = start <= self.end + 2;
        let mut is_further_term = false;
        if let Some((&(previous_value, previous_scale), &index)) = self.terms.last().zip(self.indices.last())
        {
            // In "3 to 5 million" and in `milioni 3 hadi 5`, one scale serves both numbers.
            if is_near && numbers.scales_come_first && number.scale == 1.0 {
                number.quantity.values.push(number.quantity.values[0] * previous_scale);
            } else if is_near && number.scale > 1.0 {
                found[index].values.push(previous_value * number.scale);
            }
            if start == self.end + 1 && numbers.decimal_points.contains(words.folded(self.end)) {
                let decimal = format!("{}.{}", words.folded(self.end - 1), words.folded(start));
                if let Ok(decimal) = decimal.parse::<f64>() {
                    found[index].values.push(decimal * number.scale);
                    number.quantity.certainty = Certainty::Doubtful;
                }
            }
            is_further_term = is_near && previous_scale > 1.0 && self.terms.len() < MOST_TERMS;
        }
        if !is_further_term {
            self.terms.clear();
            self.indices.clear();
        }
        self.terms.push((number.quantity.values[0], number.scale));
        if is_further_term {
            let sum = scale::sum_of_terms(&self.terms);
            number.quantity.values.push(sum);
            self.indices.iter().for_each(|index| found[*index].values.push(sum));
        }
        self.indices.push(found.len());
        self.end = number.end;
    }
}
