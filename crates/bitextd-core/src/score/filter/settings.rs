//! The filter's settings, and the limits that follow from them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::screening::ListKind;
use crate::language::LangPair;
use crate::record::{Flag, Pair, Reason};

/// No pair with more tokens on a side is compared, whatever the settings say: the cost is their product.
pub const MOST_TOKENS: usize = 2000;

/// The least match degree, unless the settings give one.
const USUAL_FLOOR: f32 = 0.03;

/// In a smaller tree one missed link can take Γ to 0, and a floor would cost good headings.
const FEWEST_EDGES_FOR_USUAL_FLOOR: usize = 20;

/// The checks that `disabled` may name.
const SWITCHABLE_CHECKS: [Reason; 11] = [
    Reason::TooLong,
    Reason::Untranslated,
    Reason::WrongLanguage,
    Reason::LengthRatio,
    Reason::NumberMismatch,
    Reason::NotText,
    Reason::BrokenEncoding,
    Reason::Mismatch,
    Reason::Looping,
    Reason::LowMatchDegree,
    Reason::LowScore,
];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub min_score: f32,
    /// These hold in place of `min_score`.
    pub min_score_by_pair: BTreeMap<LangPair, f32>,
    /// If this is unset, the usual floor holds, and only for trees that have enough edges.
    pub min_match_degree: Option<f32>,
    pub max_tokens: usize,
    pub max_length_ratio: f32,
    pub max_copied_share: f32,
    pub min_letter_share: f32,
    /// The codes of the checks that are turned off.
    pub disabled: Vec<String>,
    pub test_sets: Vec<PathBuf>,
    /// The codes of the flags that drop a pair.
    pub drop_flags: Vec<String>,
    pub blocked_words: Vec<PathBuf>,
    pub blocked_sites: Vec<PathBuf>,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            min_score: 0.4,
            min_score_by_pair: BTreeMap::new(),
            min_match_degree: None,
            max_tokens: 300,
            max_length_ratio: 3.0,
            max_copied_share: 0.9,
            min_letter_share: 0.25,
            disabled: Vec::new(),
            test_sets: Vec::new(),
            drop_flags: Vec::new(),
            blocked_words: Vec::new(),
            blocked_sites: Vec::new(),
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
        if let Some((langs, value)) =
            self.min_score_by_pair.iter().find(|(_, value)| !(0.0..=1.0).contains(*value))
        {
            return Err(format!("filter.min_score_by_pair.{langs} is {value}, and must be from 0 to 1"));
        }
        for code in &self.drop_flags {
            Flag::named(code).map_err(|cause| format!("filter.drop_flags: {cause}"))?;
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

    /// The least score that keeps a pair of these languages.
    pub fn min_score_of(&self, langs: LangPair) -> f32 {
        self.min_score_by_pair.get(&langs).copied().unwrap_or(self.min_score)
    }

    pub fn drops_flag(&self, flag: Flag) -> bool {
        self.drop_flags.iter().any(|code| code == flag.code())
    }

    pub fn block_list_files(&self) -> impl Iterator<Item = (ListKind, &Path)> {
        let words = self.blocked_words.iter().map(|path| (ListKind::Words, path.as_path()));
        words.chain(self.blocked_sites.iter().map(|path| (ListKind::Sites, path.as_path())))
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
    pub fn failed_thresholds(&self, pair: &Pair, edges: usize) -> Vec<Reason> {
        self.failed_checks([
            (
                Reason::LowMatchDegree,
                pair.match_degree.is_some_and(|degree| degree < self.match_degree_floor(edges)),
            ),
            (Reason::LowScore, pair.score < self.min_score_of(pair.langs())),
        ])
    }
}
