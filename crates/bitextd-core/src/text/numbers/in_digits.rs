//! Reads a number that is written in digits, with the scale and the unit that follow it.

use super::calendar::{is_hour_word, push_readings_of_time, short_years};
use super::in_han::{SHARE_PAID, leading_unit};
use super::quantity::{Certainty, Quantity};
use super::scale::{Scale, USUAL_SCALES};
use crate::language::Lang;
use crate::text::fold::fold;
use crate::text::han_numerals::han_scale;
use crate::text::words::Words;

/// The customary measures in Chinese characters, by how they start.
const HAN_MEASURES: [&str; 10] = ["英", "磅", "亩", "斤", "里", "折", "成", "割", "华氏", "尺"];

/// A scale and a unit in Chinese characters are looked for in this many bytes after the digits.
const HAN_LOOK_AHEAD: usize = 15;

pub(super) struct NumberInDigits {
    pub quantity: Quantity,
    /// What a word such as "million" has multiplied it by, or 1.
    pub scale: f64,
    /// The index of the first token after its digits.
    pub end: usize,
}

/// Reads the number that starts in token `start`, which must hold a digit.
pub(super) fn read(words: &Words, start: usize, lang: Lang) -> NumberInDigits {
    let profile = lang.profile();
    let WrittenNumber { text, mut parts, fraction, has_prefix, end } = WrittenNumber::gather(words, start);
    let (digits, suffix) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let mut values = values_of_digits(digits, profile.numbers.decimal_comma);
    values[0] += fraction;

    let (unit_word, after_unit) =
        if suffix.is_empty() { word_after_any_hyphen(words, end) } else { (suffix, end) };
    let han_after = if lang.uses_han() { folded_text_after(words, end - 1) } else { String::new() };
    let numbers = &profile.numbers;
    let Scale { factor: scale, is_doubtful: scale_is_doubtful } = Scale::before(words, start, numbers)
        .or_else(|| Scale::after(unit_word, words, after_unit, numbers))
        .unwrap_or_else(|| Scale { factor: han_scale(&han_after), ..Scale::NONE });
    let is_in_unknown_language = numbers.words.is_empty() && numbers.compounds.is_none() && !lang.uses_han();
    let mut tolerance = 0.0;
    if scale > 1.0 {
        let unscaled = std::mem::take(&mut values);
        values.extend(unscaled.iter().map(|value| value * scale));
        if unscaled[0].fract() != 0.0 {
            tolerance = 0.05 * scale;
        }
        if scale_is_doubtful {
            values.extend(unscaled);
        }
    } else if is_in_unknown_language && unit_word.starts_with(char::is_alphabetic) {
        values = values
            .iter()
            .flat_map(|value| [1.0].iter().chain(&USUAL_SCALES).map(move |by| value * by))
            .collect();
    }
    let likeliest = values[0];

    // A short word that starts with h is the rest of a time such as `14h30`.
    let is_hour = (unit_word.starts_with('h') && unit_word.len() <= 3)
        || is_hour_word(unit_word, &profile.calendar)
        || han_after.starts_with(['点', '时'])
        || digits.contains(':');
    let is_clock_time = is_hour && parts.len() > 1;
    if is_hour {
        push_readings_of_time(parts[0], parts.get(1).copied(), &mut values);
    }
    // `0430` is a time of day.
    if digits.len() == 4 && digits.starts_with('0') && parts.len() == 1 {
        parts = vec![(likeliest / 100.0).floor(), likeliest % 100.0];
        push_readings_of_time(parts[0], Some(parts[1]), &mut values);
    }
    // In `1年半` the half follows the unit.
    if han_after.chars().skip(1).take(2).any(|c| c == '半') {
        values.push(likeliest + 0.5);
    }
    if parts.len() < 2 || scale > 1.0 {
        parts.clear();
    }

    let is_code = has_prefix || (suffix.len() > 3 && suffix.contains(|c: char| c.is_ascii_digit()));
    let word_after_unit = words.folded_or_empty(end + 1);
    let is_in_customary_measure = profile.numbers.customary_measures.contains(unit_word)
        || (unit_word == "°" && word_after_unit != "c")
        || word_after_unit == "fahrenheit"
        || suffix == "in"
        || HAN_MEASURES.iter().any(|measure| han_after.trim_start().starts_with(measure));
    let units = &profile.units;
    let unit = units
        .unit_named(unit_word)
        // `1h30` is in hours.
        .or_else(|| units.unit_named(unit_word.trim_end_matches(char::is_numeric)))
        .or_else(|| leading_unit(&han_after, units));
    let is_joined = after_unit > end + 1 || !unit_word.is_ascii();
    let decade_ending = if is_joined { unit_word } else { suffix };
    let is_discount =
        matches!(unit_word, "%" | "percent") && numbers.discount_words.contains(word_after_unit);
    let mut quantity = Quantity {
        certainty: if is_code { Certainty::Doubtful } else { Certainty::InDigits },
        values,
        short_years: short_years(likeliest, decade_ending, &profile.calendar),
        parts,
        tolerance,
        is_in_customary_measure,
        unit,
        is_clock_time,
        may_be_year_of_era: false,
        is_in_unknown_language,
        discount: is_discount.then_some(likeliest),
    };
    if han_after.trim_start().starts_with(SHARE_PAID) {
        quantity.read_as_share_paid();
    }
    NumberInDigits { quantity, scale, end }
}

