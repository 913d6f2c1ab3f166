//! The same number with another unit is another amount. A converted amount has another number.

use std::ops::Range;

use super::finding::Spans;
use crate::score::filter::terms::{SideTerms, Term, TermKind};
use crate::text::{self, Words};

/// A number with its unit.
struct Amount {
    value: f64,
    units: u64,
    span: Range<usize>,
}

pub fn find(sides: &[SideTerms; 2]) -> Option<Spans> {
    let named_units =
        sides.each_ref().map(|side| side.of_kind(TermKind::Unit).fold(0, |all, unit| all | unit.meanings));
    if named_units.contains(&0) || (named_units[0] == named_units[1] && named_units[0].is_power_of_two()) {
        return None;
    }
    let [first, second] = sides
        .each_ref()
        .map(|side| Vec::from_iter(side.of_kind(TermKind::Unit).filter_map(|unit| amount_with(unit, side))));
    // The unit may stand further from its number on the other side, as in "two more days".
    first.iter().filter(|amount| amount.units & named_units[1] == 0).find_map(|one| {
        let differs = |other: &&Amount| {
            other.value == one.value && other.units & named_units[0] == 0 && is_time(other) == is_time(one)
        };
        Some([vec![one.span.clone()], vec![second.iter().find(differs)?.span.clone()]])
    })
}

/// A short word for a time is too often something else, such as `m` or `an`, to be held against a measure.
fn is_time(amount: &Amount) -> bool {
    TermKind::Unit.meaning("year").is_some_and(|longest_time| amount.units < 2 * longest_time)
}

fn amount_with(unit: &Term, side: &SideTerms) -> Option<Amount> {
    let words = side.words;
    let first = unit.tokens.start;
    let number = if words.folded(first).starts_with(|c: char| c.is_ascii_digit()) {
        first
    } else if side.lang.profile().numbers.scales_come_first && unit.tokens.end < words.len() {
        unit.tokens.end
    } else {
        let before = first.checked_sub(1)?;
        if words.folded(before) == "-" { before.checked_sub(1)? } else { before }
    };
    let digits = words.surface(number).trim_end_matches(|c: char| number == first && c.is_alphabetic());
    let value = text::quantities(&Words::new(digits, side.lang), side.lang).first()?.values[0];
    let tokens = number.min(first)..unit.tokens.end.max(number + 1);
    // "A mile" and "one day" are too often figures of speech.
    let is_idiom = value == 1.0 && !digits.starts_with('1');
    (!is_idiom).then(|| Amount { value, units: unit.meanings, span: side.span_of(&tokens) })
}
