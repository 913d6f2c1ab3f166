//! Puts into the scored records what the whole corpus has decided: refusals, the say of sites, and weights.

use bitextd_core::record::{Pair, Verdict};
use bitextd_core::weigh::graph::Prior;
use bitextd_core::weigh::{SitePair, Tally};

use super::admission::REFUSALS;
use super::columns::NO_LANG_PAIR;
use crate::json_scorer::to_json;

/// Scored records, and all that has been decided before the walk. Each column has an entry for each record.
pub struct DecidedRecords<'a> {
    /// A line of JSON for each.
    pub records: &'a str,
    pub lang_pairs: Vec<u64>,
    pub refusals: &'a [u8],
    /// The kept pairs and their lean steps: of the whole site, and of the site in the pair's language pair.
    pub site_tallies: Vec<[[i64; 2]; 2]>,
}

impl DecidedRecords<'_> {
    /// Gives each record's prior in the walk. Only those of kept pairs mean anything.
    pub fn priors(&self, prior: Prior) -> Vec<f32> {
        let quality = |row, line| self.pair(row, line).map_or(0.0, |pair| pair.quality());
        self.records.lines().enumerate().map(|(row, line)| prior.of(|| quality(row, line))).collect()
    }

    pub fn with_weights(&self, weights: &[f32]) -> Vec<String> {
        let final_record = |(row, line): (usize, &str)| match self.pair(row, line) {
            Some(pair) if pair.verdict == Verdict::Keep => {
                to_json(&Pair { weight: Some(weights[row]), ..pair })
            }
            Some(pair) => to_json(&pair),
            None => line.to_owned(),
        };
        self.records.lines().enumerate().map(final_record).collect()
    }

    /// Gives `None` for an invalid record.
    fn pair(&self, row: usize, line: &str) -> Option<Pair> {
        if self.lang_pairs[row] == NO_LANG_PAIR {
            return None;
        }
        let mut pair: Pair = serde_json::from_str(line).expect("the line was written from a pair");
        if let Some(reason) = REFUSALS[usize::from(self.refusals[row])] {
            pair.reject(reason);
        }
        if let Some(site_pair) = SitePair::of(&pair) {
            let [whole_site, same_langs] = self.site_tallies[row].map(tally_of);
            pair.set_machine(site_pair.machine_among(whole_site, same_langs, pair.verdict == Verdict::Keep));
        }
        Some(pair)
    }
}

fn tally_of([pairs, lean_steps]: [i64; 2]) -> Tally {
    Tally { pairs: pairs.try_into().unwrap_or(u32::MAX), lean_steps }
}
