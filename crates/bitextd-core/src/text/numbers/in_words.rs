//! Reads a number that is written in words, and a month as its number.

use super::calendar::{is_hour_word, push_readings_of_time, roman_value};
use super::quantity::{Certainty, Quantity};
use crate::language::{NumberWords, Profile};
use crate::text::words::Words;

/// Reads the number that starts at token `start`, if one does. Also gives the index of the token after it.
pub(super) fn read(words: &Words, start: usize, profile: &Profile) -> Option<(Quantity, usize)> {
    let numbers = &profile.numbers;
    let mut end = start + 1;
    let written = words.folded(start);
    let Some((first_word, first_part)) =
        without_prefixes(written, numbers).find_map(|word| Some((word, value_of_part(word, numbers)?)))
    else {
        let roman_numeral = || Some(Quantity::new(Certainty::Doubtful, roman_value(words.surface(start))?));
        return Some((read_month(words, start, profile).or_else(roman_numeral)?, end));
    };

    let mut parts = vec![first_part];
    // A stem or a prefix may have matched by chance.
    let mut is_guessed = first_word != written || is_known_only_by_stem(first_word, numbers);
    while end < words.len() {
        if let Some(length) = numbers.and_a_half.iter().find_map(|phrase| phrase_length(words, end, phrase)) {
            parts.push(0.5);
            end += length;
            continue;
        }
        let skips_joiner = end + 1 < words.len() && numbers.joiners.contains(words.folded(end));
        let part_index = end + usize::from(skips_joiner);
        let Some((word, part)) = without_prefixes(words.folded(part_index), numbers)
            .find_map(|word| Some((word, value_of_part(word, numbers)?)))
        else {
            break;
        };
        is_guessed |= is_known_only_by_stem(word, numbers);
        match parts.last_mut() {
            Some(tens @ 2.0..10.0) if numbers.times_ten.contains(word) => *tens *= part,
            _ => parts.push(part),
        }
        end = part_index + 1;
    }

    let value =
        if numbers.scales_come_first { combine_with_scales_first(&parts) } else { combine(&parts, numbers) };
    let certainty =
        if is_guessed { Certainty::Doubtful } else { certainty(first_word, &parts, value, numbers) };
    let mut quantity = Quantity::new(certainty, value);
    quantity.unit = profile.units.unit_named(words.folded_or_empty(end));
    quantity.is_in_customary_measure = numbers.customary_measures.contains(words.folded_or_empty(end));
    if parts[0] <= 24.0 && is_hour_word(words.folded_or_empty(end), &profile.calendar) {
        let minutes = (parts.len() > 1).then(|| combine(&parts[1..], numbers));
        push_readings_of_time(parts[0], minutes, &mut quantity.values);
    }
    match parts[..] {
        // A year is spoken in halves: nineteen eighty-four.
        [century @ 11.0..=20.0, 10.0..100.0, ..] => {
            quantity.values.push(100.0 * century + combine(&parts[1..], numbers));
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

/// The word, and then what is left of it without each prefix that it has.
fn without_prefixes<'a>(word: &'a str, numbers: &'a NumberWords) -> impl Iterator<Item = &'a str> {
    [word].into_iter().chain(numbers.prefixes.iter().filter_map(move |prefix| word.strip_prefix(prefix)))
}

fn is_known_only_by_stem(word: &str, numbers: &NumberWords) -> bool {
    let lists = [&numbers.words, &numbers.scales];
    !lists.iter().any(|list| list.has_whole(word)) && lists.iter().any(|list| list.value_of(word).is_some())
}

fn read_month(words: &Words, index: usize, profile: &Profile) -> Option<Quantity> {
    let calendar = &profile.calendar;
    let mut spellings = without_prefixes(words.folded(index), &profile.numbers);
    let month = spellings.find_map(|word| calendar.months.value_of(word))?;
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
    value_of_word(folded, numbers)
        .or_else(|| numbers.times_ten.contains(folded).then_some(10.0))
        .or_else(|| if folded.len() > 3 { numbers.scales.value_of(folded) } else { None })
}

fn value_of_word(folded: &str, numbers: &NumberWords) -> Option<f64> {
    value_of_compound(folded, numbers).or_else(|| numbers.words.value_of(folded))
}

/// Reads a word such as `zweihundertfünfunddreißig` or `vierten`.
fn value_of_compound(folded: &str, numbers: &NumberWords) -> Option<f64> {
    let compounds = numbers.compounds.as_ref()?;
    let (first_part, mut rest) = compounds.pieces.strip_from(folded)?;
    let mut parts = vec![first_part];
    let strip_joiner = |rest| Some((0.0, str::strip_prefix(rest, compounds.joiner.as_deref()?)?));
    while let Some((part, after)) = compounds.pieces.strip_from(rest).or_else(|| strip_joiner(rest)) {
        parts.push(part);
        rest = after;
    }
    (rest.is_empty() || compounds.endings.contains(rest)).then(|| combine(&parts, numbers))
}

/// Reads parts in the order that they are spoken: 2, 100, 30, 5 is 235.
fn combine(parts: &[f64], numbers: &NumberWords) -> f64 {
    let mut total = 0.0f64;
    // This is the part below a thousand, which a scale may yet multiply.
    let mut group = 0.0f64;
    for &part in parts {
        match part {
            100.0 => group = group.max(1.0) * part,
            // In `dos mil millones`, the greater scale multiplies the lesser.
            1000.0.. if total > 0.0 && total < part => total = (total + std::mem::take(&mut group)) * part,
            1000.0.. => total += std::mem::take(&mut group).max(1.0) * part,
            20.0 if numbers.counts_in_scores && group % 100.0 == 4.0 => group += 80.0 - 4.0,
            _ => group += part,
        }
    }
    total + group
}

/// Reads parts of which a scale multiplies the one after it: 1000, 2, 100, 5, 10 is 2,510.
fn combine_with_scales_first(parts: &[f64]) -> f64 {
    let mut total = 0.0;
    let mut parts = parts.iter().peekable();
    while let Some(part) = parts.next() {
        total += part * parts.next_if(|next| *part >= 100.0 && *next < part).unwrap_or(&1.0);
    }
    total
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
