//! Finds the quantities that a sentence states, with every value that each can be read as.

use super::units::Unit;
use super::{Kind, Words, fold, numerals};
use crate::language::Lang;

/// After these a translator may have converted the number, by a factor that is often loose.
const MEASURES: &str = "mile miles mph foot feet ft inch inches yard yards pound pounds lb lbs ounce ounces oz gallon gallons \
    acre acres stone fahrenheit meile meilen fuß zoll pfund pied pieds pouce pouces livre livres";
const HAN_MEASURES: [&str; 9] = ["英", "磅", "亩", "斤", "里", "折", "成", "华氏", "尺"];
/// In `1米85` and `3块5`, the unit stands for the decimal point.
const HAN_POINTS: [&str; 3] = ["米", "块", "元"];
const AFTER_AN_HOUR: [&str; 6] = ["pm", "p.m.", "p.m", "am", "a.m.", "a.m"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certainty {
    /// It may be no number at all: `one`, `second`, `十分`.
    Doubtful,
    InWords,
    InDigits,
}

#[derive(Clone, Debug)]
pub struct Quantity {
    pub certainty: Certainty,
    /// What it may mean as a whole, likeliest first.
    pub values: Vec<f64>,
    /// What a year may be shortened to.
    pub abridged: Vec<f64>,
    /// The numbers in a date, a time, a version or a list such as `10,11`.
    pub parts: Vec<f64>,
    /// Half a unit of its last digit, where a word such as "million" suggests that it was rounded.
    pub tolerance: f64,
    /// Whether it is in a unit that translators convert.
    pub convertible: bool,
    pub unit: Option<Unit>,
    pub is_clock_time: bool,
}

impl Quantity {
    fn new(certainty: Certainty, value: f64) -> Self {
        Quantity {
            certainty,
            values: vec![value],
            abridged: Vec::new(),
            parts: Vec::new(),
            tolerance: 0.0,
            convertible: false,
            unit: None,
            is_clock_time: false,
        }
    }
}

pub fn quantities(words: &Words, lang: Lang) -> Vec<Quantity> {
    let mut found: Vec<Quantity> = Vec::new();
    let (mut n, mut previous_end, mut previous_scale) = (0, 0, 1.0);
    while n < words.len() {
        let start = n;
        n += 1;
        let folded = words.folded(start);
        match words.tokens()[start].kind {
            Kind::Number | Kind::Word if folded.contains(|c: char| c.is_ascii_digit()) => {
                let (mut quantity, scale) = in_digits(words, start, &mut n, lang);
                let near = start <= previous_end + 2 && (scale > 1.0 || previous_scale > 1.0);
                if let Some(previous) = found.last_mut().filter(|_| near) {
                    // In "3 to 5 million" one scale serves both, and `1亿2000万` is one sum.
                    quantity.values.push(previous.values[0] + quantity.values[0]);
                    previous
                        .values
                        .extend([previous.values[0] * scale, previous.values[0] + quantity.values[0]]);
                }
                if start >= 2 && start == previous_end + 1 && HAN_POINTS.contains(&words.folded(start - 1)) {
                    let decimal = format!("{}.{folded}", words.folded(start - 2)).parse::<f64>();
                    if let (Some(previous), Ok(decimal)) = (found.last_mut(), decimal) {
                        previous.values.push(decimal);
                        quantity.certainty = Certainty::Doubtful;
                    }
                }
                found.push(quantity);
                (previous_end, previous_scale) = (n, scale);
            }
            Kind::Word => found.extend(in_words(words, start, &mut n, lang)),
            _ => {}
        }
    }
    if lang.uses_han() {
        in_characters(words, &mut found);
    }
    found
}

fn digit_runs(text: &str) -> impl Iterator<Item = f64> {
    text.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse().ok())
}