/// The tokens of one number, put together.
struct WrittenNumber {
    /// The digits and their separators, and any letters straight after them.
    text: String,
    /// The value of each run of digits.
    parts: Vec<f64>,
    /// The value of a sign such as `½` at the end, or 0.
    fraction: f64,
    /// Whether letters come before the digits. They are a currency (`RMB1,499`), or make a name (`R2`).
    has_prefix: bool,
    /// The index of the first token after the number.
    end: usize,
}

impl WrittenNumber {
    fn gather(words: &Words, start: usize) -> Self {
        let first_token = words.folded(start);
        let mut text = first_token.trim_start_matches(|c: char| !c.is_ascii_digit()).to_owned();
        let has_prefix = text.len() < first_token.len();
        let mut parts: Vec<f64> = digit_runs(&text).collect();
        let mut end = start + 1;

        // Groups of three digits may be tokens of their own, as in `1 482 000` and `1'482`.
        while first_token.len() <= 3 && text.bytes().all(|byte| byte.is_ascii_digit()) {
            let group_index = end + usize::from(words.folded_or_empty(end) == "'");
            let group = words.folded_or_empty(group_index);
            if group.bytes().take_while(u8::is_ascii_digit).count() != 3 {
                break;
            }
            text.push_str(group);
            parts.extend(digit_runs(group));
            end = group_index + 1;
        }

        if fraction_value(words.folded_or_empty(end)).is_some() {
            text.push_str(words.folded(end));
            end += 1;
        }
        let fraction = text.find(|c: char| !c.is_ascii()).and_then(|at| fraction_value(&text[at..]));
        if fraction.is_some() {
            text.pop();
        }
        WrittenNumber { text, parts, fraction: fraction.unwrap_or(0.0), has_prefix, end }
    }
}

fn digit_runs(text: &str) -> impl Iterator<Item = f64> {
    text.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse().ok())
}

fn fraction_value(sign: &str) -> Option<f64> {
    match sign {
        "¼" => Some(0.25),
        "½" => Some(0.5),
        "¾" => Some(0.75),
        _ => None,
    }
}

/// The values of digits with separators: by the language's own custom first, then by the other. Digits that
/// fit neither, such as a date, are run together into one value.
fn values_of_digits(digits: &str, decimal_comma: bool) -> Vec<f64> {
    if let Ok(plain) = digits.parse::<u64>() {
        return vec![plain as f64];
    }
    let with_point = value_with_separators(digits, '.', ',');
    let with_comma = value_with_separators(digits, ',', '.');
    let in_order = if decimal_comma { [with_comma, with_point] } else { [with_point, with_comma] };
    let mut values: Vec<f64> = in_order.into_iter().flatten().collect();
    if values.is_empty() {
        values.push(digits.replace(['.', ',', ':'], "").parse().unwrap_or(0.0));
    }
    values
}

fn value_with_separators(digits: &str, decimal_mark: char, group_mark: char) -> Option<f64> {
    let (whole, decimals) = digits.split_once(decimal_mark).unwrap_or((digits, "0"));
    // In India all groups but the last have two digits: `12,34,567`.
    let mut groups = whole.rsplit(group_mark).take(whole.matches(group_mark).count());
    let last_group_fits = groups.next().is_none_or(|group| group.len() == 3);
    if !last_group_fits || !groups.all(|group| matches!(group.len(), 2 | 3)) {
        return None;
    }
    format!("{}.{decimals}", whole.replace(group_mark, "")).parse().ok()
}

/// Token `index`, or the one after it if that is a hyphen, as in `10-mile`. Also gives the next index.
fn word_after_any_hyphen<'a>(words: &'a Words, index: usize) -> (&'a str, usize) {
    let skips_hyphen = index + 1 < words.len() && words.folded(index) == "-";
    let index = index + usize::from(skips_hyphen);
    (words.folded_or_empty(index), index + 1)
}

fn folded_text_after(words: &Words, index: usize) -> String {
    let after = &words.text()[words.tokens()[index].span().end..];
    fold(&after[..after.floor_char_boundary(HAN_LOOK_AHEAD)])
}
