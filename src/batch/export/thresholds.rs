//! The thresholds of an export, which are honoured or refused.
//!
//! One that is stricter than the results' own leaves pairs out. A laxer one cannot bring dropped pairs back,
//! for they have no weight and were never checked for repeats or against the test sets. It is refused
//! wherever it would make a difference.

use std::collections::BTreeMap;

use bitextd_core::language::LangPair;
use bitextd_core::record::{Pair, Reason};
use serde::Serialize;

use super::judges::Judges;
use crate::settings::Settings;

const SCORE_KEY: &str = "filter.min_score";
const SCORE_BY_PAIR_KEY: &str = "filter.min_score_by_pair";
const MATCH_DEGREE_KEY: &str = "filter.min_match_degree";

#[derive(Serialize, Clone, Debug, Default)]
pub struct Thresholds {
    pub min_score: Option<f32>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub min_score_by_pair: BTreeMap<LangPair, f32>,
    pub min_match_degree: Option<f32>,
}

impl Thresholds {
    /// Whether an export applies this setting to results that were judged with another value.
    pub(super) fn stand_for(key: &str) -> bool {
        [SCORE_KEY, SCORE_BY_PAIR_KEY, MATCH_DEGREE_KEY].contains(&key)
    }

    /// Adds those that the user gave as settings. A flag beats a setting, and a default asks for nothing.
    pub fn add_settings(&mut self, settings: &Settings) {
        let filter = &settings.filter;
        if self.min_score.is_none() && filter.is_on(Reason::LowScore) {
            self.min_score_by_pair = filter.min_score_by_pair.clone();
        }
        if settings.given_keys.contains(SCORE_KEY) && filter.is_on(Reason::LowScore) {
            self.min_score.get_or_insert(filter.min_score);
        }
        self.min_match_degree = filter.min_match_degree.filter(|_| filter.is_on(Reason::LowMatchDegree));
    }

    fn min_score_of(&self, pair: &Pair) -> Option<f32> {
        self.min_score_by_pair.get(&pair.langs()).copied().or(self.min_score)
    }

    pub(super) fn admit(&self, pair: &Pair) -> bool {
        self.min_score_of(pair).is_none_or(|least| pair.score >= least)
            && self.min_match_degree.zip(pair.match_degree).is_none_or(|(least, degree)| degree >= least)
    }

    /// Whether a dropped pair would have been kept under these thresholds.
    pub(super) fn would_have_kept(&self, pair: &Pair) -> bool {
        let is_replaced = |reason: &Reason| match reason {
            Reason::LowScore => self.min_score_of(pair).is_some(),
            Reason::LowMatchDegree => self.min_match_degree.is_some(),
            _ => false,
        };
        !pair.reasons.is_empty() && pair.reasons.iter().all(is_replaced) && self.admit(pair)
    }

    pub(super) fn may_be_laxer_than(&self, judges: &Judges) -> bool {
        let was_judged_by_pair =
            judges.values_of(SCORE_BY_PAIR_KEY).any(|table| *table != serde_json::json!({}));
        !self.min_score_by_pair.is_empty()
            || (was_judged_by_pair && self.min_score.is_some())
            || self.by_key().any(|(key, asked)| {
                judges.values_of(key).any(|judged| judged.as_f64().is_none_or(|judged| asked < judged as f32))
            })
    }

    /// The thresholds as `--set` takes them.
    pub(super) fn as_arguments(&self) -> String {
        let general = self.by_key().map(|(key, value)| format!("--set {key}={value}"));
        let by_pair = self.min_score_by_pair.iter();
        let by_pair = by_pair.map(|(langs, value)| format!("--set {SCORE_BY_PAIR_KEY}.{langs}={value}"));
        Vec::from_iter(general.chain(by_pair)).join(" ")
    }

    fn by_key(&self) -> impl Iterator<Item = (&'static str, f32)> {
        let thresholds = [(SCORE_KEY, self.min_score), (MATCH_DEGREE_KEY, self.min_match_degree)];
        thresholds.into_iter().filter_map(|(key, value)| Some((key, value?)))
    }
}