/// Reads the number that starts at token `start`, and moves `next` past it. Also gives its scale.
fn in_digits(words: &Words, start: usize, next: &mut usize, lang: Lang) -> (Quantity, f64) {
    // Letters before the digits are a currency (`RMB1,499`), or make a name (`R2`).
    let mut written = words.folded(start).trim_start_matches(|c: char| !c.is_ascii_digit()).to_owned();
    let prefix = words.folded(start).len() - written.len();
    let mut parts: Vec<f64> = digit_runs(&written).collect();
    // `1 482 000`, `1'482`
    while *next < words.len()
        && written.bytes().all(|byte| byte.is_ascii_digit())
        && words.folded(start).len() <= 3
    {
        let group = *next + usize::from(words.folded(*next) == "'" && *next + 1 < words.len());
        if words.folded(group).bytes().take_while(u8::is_ascii_digit).count() != 3 {
            break;
        }
        written.push_str(words.folded(group));
        parts.extend(digit_runs(words.folded(group)));
        *next = group + 1;
    }
    if *next < words.len() && numerals::fraction(words.folded(*next)).is_some() {
        written.push_str(words.folded(*next));
        *next += 1;
    }
    let fraction = written.find(|c: char| !c.is_ascii()).and_then(|at| numerals::fraction(&written[at..]));
    if fraction.is_some() {
        written.pop();
    }
    let (number, suffix) = written.split_at(written.find(char::is_alphabetic).unwrap_or(written.len()));
    let mut values = readings(number, lang);
    if values.is_empty() {
        values.push(number.replace(['.', ',', ':'], "").parse().unwrap_or(0.0));
    }

    values[0] += fraction.unwrap_or(0.0);

    let hyphen = usize::from(*next + 1 < words.len() && words.folded(*next) == "-");
    let following = if *next < words.len() { words.folded(*next + hyphen) } else { "" };
    let unit = if suffix.is_empty() { following } else { suffix };
    let rest = &words.text()[words.tokens()[*next - 1].span().end..];
    let rest = if lang.uses_han() { fold(&rest[..rest.floor_char_boundary(15)]) } else { String::new() };
    let scale = numerals::scale(unit, lang).unwrap_or_else(|| numerals::han_scale(&rest));
    let mut tolerance = 0.0;
    if scale > 1.0 {
        let bare = std::mem::take(&mut values);
        values.extend(bare.iter().map(|value| value * scale));
        tolerance = 0.05 * scale * if bare[0].fract() == 0.0 { 0.0 } else { 1.0 };
        // `m` may be metres, and `cents` money.
        values.extend(bare.iter().filter(|_| unit.len() == 1 || unit.starts_with("cent")));
    }
    let whole = values[0];
    let is_hour = AFTER_AN_HOUR.contains(&unit)
        || unit.starts_with("uhr")
        || unit.starts_with('h') && unit.len() <= 3
        || unit.starts_with("heure")
        || rest.starts_with(['点', '时'])
        || number.contains(':');
    let is_clock_time = is_hour && parts.len() > 1;
    if is_hour {
        let hour = parts[0];
        values.extend([hour, hour + 12.0, hour - 12.0, 100.0 * hour + parts.get(1).unwrap_or(&0.0)]);
        values.extend(parts.get(1).map(|minutes| hour + minutes / 60.0));
    }
    // Taiwan counts years from 1912.
    if start > 0 && words.folded(start - 1).ends_with("民国") {
        values.push(whole + 1911.0);
    }
    let mut abridged = Vec::new();
    // 2018 and '18, the 1980s and `20世纪80年代`.
    if (1000.0..2100.0).contains(&whole) && whole.fract() == 0.0 {
        let decade = suffix == "s" || suffix.starts_with("er");
        abridged.extend(Some(whole % 100.0).filter(|_| decade || whole >= 1900.0));
        abridged.extend(Some((whole / 100.0).floor() + 1.0).filter(|_| decade));
    }
    if parts.len() < 2 || scale > 1.0 {
        parts.clear();
    }
    let is_code = prefix > 0 || (suffix.len() > 3 && suffix.contains(|c: char| c.is_ascii_digit()));
    let after_unit = if *next + 1 < words.len() { words.folded(*next + 1) } else { "" };
    let convertible = super::abbreviations::listed(MEASURES, unit)
        || (unit == "°" && after_unit != "c")
        || after_unit == "fahrenheit"
        || HAN_MEASURES.iter().any(|unit| rest.trim_start().starts_with(unit));
    let certainty = if is_code { Certainty::Doubtful } else { Certainty::InDigits };
    // `1h30` is in hours.
    let unit = Unit::named(unit)
        .or_else(|| Unit::named(unit.trim_end_matches(char::is_numeric)))
        .or_else(|| Unit::leading(&rest));
    (Quantity { certainty, values, abridged, parts, tolerance, convertible, unit, is_clock_time }, scale)
}

