//! Units of time and metric units, between which a translator may move: 48 hours are two days.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::word_lists::{WordSet, WordValues};

const SECONDS_IN_A_DAY: f64 = 86_400.0;

/// Two amounts may differ by this share of the larger: French says fifteen days for two weeks, and four
/// weeks pass for a month.
const ROUNDING: f64 = 0.09;

/// The keys of a profile's `[units]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize, strum::IntoStaticStr)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Unit {
    Second,
    Minute,
    Hour,
    Day,
    Week,
    Month,
    Year,
    Decade,
    Century,
    Millimetre,
    Centimetre,
    Metre,
    Kilometre,
    SquareMetre,
    Hectare,
    SquareKilometre,
    Gram,
    Kilogram,
    Tonne,
    Millilitre,
    Litre,
}

impl Unit {
    /// Whether `value` of this unit is about `other_value` of a different one.
    pub fn converts(self, value: f64, other: Unit, other_value: f64) -> bool {
        let (base, size) = self.in_base_unit();
        let (other_base, other_size) = other.in_base_unit();
        let amount = value * size;
        let other_amount = other_value * other_size;
        base == other_base
            && self != other
            && (amount - other_amount).abs() <= ROUNDING * amount.max(other_amount)
    }

    /// The base unit of what this unit measures, and how many of those it is.
    fn in_base_unit(self) -> (Unit, f64) {
        match self {
            Unit::Second => (Unit::Second, 1.0),
            Unit::Minute => (Unit::Second, 60.0),
            Unit::Hour => (Unit::Second, 3600.0),
            Unit::Day => (Unit::Second, SECONDS_IN_A_DAY),
            Unit::Week => (Unit::Second, 7.0 * SECONDS_IN_A_DAY),
            Unit::Month => (Unit::Second, 30.4 * SECONDS_IN_A_DAY),
            Unit::Year => (Unit::Second, 365.0 * SECONDS_IN_A_DAY),
            Unit::Decade => (Unit::Second, 3650.0 * SECONDS_IN_A_DAY),
            Unit::Century => (Unit::Second, 36_500.0 * SECONDS_IN_A_DAY),
            Unit::Millimetre => (Unit::Metre, 1e-3),
            Unit::Centimetre => (Unit::Metre, 1e-2),
            Unit::Metre => (Unit::Metre, 1.0),
            Unit::Kilometre => (Unit::Metre, 1e3),
            Unit::SquareMetre => (Unit::SquareMetre, 1.0),
            Unit::Hectare => (Unit::SquareMetre, 1e4),
            Unit::SquareKilometre => (Unit::SquareMetre, 1e6),
            Unit::Gram => (Unit::Gram, 1.0),
            Unit::Kilogram => (Unit::Gram, 1e3),
            Unit::Tonne => (Unit::Gram, 1e6),
            Unit::Millilitre => (Unit::Litre, 1e-3),
            Unit::Litre => (Unit::Litre, 1.0),
        }
    }
}

/// The words for units in one language.
#[derive(Debug, Deserialize)]
#[serde(from = "BTreeMap<Unit, WordSet>")]
pub struct UnitNames(WordValues<Unit>);

impl UnitNames {
    pub fn unit_named(&self, folded: &str) -> Option<Unit> {
        self.0.value_of(folded)
    }

    /// Each name as a profile writes it, with its unit.
    pub fn entries(&self) -> impl Iterator<Item = (String, Unit)> {
        self.0.entries()
    }
}

impl From<BTreeMap<Unit, WordSet>> for UnitNames {
    fn from(names_by_unit: BTreeMap<Unit, WordSet>) -> Self {
        let mut units = Vec::new();
        for (unit, names) in &names_by_unit {
            units.extend(names.iter().map(|name| (Box::from(name), *unit)));
        }
        UnitNames(units.into_iter().collect())
    }
}
