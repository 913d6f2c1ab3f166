//! Drives the weigh role as the daemon does, but with solves on the same thread.

use std::hint::black_box;

use bitextd::internals::weighing::{Candidate, DedupeSettings, GraphSettings, Plan, WeighRules, Weigher};

pub const BATCH: usize = 500;

pub fn new_weigher() -> Weigher {
    Weigher::new(WeighRules::new(&GraphSettings::default(), &DedupeSettings::default(), Default::default()))
}

pub type Record = (Vec<u8>, Option<Vec<u8>>);

pub struct Role {
    pub weigher: Weigher,
    pub revisions: usize,
    /// Kept only if it is there to begin with.
    pub journal: Option<Vec<Record>>,
}

impl Role {
    pub fn new() -> Self {
        Role { weigher: new_weigher(), revisions: 0, journal: None }
    }

    pub fn feed(&mut self, batch: &mut [Candidate]) {
        self.commit(self.weigher.plan(batch, 0));
        self.solve(false);
    }

    pub fn solve(&mut self, idle: bool) {
        let Some(solve) = self.weigher.start_solve(idle) else { return };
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
