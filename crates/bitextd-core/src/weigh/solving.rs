//! When a graph is solved, and which of its weights are then published again.
//!
//! A language pair goes round: changes gather, a solve runs, its revisions are published. After an
//! idle solve, a published weight is within 5% of the solved one, and that within 0.4% of the fixed
//! point (0.2% in the rank, and at most as much in the mean). Hence the promise of 6%.

use super::Weigher;
use super::journal::{Fact, Key};
use super::ledger::{Ledger, code_of};
use super::plan::{Plan, Planner};
use crate::language::LangPair;
use crate::weigh::graph::{self, Tolerance};

pub(super) const IDLE_TOLERANCE: Tolerance = Tolerance::Each(0.002);
/// The next solve comes soon, and goes on from where this one stops.
const BUSY_TOLERANCE: Tolerance = Tolerance::Mean(0.02);
/// A weight that is off by more than this share is published again.
const LEAST_MOVE: f64 = 0.05;

#[derive(Clone, Copy, Default)]
enum Phase {
    #[default]
    Gathering,
    Solving,
    /// The pairs from `next` up to `end` are still to be compared.
    Revising {
        next: u64,
        end: u64,
        mean_worth: f64,
    },
}

#[derive(Default)]
pub(super) struct Progress {
    /// Admissions and removals since the last solve started.
    pub unsolved: u64,
    /// Since the restore.
    pub retired: u64,
    /// At the last solve.
    pub edges: u64,
    /// Whether the last solve was a busy one.
    is_rough: bool,
    phase: Phase,
}

impl Progress {
    pub fn revised_until(&mut self, number: u64) {
        match &mut self.phase {
            Phase::Revising { next, end, .. } if number < *end => *next = number,
            Phase::Revising { .. } => self.phase = Phase::Gathering,
            Phase::Gathering | Phase::Solving => {}
        }
    }
}

impl Ledger {
    /// Solving whenever a fifth has changed keeps the work for each pair constant.
    pub(super) fn is_due(&self, idle: bool) -> bool {
        let Progress { unsolved, is_rough, phase, .. } = self.progress;
        let has_changed =
            if idle { unsolved > 0 || is_rough } else { unsolved * 5 >= self.graph.pairs().max(1) };
        has_changed && matches!(phase, Phase::Gathering)
    }
}

/// A solve of one language pair. It borrows nothing, and can run on any thread.
pub struct Solve {
    langs: LangPair,
    work: graph::Solve,
}

impl Solve {
    /// Makes one sweep over the edges. Returns whether the solve is through.
    pub fn step(&mut self) -> bool {
        self.work.step()
    }

    pub fn run(mut self) -> Solution {
        while !self.step() {}
        Solution(self)
    }
}

pub struct Solution(Solve);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SolveReport {
    pub langs: LangPair,
    pub pairs: u64,
    pub phrases: u64,
    pub edges: u64,
    pub sweeps: u32,
    /// The largest change of a rank in the last sweep.
    pub residual: f64,
    pub converged: bool,
}

impl Weigher {
    /// Starts a solve if a language pair is due: a fifth of it has changed or, when the input is
    /// `idle`, anything has. Language pairs take turns.
    pub fn start_solve(&mut self, idle: bool) -> Option<Solve> {
        let due = self.ledgers.iter_mut().filter(|(_, ledger)| ledger.is_due(idle));
        let (&code, ledger) = due.min_by_key(|(code, _)| **code <= self.last_solved)?;
        self.last_solved = code;
        let tolerance = if idle { IDLE_TOLERANCE } else { BUSY_TOLERANCE };
        ledger.progress = Progress { unsolved: 0, is_rough: !idle, phase: Phase::Solving, ..ledger.progress };
        Some(Solve { langs: ledger.langs, work: ledger.graph.start_solve(tolerance) })
    }

    /// Takes over a solve that this weigher started. It may come between a plan and its `apply`.
    pub fn finish_solve(&mut self, Solution(solve): Solution) -> SolveReport {
        let Solve { langs, work } = solve;
        let ledger = self.ledgers.get_mut(&code_of(langs)).expect("this weigher started the solve");
        let graph::Outcome { pairs, phrases, edges, sweeps, residual, converged, end, mean_worth } =
            ledger.graph.adopt(work);
        ledger.progress.phase = Phase::Revising { next: 0, end, mean_worth };
        ledger.progress.edges = edges;
        SolveReport { langs, pairs, phrases, edges, sweeps, residual, converged }
    }

    /// Plans up to `limit` of the revisions that solves have made due or, before them, of the
    /// retirements that a lowered bound has. `None` when there are no more.
    pub fn plan_revisions(&mut self, limit: usize) -> Option<Plan> {
        let limit = limit.max(1);
        if let Some(plan) = self.plan_shrinking(limit as u64) {
            return Some(plan);
        }
        loop {
            let is_revising = |ledger: &&Ledger| matches!(ledger.progress.phase, Phase::Revising { .. });
            let ledger = self.ledgers.values().find(is_revising)?;
            if let Some(plan) = self.plan_moves(ledger, limit) {
                return Some(plan);
            }
            let code = ledger.code;
            self.ledgers.get_mut(&code)?.progress.phase = Phase::Gathering;
        }
    }

    fn plan_moves(&self, ledger: &Ledger, limit: usize) -> Option<Plan> {
        let Phase::Revising { next, end, mean_worth } = ledger.progress.phase else {
            return None;
        };
        let solved = ledger.graph.since(next).take_while(|&(number, ..)| number < end);
        let weights = solved.map(|(number, live, worth)| (number, live, worth / mean_worth));
        let moved =
            weights.filter(|(_, live, weight)| (f64::from(live.weight) - weight).abs() > LEAST_MOVE * weight);
        let mut planner = Planner::new(self);
        let mut last = None;
        for (number, live, weight) in moved.take(limit) {
            planner.write(Key::Weight(ledger.code, number), Some(&Fact::Weight(weight as f32)));
            planner.publish(ledger, live.id, Some(weight as f32));
            last = Some(number);
        }
        let mut plan = planner.finish(None);
        plan.revised_until = Some((ledger.langs, if plan.revisions.len() < limit { end } else { last? + 1 }));
        last.map(|_| plan)
    }

    fn plan_shrinking(&self, limit: u64) -> Option<Plan> {
        let ledger = self.ledgers.values().find(|ledger| self.excess(ledger) != (0, 0))?;
        let (forget, retire) = self.excess(ledger);
        let mut planner = Planner::new(self);
        planner.expire(ledger, forget.min(limit), retire.min(limit));
        Some(planner.finish(None))
    }

    /// How many pairs are to be forgotten, and how many to retire.
    fn excess(&self, ledger: &Ledger) -> (u64, u64) {
        let forget = ledger.remembered().saturating_sub(self.rules.max_remembered());
        (forget, ledger.graph.pairs().saturating_sub(self.rules.graph.max_pairs))
    }

    /// Whether every live pair's published weight is within 6% of a full solve.
    pub fn is_settled(&self) -> bool {
        self.ledgers.values().all(|ledger| {
            matches!(ledger.progress.phase, Phase::Gathering)
                && !ledger.is_due(true)
                && self.excess(ledger) == (0, 0)
        })
    }
}
