//! Drives the weigh role as the daemon does, but with solves on the same thread.

use std::hint::black_box;

use bitextd_core::score::Candidate;
use bitextd_core::weigh::{Plan, TestSets, WeighRules, Weigher, dedupe, graph};

pub const BATCH_SIZE: usize = 500;

pub fn new_weigher() -> Weigher {
    Weigher::new(WeighRules::new(
        &graph::Settings::default(),
        &dedupe::Settings::default(),
        TestSets::default(),
    ))
}

pub type JournalRecord = (Vec<u8>, Option<Vec<u8>>);

pub struct RoleDriver {
    pub weigher: Weigher,
    pub revisions: usize,
    /// The journal's records are kept only if this starts as `Some`.
    pub journal: Option<Vec<JournalRecord>>,
}

impl RoleDriver {
    pub fn new() -> Self {
        RoleDriver { weigher: new_weigher(), revisions: 0, journal: None }
    }

    pub fn feed(&mut self, batch: &mut [Candidate]) {
        self.commit(self.weigher.plan_admissions(batch, 0));
        self.solve(false);
    }

    pub fn solve(&mut self, is_input_idle: bool) {
        let Some(solve) = self.weigher.start_solve(is_input_idle) else { return };
        assert!(self.weigher.finish_solve(solve.run()).converged);
        while let Some(plan) = self.weigher.plan_revisions(2000) {
            self.commit(plan);
        }
    }

    fn commit(&mut self, plan: Plan) {
        self.revisions += plan.revisions.len();
        match &mut self.journal {
            Some(journal) => journal.extend(plan.journal()),
            None => plan.journal().for_each(|record| drop(black_box(record))),
        }
        self.weigher.apply(plan);
    }
}
