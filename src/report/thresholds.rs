//! Works out from scored pairs how many a run would keep under each value of a threshold.
//!
//! Copies of a pair are kept once, and which copy that is depends on the threshold. So the copies
//! form a group, which counts wherever its best member passes.

use std::collections::{BTreeMap, HashMap};

use bitextd_core::language::LangPair;
use bitextd_core::record::{Pair, Reason};

use crate::telemetry::SamplePair;

/// Past this many groups, a fixed share of them stands for all. It fills a table of 2^20 slots.
pub const MAX_GROUPS: usize = 900_000;
const SAMPLES_ON_EACH_SIDE: usize = 3;

/// A threshold is displayed as the name of its setting.
#[derive(Clone, Copy, PartialEq, strum::Display)]
pub enum Threshold {
    #[strum(serialize = "filter.min_score")]
    Score,
    #[strum(to_string = "filter.min_score_by_pair.{0}")]
    ScoreOf(LangPair),
    #[strum(serialize = "filter.min_match_degree")]
    MatchDegree,
}

impl Threshold {
    /// The pair's measure that is held against this threshold, unless something else drops it anyway.
    fn measure_of(self, pair: &Pair) -> Option<f32> {
        let (reason_if_below, measure) = match self {
            Threshold::Score | Threshold::ScoreOf(_) => (Reason::LowScore, pair.score),
            Threshold::MatchDegree => (Reason::LowMatchDegree, pair.match_degree.unwrap_or(f32::INFINITY)),
        };
        let reasons_that_can_change = [reason_if_below, Reason::Duplicate, Reason::NearDuplicate];
        pair.reasons.iter().all(|reason| reasons_that_can_change.contains(reason)).then_some(measure)
    }
}

/// The distinct pairs that are nearest to a step, of those between it and the next on one side. The nearest is first.
#[derive(Default)]
struct NearestPairs(Vec<(f32, SamplePair)>);

impl NearestPairs {
    fn consider(&mut self, distance: f32, pair: &Pair) {
        let place = self.0.partition_point(|(other, _)| *other <= distance);
        if place < SAMPLES_ON_EACH_SIDE && distance.is_finite() {
            let sample = SamplePair::of(pair);
            if self.0.iter().all(|(_, other)| other.sides != sample.sides) {
                self.0.insert(place, (distance, sample));
                self.0.truncate(SAMPLES_ON_EACH_SIDE);
            }
        }
    }

    fn samples(&self) -> impl Iterator<Item = &SamplePair> {
        self.0.iter().map(|(_, sample)| sample)
    }
}

/// One value that the threshold might have.
pub struct SweepStep {
    pub value: f32,
    below: NearestPairs,
    above: NearestPairs,
}

/// The highest step that a pair, or the best of a group of copies, passes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct LastPassed {
    langs: LangPair,
    step: u8,
}

pub struct ThresholdSweep {
    pub threshold: Threshold,
    pub value_in_force: Option<f32>,
    /// The language pairs that have a threshold of their own, which this one does not move.
    pub exempt: BTreeMap<LangPair, f32>,
    /// These are in ascending order.
    pub steps: Vec<SweepStep>,
    groups: HashMap<u64, LastPassed>,
    max_groups: usize,
    /// Only groups whose key ends in this many zero bits are held.
    sampling_bits: u32,
    /// How many pairs that belong to no group pass each step last.
    ungrouped: BTreeMap<LastPassed, u64>,
}

impl ThresholdSweep {
    pub fn new(threshold: Threshold, value_in_force: Option<f32>, max_groups: usize) -> Self {
        let mut values: Vec<_> = (0..20).map(|n| n as f32 / 20.0).chain(value_in_force).collect();
        values.extend((threshold != Threshold::MatchDegree).then_some(0.99));
        values.sort_by(f32::total_cmp);
        values.dedup();
        let step =
            |value| SweepStep { value, below: NearestPairs::default(), above: NearestPairs::default() };
        let steps = values.into_iter().map(step).collect();
        ThresholdSweep {
            threshold,
            value_in_force,
            exempt: BTreeMap::new(),
            steps,
            groups: HashMap::new(),
            max_groups,
            sampling_bits: 0,
            ungrouped: BTreeMap::new(),
        }
    }

    /// `group` is a hash that copies share, or `None` where copies are all kept.
    pub fn add(&mut self, pair: &Pair, group: Option<u64>) {
        let Some(measure) = self.threshold.measure_of(pair) else { return };
        let measure = match self.exempt.get(&pair.langs()) {
            Some(own_threshold) if measure < *own_threshold => return,
            Some(_) => f32::INFINITY,
            None => measure,
        };
        let Some(passed) = self.steps.iter().rposition(|step| step.value <= measure) else { return };
        if !pair.reasons.contains(&Reason::Duplicate) && !pair.reasons.contains(&Reason::NearDuplicate) {
            let step = &mut self.steps[passed];
            step.above.consider(measure - step.value, pair);
            if let Some(next) = self.steps.get_mut(passed + 1) {
                next.below.consider(next.value - measure, pair);
            }
        }
        let last_passed = LastPassed { langs: pair.langs(), step: passed as u8 };
        match group {
            None => *self.ungrouped.entry(last_passed).or_default() += 1,
            Some(key) if key.trailing_zeros() >= self.sampling_bits => {
                let best = self.groups.entry(key).or_insert(last_passed);
                best.step = best.step.max(last_passed.step);
                if self.groups.len() > self.max_groups {
                    self.sampling_bits += 1;
                    self.groups.retain(|key, _| key.trailing_zeros() >= self.sampling_bits);
                }
            }
            Some(_) => {}
        }
    }

