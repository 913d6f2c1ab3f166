//! Reads a number that is written in words, and a month as its number.

use super::quantity::{Certainty, Quantity};
use crate::language::{Calendar, NumberCompounds, NumberWords, Profile};
use crate::text::words::Words;

/// The part that stands for the joiner inside a compound, such as the `und` of `vierundzwanzig`.
const JOINER_PART: f64 = 0.0;

/// Reads the number that starts at token `start`, if one does. Also gives the index of the token after it.
pub(super) fn read(words: &Words, start: usize, profile: &Profile) -> Option<(Quantity, usize)> {
    let numbers = &profile.numbers;
    let first_word = words.folded(start);
    let mut end = start + 1;
    let Some(first_part) = value_of_part(first_word, numbers) else {
        return Some((read_month(words, start, &profile.calendar)?, end));
    };

    let mut parts = vec![first_part];
    while end < words.len() {
        if let Some(length) = numbers.and_a_half.iter().find_map(|phrase| phrase_length(words, end, phrase)) {
            parts.push(0.5);
            end += length;
            continue;
        }
        let skips_joiner = end + 1 < words.len() && numbers.joiners.contains(words.folded(end));
        let part_index = end + usize::from(skips_joiner);
        let Some(part) = value_of_part(words.folded(part_index), numbers) else { break };
        parts.push(part);
        end = part_index + 1;
    }

    let value = combine(&parts);
    let mut quantity = Quantity::new(certainty(first_word, &parts, value, numbers), value);
    quantity.unit = profile.units.unit_named(words.folded_or_empty(end));
    match parts[..] {
        // A year is spoken in halves: nineteen eighty-four.
        [century @ 11.0..=20.0, 10.0..100.0, ..] => {
            quantity.values.push(100.0 * century + combine(&parts[1..]));
        }
        // A fifth, or `jeder Fünfte`, is 20%.
        [3.0..=10.0] if numbers.ordinal_endings.iter().any(|ending| first_word.ends_with(ending)) => {
            quantity.values.push((100.0 / value).round());
        }
        _ => {}
    }
    if parts.len() > 1 {
        quantity.parts = parts;
    }
    Some((quantity, end))
}

fn read_month(words: &Words, index: usize, calendar: &Calendar) -> Option<Quantity> {
    let month = calendar.months.value_of(words.folded(index))?;
    // "May" and "March" are also verbs, and the first word has a capital in any case.
    let is_name =
        calendar.months_are_lower_case || (index > 0 && words.surface(index).starts_with(char::is_uppercase));
    Some(Quantity::new(if is_name { Certainty::InWords } else { Certainty::Doubtful }, month))
}

/// How many tokens `phrase` has, if they are the ones from `start` on.
fn phrase_length(words: &Words, start: usize, phrase: &str) -> Option<usize> {
    let mut length = 0;
    for word in phrase.split(' ') {
        if words.folded_or_empty(start + length) != word {
            return None;
        }
        length += 1;
    }
    Some(length)
}

/// The smallest numbers, and a scale with no number before it, are as often figures of speech.
fn certainty(first_word: &str, parts: &[f64], value: f64, numbers: &NumberWords) -> Certainty {
    let is_ambiguous = parts.len() == 1 && numbers.ambiguous_words.contains(first_word);
    // Small numbers in a row, such as "two three", are not one number.
    let is_one_number = value >= 80.0 || parts[..parts.len() - 1].iter().all(|part| *part >= 20.0);
    let is_certain = value > 2.0 && parts[0] < 100.0 && is_one_number && !is_ambiguous;
    if is_certain || numbers.certain_words.contains(first_word) {
        Certainty::InWords
    } else {
        Certainty::Doubtful
    }
}

/// The value of a number word or a scale. A short scale, such as `m` or `bn`, counts only after digits.
fn value_of_part(folded: &str, numbers: &NumberWords) -> Option<f64> {
    let value = value_of_word(folded, numbers);
    if value.is_none() && folded.len() > 3 { numbers.scales.value_of(folded) } else { value }
}

fn value_of_word(folded: &str, numbers: &NumberWords) -> Option<f64> {
    numbers.words.value_of(folded).or_else(|| value_of_compound(folded, numbers.compounds.as_ref()?))
}

/// Reads a word such as `zweihundertfünfunddreißig` or `vierten`.
fn value_of_compound(folded: &str, compounds: &NumberCompounds) -> Option<f64> {
    let (first_part, mut rest) = compounds.pieces.strip_from(folded)?;
    let mut parts = vec![first_part];
    let strip_joiner = |rest| Some((JOINER_PART, str::strip_prefix(rest, compounds.joiner.as_deref()?)?));
    while let Some((part, after)) = compounds.pieces.strip_from(rest).or_else(|| strip_joiner(rest)) {
        parts.push(part);
        rest = after;
    }
    (rest.is_empty() || compounds.endings.contains(rest)).then(|| combine(&parts))
}

/// Reads parts in the order that they are spoken: 2, 100, 30, 5 is 235.
fn combine(parts: &[f64]) -> f64 {
    let mut total = 0.0;
    // This is the part below a thousand, which a scale may yet multiply.
    let mut group = 0.0f64;
    for &part in parts {
        match part {
            100.0 => group = group.max(1.0) * part,
            1000.0.. => {
                total += group.max(1.0) * part;
                group = 0.0;
            }
            // `quatre-vingts` is 80, but `vierundzwanzig` is 24.
            20.0 if group % 100.0 == 4.0 && !parts.contains(&JOINER_PART) => group += 80.0 - 4.0,
            _ => group += part,
        }
    }
    total + group
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::Lang;

    #[test]
    fn german_numerals_come_apart() {
        let value = |word| value_of_word(word, &Lang::DE.profile().numbers);
        assert_eq!(value("zweihundertfünfunddreißig"), Some(235.0));
        assert_eq!(value("vierundzwanzig"), Some(24.0));
        assert_eq!(value("vierten"), Some(4.0));
        assert_eq!(value("achtung"), None);
        assert_eq!(value("und"), None);
    }
}
