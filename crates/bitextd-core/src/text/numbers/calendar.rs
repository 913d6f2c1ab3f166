//! The other readings of a year, a day or an hour: in another calendar, in an era, on another clock.

use super::quantity::{Certainty, Quantity};
use crate::language::Calendar;
use crate::text::words::Words;

/// No era has lasted more years.
const LONGEST_ERA: f64 = 150.0;

/// The first year of an era is written with this, and with no number.
const FIRST_YEAR: &str = "元年";

/// Adds the common year to each number that may be a year of another calendar or of an era.
pub(super) fn add_common_years(words: &Words, calendar: &Calendar, found: &mut Vec<Quantity>) {
    for quantity in found.iter_mut().filter(|quantity| quantity.values[0].fract() == 0.0) {
        let year = quantity.values[0];
        for years in calendar.other_years.iter().filter(|years| (years.from..=years.to).contains(&year)) {
            // A year that does not start in January lies in two common ones.
            let start = years.year_zero + year * years.year_length;
            quantity.values.extend([start.floor(), start.ceil()]);
        }
    }
    // The era is named once, even for a range of its years.
    for (era, year_zero) in calendar.eras.iter() {
        let Some((_, after_era)) = words.run_together().split_once(era) else { continue };
        for quantity in found.iter_mut().filter(|quantity| quantity.values[0] <= LONGEST_ERA) {
            quantity.values.push(year_zero + quantity.values[0]);
            quantity.may_be_year_of_era = true;
        }
        if after_era.starts_with(FIRST_YEAR) {
            found.push(Quantity::new(Certainty::Doubtful, year_zero + 1.0));
        }
    }
}

/// Whether the next token names a month of another calendar, so that a translator gives another day.
pub(super) fn is_day_of_other_month(words: &Words, end: usize, value: f64, calendar: &Calendar) -> bool {
    value <= 31.0 && calendar.other_months.contains(words.folded_or_empty(end))
}

pub(super) fn is_hour_word(word: &str, calendar: &Calendar) -> bool {
    calendar.hour_words.contains(word)
        || calendar.hour_word_starts.iter().any(|start| word.starts_with(start))
}

/// A time may be restated on the other clock, as `1430`, or as a length of time in hours.
pub(super) fn push_readings_of_time(hour: f64, minutes: Option<f64>, values: &mut Vec<f64>) {
    values.extend([hour, hour + 12.0, hour - 12.0, 100.0 * hour + minutes.unwrap_or(0.0)]);
    values.extend(minutes.map(|minutes| hour + minutes / 60.0));
}

/// Where hours are counted from six o'clock, `saa 3` is nine. `neighbours` are the words around the number.
pub(super) fn add_hours_from_six(neighbours: [&str; 2], calendar: &Calendar, quantity: &mut Quantity) {
    if !neighbours.iter().any(|word| calendar.six_hour_words.contains(word)) {
        return;
    }
    // The hour is the whole number, or the part of it before the minutes.
    let hours = [quantity.values.first(), quantity.parts.first()].map(|hour| hour.copied());
    for hour in hours.into_iter().flatten().filter(|hour| *hour <= 12.0) {
        quantity.values.extend([hour - 6.0, hour + 6.0, hour + 18.0]);
    }
}

/// The year 2018 may be restated as '18, and the 1980s as `20世纪80年代`, with their century.
pub(super) fn short_years(value: f64, ending: &str, calendar: &Calendar) -> Vec<f64> {
    if !(1000.0..2100.0).contains(&value) || value.fract() != 0.0 {
        return Vec::new();
    }
    if calendar.decade_endings.iter().any(|start| ending.starts_with(start)) {
        vec![value % 100.0, (value / 100.0).floor() + 1.0]
    } else if value >= 1900.0 {
        vec![value % 100.0]
    } else {
        Vec::new()
    }
}

/// The value of a Roman numeral of several letters under 40, which is how many languages write a century.
pub(super) fn roman_value(surface: &str) -> Option<f64> {
    const UNITS: [&str; 10] = ["", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX"];
    if surface.len() < 2 || !surface.starts_with(['I', 'V', 'X']) {
        return None;
    }
    let numeral = surface.strip_suffix('e').unwrap_or(surface);
    let units = numeral.trim_start_matches('X');
    let tens = numeral.len() - units.len();
    let units = UNITS.iter().position(|known| *known == units)?;
    (tens < 4).then_some((10 * tens + units) as f64)
}