    /// The pairs that are nearest below the step with this index, however far that is.
    pub fn nearest_below(&self, step: usize) -> impl Iterator<Item = &SamplePair> {
        self.steps[..=step].iter().rev().flat_map(|step| step.below.samples()).take(SAMPLES_ON_EACH_SIDE)
    }

    pub fn nearest_above(&self, step: usize) -> impl Iterator<Item = &SamplePair> {
        self.steps[step..].iter().flat_map(|step| step.above.samples()).take(SAMPLES_ON_EACH_SIDE)
    }

    pub fn is_estimate(&self) -> bool {
        self.sampling_bits > 0
    }

    /// For each step, the pairs of each language pair that would be kept.
    pub fn kept_at_each_step(&self) -> Vec<BTreeMap<LangPair, u64>> {
        let mut counts = self.ungrouped.clone();
        for last_passed in self.groups.values() {
            *counts.entry(*last_passed).or_default() += 1 << self.sampling_bits;
        }
        let mut kept = vec![BTreeMap::new(); self.steps.len()];
        for (last_passed, count) in counts {
            for kept_by_langs in &mut kept[..=last_passed.step.into()] {
                *kept_by_langs.entry(last_passed.langs).or_default() += count;
            }
        }
        kept
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use bitextd_core::language::Lang;

    fn pair(score: f32, reasons: &[Reason]) -> Pair {
        let mut pair = Pair::new("d".into(), Lang::DE, Lang::EN, format!("Satz {score}"), "sentence".into());
        pair.score = score;
        reasons.iter().for_each(|reason| pair.reject(*reason));
        pair
    }

    fn kept_at(sweep: &ThresholdSweep, at: f32) -> u64 {
        sweep.kept_at_each_step()[sweep.steps.iter().position(|step| step.value == at).unwrap()]
            .values()
            .sum()
    }

    #[test]
    fn copies_count_once_wherever_the_best_of_them_passes() {
        let mut sweep = ThresholdSweep::new(Threshold::Score, None, 100);
        sweep.add(&pair(0.2, &[Reason::LowScore]), Some(1));
        sweep.add(&pair(0.2, &[Reason::LowScore]), Some(1));
        sweep.add(&pair(0.6, &[]), Some(2));
        sweep.add(&pair(0.9, &[Reason::NearDuplicate]), Some(2));
        sweep.add(&pair(0.3, &[Reason::LowMatchDegree, Reason::LowScore]), Some(3));
        sweep.add(&pair(0.0, &[Reason::Untranslated]), Some(4));
        assert_eq!([0.0, 0.2, 0.25, 0.9, 0.95].map(|at| kept_at(&sweep, at)), [2, 2, 1, 1, 0]);
    }

    #[test]
    fn a_language_pair_with_its_own_threshold_is_kept_by_that_at_every_step() {
        let mut sweep = ThresholdSweep::new(Threshold::Score, None, 100);
        sweep.exempt.insert(LangPair::new(Lang::DE, Lang::EN), 0.3);
        sweep.add(&pair(0.2, &[Reason::LowScore]), None);
        sweep.add(&pair(0.35, &[]), None);
        assert_eq!([0.0, 0.95].map(|at| kept_at(&sweep, at)), [1, 1]);
    }

    #[test]
    fn a_pair_with_no_match_degree_passes_every_floor() {
        let mut sweep = ThresholdSweep::new(Threshold::MatchDegree, Some(0.12), 100);
        sweep.add(&pair(0.8, &[]), None);
        assert_eq!([0.12, 0.95].map(|at| kept_at(&sweep, at)), [1, 1]);
    }

    #[test]
    fn the_samples_of_a_step_are_its_nearest_distinct_neighbours() {
        let mut sweep = ThresholdSweep::new(Threshold::Score, None, 100);
        for score in [0.46, 0.54, 0.49, 0.49, 0.5, 0.47, 0.48, 0.1] {
            sweep.add(&pair(score, &[]), None);
        }
        let score = |sample: &SamplePair| sample.facts.score.unwrap();
        let nearest = |step| {
            (
                Vec::from_iter(sweep.nearest_below(step).map(score)),
                Vec::from_iter(sweep.nearest_above(step).map(score)),
            )
        };
        assert_eq!(nearest(10), (vec![0.49, 0.48, 0.47], vec![0.5, 0.54]));
        // No pair is within a step of 0.3 or of 0.9.
        assert_eq!(nearest(6), (vec![0.1], vec![0.46, 0.47, 0.48]));
        assert_eq!(nearest(18), (vec![0.54, 0.5, 0.49], vec![]));
    }

    #[test]
    fn more_groups_than_fit_in_memory_are_estimated() {
        let mut sweep = ThresholdSweep::new(Threshold::Score, None, 4000);
        let mut random = fastrand::Rng::with_seed(1);
        let low = pair(0.1, &[Reason::LowScore]);
        let high = pair(0.9, &[]);
        for n in 0..40_000 {
            sweep.add(if n % 4 == 0 { &low } else { &high }, Some(random.u64(..)));
        }
        assert!(sweep.is_estimate() && sweep.groups.len() <= 4000);
        assert!(kept_at(&sweep, 0.5).abs_diff(30_000) < 1500);
    }
}
