//! Plans the steps that consume no input: weights that a solve has moved are published again, and a
//! graph shrinks to a bound that has been lowered.
//!
//! After an idle solve, a published weight is within 5% of the solved one, and that within 0.4% of the
//! fixed point. Hence the promise of 6%.

use super::journal::{Fact, JournalKey};
use super::lang_pair_state::LangPairState;
use super::plan::Plan;
use super::planner::{Excess, Planner};
use super::solve_progress::SolvePhase;
use super::weigher::Weigher;

/// A weight that is off by more than this share is published again.
const REVISION_THRESHOLD: f64 = 0.05;

impl Weigher {
    /// Plans up to `limit` of the revisions that solves have made due or, before them, of the
    /// retirements that a lowered bound has. Gives `None` when there are no more.
    pub fn plan_revisions(&mut self, limit: usize) -> Option<Plan> {
        let limit = limit.max(1);
        if let Some(plan) = self.plan_shrinking(limit as u64) {
            return Some(plan);
        }
        loop {
            let is_revising =
                |state: &&LangPairState| matches!(state.progress.phase, SolvePhase::Revising { .. });
            let state = self.lang_pairs.values().find(is_revising)?;
            if let Some(plan) = self.plan_moved_weights(state, limit) {
                return Some(plan);
            }
            let code = state.code;
            self.lang_pairs.get_mut(&code)?.progress.phase = SolvePhase::Gathering;
        }
    }

    /// Gives `None` if none of the weights that are still to be compared has moved.
    fn plan_moved_weights(&self, state: &LangPairState, limit: usize) -> Option<Plan> {
        let SolvePhase::Revising { next_number, end_number, mean_raw_weight } = state.progress.phase else {
            return None;
        };
        let mut planner = Planner::new(self);
        let mut revisions = 0;
        let mut revised_until = end_number;
        for (number, live, raw_weight) in state.graph.since(next_number) {
            if number >= end_number {
                break;
            }
            let weight = raw_weight / mean_raw_weight;
            if (f64::from(live.published_weight) - weight).abs() > REVISION_THRESHOLD * weight {
                planner.write(JournalKey::Weight(state.code, number), Some(&Fact::Weight(weight as f32)));
                planner.publish_weight(state, live.id, weight as f32);
                revisions += 1;
                if revisions == limit {
                    revised_until = number + 1;
                    break;
                }
            }
        }
        if revisions == 0 {
            return None;
        }
        let mut plan = planner.finish(None);
        plan.revised_until = Some((state.code, revised_until));
        Some(plan)
    }

    fn plan_shrinking(&self, limit: u64) -> Option<Plan> {
        let state = self.lang_pairs.values().find(|state| !self.is_within_bounds(state))?;
        let mut planner = Planner::new(self);
        planner.expire(state, Excess::after_arrivals(0, state, &self.rules).at_most(limit));
        Some(planner.finish(None))
    }

    fn is_within_bounds(&self, state: &LangPairState) -> bool {
        Excess::after_arrivals(0, state, &self.rules).is_zero()
    }

    /// Whether every live pair's published weight is within 6% of a full solve.
    pub fn is_settled(&self) -> bool {
        self.lang_pairs.values().all(|state| state.progress.is_settled() && self.is_within_bounds(state))
    }
}
