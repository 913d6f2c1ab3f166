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
    /// Whether its sentence names an era, so that it is not short for a common year.
    pub may_be_year_of_era: bool,
    /// Whether its language has no list of number words, so that its sentence may state more than was found.
    pub is_in_unknown_language: bool,
    /// The percentage that is taken off a price, if it is a discount.
    pub discount: Option<f64>,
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
            may_be_year_of_era: false,
            is_in_unknown_language: false,
            discount: None,
        }
    }

    /// Takes it for the share of a price that is paid: `8折` is 80%, and `75折` is 75%.
    pub(super) fn read_as_share_paid(&mut self) {
        let value = self.values[0];
        let percent_paid = if value < 10.0 { (10.0 * value).round() } else { value };
        self.values.extend([percent_paid, 100.0 - percent_paid]);
        self.discount = Some(100.0 - percent_paid);
    }
}
