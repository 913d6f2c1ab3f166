//! The mean `machine` and `quality` of some kept pairs, which is what a training set would get of them.

use bitextd_core::record::Verdict;

use super::pair_facts::PairFacts;

#[derive(Clone, Copy, Debug, Default)]
pub struct KeptMeans {
    /// The kept pairs that have a `machine`. Those of the first release have none.
    pairs: u64,
    machine_sum: f64,
    quality_sum: f64,
}

impl KeptMeans {
    pub(super) fn add(&mut self, facts: &PairFacts) {
        if let (Verdict::Keep, Some(machine), Some(quality)) = (facts.verdict, facts.machine, facts.quality) {
            self.pairs += 1;
            self.machine_sum += f64::from(machine);
            self.quality_sum += f64::from(quality);
        }
    }

    /// The share of machine translation.
    pub fn machine(&self) -> Option<f64> {
        self.machine_with_prior(0.0, 0.0)
    }

    pub fn quality(&self) -> Option<f64> {
        (self.pairs > 0).then(|| self.quality_sum / self.pairs as f64)
    }

    pub(super) fn machine_with_prior(&self, prior_pairs: f64, prior_mean: f64) -> Option<f64> {
        (self.pairs > 0)
            .then(|| (self.machine_sum + prior_pairs * prior_mean) / (self.pairs as f64 + prior_pairs))
    }
}
