//! The filter's settings, and the limits that follow from them.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::record::Reason;

/// No pair with more tokens on a side is compared, whatever the settings say: the cost is their product.
pub const MOST_TOKENS: usize = 2000;

/// The least match degree, unless the settings give one.
const USUAL_FLOOR: f32 = 0.03;

/// In a smaller tree one missed link can take Γ to 0, and a floor would cost good headings.
const FEWEST_EDGES_FOR_USUAL_FLOOR: usize = 20;

/// The checks that `disabled` may name.
const SWITCHABLE_CHECKS: [Reason; 9] = [
    Reason::TooLong,
    Reason::Untranslated,
    Reason::WrongLanguage,
    Reason::LengthRatio,
    Reason::NumberMismatch,
    Reason::NotText,
    Reason::BrokenEncoding,
    Reason::LowMatchDegree,
    Reason::LowScore,
];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub min_score: f32,
    /// If this is unset, the usual floor holds, and only for trees that have enough edges.
    pub min_match_degree: Option<f32>,
    pub max_tokens: usize,
    pub max_length_ratio: f32,
    pub max_copied_share: f32,
    pub min_letter_share: f32,
    /// The codes of the checks that are turned off.
    pub disabled: Vec<String>,
    pub test_sets: Vec<PathBuf>,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            min_score: 0.4,
            min_match_degree: None,
            max_tokens: 300,
            max_length_ratio: 3.0,
            max_copied_share: 0.9,
            min_letter_share: 0.25,
            disabled: Vec::new(),
            test_sets: Vec::new(),
        }
    }
}

impl Settings {
    /// Says which setting is out of range, if one is.
    pub fn check(&self) -> Result<(), String> {
        let shares = [
            ("min_score", self.min_score),
            ("min_match_degree", self.match_degree_floor(usize::MAX)),
            ("max_copied_share", self.max_copied_share),
            ("min_letter_share", self.min_letter_share),
        ];
        if let Some((name, value)) = shares.iter().find(|(_, value)| !(0.0..=1.0).contains(value)) {
            return Err(format!("filter.{name} is {value}, and must be from 0 to 1"));
        }
        if !(1..=MOST_TOKENS).contains(&self.max_tokens) {
            return Err(format!(
                "filter.max_tokens is {}, and must be from 1 to {MOST_TOKENS}",
                self.max_tokens
            ));
        }
        if !(1.0..).contains(&self.max_length_ratio) {
            return Err(format!(
                "filter.max_length_ratio is {}, and must be at least 1",
                self.max_length_ratio
            ));
        }
        let codes = SWITCHABLE_CHECKS.map(Reason::code);
        match self.disabled.iter().find(|code| !codes.contains(&code.as_str())) {
            Some(code) => Err(format!("filter.disabled has {code:?}; it takes {}", codes.join(", "))),
            None => Ok(()),
        }
    }

    pub fn is_on(&self, check: Reason) -> bool {
        !self.disabled.iter().any(|code| code == check.code())
    }

    /// Takes each check with whether a pair failed it, and gives the failed ones that are on.
    pub(super) fn failed_checks<const N: usize>(&self, checks: [(Reason, bool); N]) -> Vec<Reason> {
        checks
            .into_iter()
            .filter(|(check, failed)| *failed && self.is_on(*check))
            .map(|(check, _)| check)
            .collect()
    }

    /// The most tokens that a side may have.
    pub fn token_limit(&self) -> usize {
        if self.is_on(Reason::TooLong) { self.max_tokens } else { MOST_TOKENS }
    }

    /// The least match degree for a source tree with so many edges.
    pub fn match_degree_floor(&self, edges: usize) -> f32 {
        self.min_match_degree.unwrap_or(if edges >= FEWEST_EDGES_FOR_USUAL_FLOOR { USUAL_FLOOR } else { 0.0 })
    }

    /// What a pair that has passed the rules is dropped for.
    pub fn failed_thresholds(&self, score: f32, match_degree: Option<f32>, edges: usize) -> Vec<Reason> {
        self.failed_checks([
            (
                Reason::LowMatchDegree,
                match_degree.is_some_and(|degree| degree < self.match_degree_floor(edges)),
            ),
            (Reason::LowScore, score < self.min_score),
        ])
    }
}
