//! A number that a sentence states.

use crate::language::Unit;

/// How sure it is that some tokens are a number, from the least sure to the most.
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
    /// What it may mean as a whole, likeliest first. There is at least one.
    pub values: Vec<f64>,
    /// What it may be shortened to, if it is a year.
    pub short_years: Vec<f64>,
    /// The numbers in a date, a time, a version or a list such as `10,11`.
    pub parts: Vec<f64>,
    /// Half a unit of its last digit, where a word such as "million" suggests that it was rounded.
    pub tolerance: f64,
    /// Whether it is in a measure, such as miles, that translators convert by a loose factor.
    pub is_in_customary_measure: bool,
    pub unit: Option<Unit>,
    pub is_clock_time: bool,
}

impl Quantity {
    pub(super) fn new(certainty: Certainty, value: f64) -> Self {
        Quantity {
            certainty,
            values: vec![value],
            short_years: Vec::new(),
            parts: Vec::new(),
            tolerance: 0.0,
            is_in_customary_measure: false,
            unit: None,
            is_clock_time: false,
        }
    }
}