/// The values of digits with separators: by the language's own custom first, then by the other.
fn readings(number: &str, lang: Lang) -> Vec<f64> {
    let decimal_comma =
        lang != Lang::EN && !lang.uses_han() && !matches!(lang.as_str(), "ko" | "th" | "hi" | "he");
    let customs = if decimal_comma { [(',', '.'), ('.', ',')] } else { [('.', ','), (',', '.')] };
    let read = |(point, separator): (char, char)| {
        let (whole, fraction) = number.split_once(point).unwrap_or((number, "0"));
        let grouped = whole.split(separator).skip(1).all(|group| group.len() == 3);
        format!("{}.{fraction}", whole.replace(separator, "")).parse::<f64>().ok().filter(|_| grouped)
    };
    match number.parse::<u64>() {
        Ok(plain) => vec![plain as f64],
        Err(_) => customs.into_iter().filter_map(read).collect(),
    }
}

fn in_words(words: &Words, start: usize, next: &mut usize, lang: Lang) -> Option<Quantity> {
    let first = words.folded(start);
    let part = |word: &str| {
        numerals::word(word, lang).or_else(|| numerals::scale(word, lang).filter(|_| word.len() > 3))
    };
    let Some(value) = part(first) else {
        let is_name = lang == Lang::FR || (start > 0 && words.surface(start).starts_with(char::is_uppercase));
        return numerals::month(first).map(|month| {
            Quantity::new(if is_name { Certainty::InWords } else { Certainty::Doubtful }, month)
        });
    };
    let mut parts = vec![value];
    while *next < words.len() {
        let ahead = |half: &&&[&str]| {
            half.iter().zip(*next..).all(|(word, n)| n < words.len() && words.folded(n) == *word)
        };
        if let Some(half) = numerals::AND_A_HALF.iter().find(ahead) {
            parts.push(0.5);
            *next += half.len();
            continue;
        }
        let joiner =
            usize::from(["-", "and", "et"].contains(&words.folded(*next)) && *next + 1 < words.len());
        let Some(value) = part(words.folded(*next + joiner)) else { break };
        parts.push(value);
        *next += joiner + 1;
    }
    let value = numerals::combined(&parts);
    // `neuf` also means new.
    let certain = value > 2.0
        && (first != "neuf" || parts.len() > 1)
        && parts[0] < 100.0
        && parts.iter().rev().skip(1).all(|part| *part >= 20.0 || value >= 80.0);
    let certainty = if certain || first == "two" || first == "zwei" || first == "deux" {
        Certainty::InWords
    } else {
        Certainty::Doubtful
    };
    let mut quantity = Quantity::new(certainty, value);
    quantity.unit = (*next < words.len()).then(|| Unit::named(words.folded(*next))).flatten();
    match parts[..] {
        // A year is spoken in halves: nineteen eighty-four.
        [century @ 11.0..=20.0, 10.0..100.0, ..] => {
            quantity.values.push(100.0 * century + numerals::combined(&parts[1..]))
        }
        // A fifth, or `jeder Fünfte`, is 20%.
        [3.0..=10.0] if numerals::is_ordinal(first) => quantity.values.push((100.0 / value).round()),
        _ => {}
    }
    if parts.len() > 1 {
        quantity.parts = parts;
    }
    Some(quantity)
}

/// Chinese numerals. Inside a longer word or as one character, one is as often part of an idiom.
fn in_characters(words: &Words, found: &mut Vec<Quantity>) {
    let (mut numeral, mut whole_tokens) = (String::new(), true);
    let mut after_digits = false;
    for n in 0..=words.len() {
        let token = if n < words.len() { words.folded(n) } else { "." };
        for (at, c) in token.char_indices() {
            if numerals::is_han_numeral(c) {
                whole_tokens &= !numeral.is_empty() || at == 0;
                numeral.push(c);
                continue;
            }
            if matches!(c, '多' | '余') && !numeral.is_empty() {
                continue;
            }
            if !numeral.is_empty() && !after_digits {
                let has_digit =
                    numeral.contains(|c| !"十百千万亿".contains(c)) && !numeral.starts_with(['万', '千']);
                let counted =
                    numeral.contains(['十', '百', '千', '万']) && numeral.chars().count() > 1 && has_digit;
                let certainty = if counted && whole_tokens && c != '分' {
                    Certainty::InWords
                } else {
                    Certainty::Doubtful
                };
                let unit = Unit::leading(&token[at..]).or_else(|| {
                    (n + 1 < words.len() && &token[at..] == "个")
                        .then(|| Unit::leading(words.folded(n + 1)))
                        .flatten()
                });
                found.push(Quantity { unit, ..Quantity::new(certainty, numerals::han_value(&numeral)) });
            }
            numeral.clear();
            (whole_tokens, after_digits) = (true, c.is_ascii_digit());
        }
    }
}
