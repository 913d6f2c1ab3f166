//! Numbers as a page shows them.

use indicatif::HumanCount;

pub const NO_VALUE: &str = "–";

/// A number with its thousands set apart.
pub fn thousands(count: u64) -> String {
    HumanCount(count).to_string()
}

pub fn percent(part: u64, whole: u64) -> String {
    share((whole > 0).then(|| part as f64 / whole as f64))
}

/// A share of 1, as a percentage.
pub fn share(share: Option<f64>) -> String {
    share.map_or(NO_VALUE.into(), |share| format!("{:.1}%", 100.0 * share))
}

/// A score, a match degree, a weight or a feature.
pub fn three_decimals(value: f32) -> String {
    format!("{value:.3}")
}

/// A position or a length in an SVG drawing, to a tenth of a unit.
pub fn coordinate(value: f32) -> String {
    format!("{value:.1}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_written_for_people() {
        assert_eq!([0, 999, 1000, 12_003_045].map(thousands), ["0", "999", "1,000", "12,003,045"]);
        assert_eq!([percent(1, 3), percent(0, 0)], ["33.3%", "–"]);
    }
}
