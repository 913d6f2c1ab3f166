//! Which graph is solved when, and how precisely.

use super::graph::{self, Tolerance};
use super::journal::LangPairCode;
use super::lang_pair_state::LangPairState;
use super::solve_progress::{SolvePhase, SolveProgress};
use super::weigher::Weigher;
use crate::language::LangPair;

/// This leaves a weight within 0.4% of the fixed point: 0.2% in the rank, and at most as much in the mean.
pub(super) const IDLE_TOLERANCE: Tolerance = Tolerance::Each(0.002);
/// The next solve comes soon, and goes on from where this one stops.
const BUSY_TOLERANCE: Tolerance = Tolerance::Mean(0.02);

/// A solve of one language pair. It borrows nothing, and can run on any thread.
pub struct LangPairSolve {
    langs: LangPair,
    graph_solve: graph::Solve,
}

impl LangPairSolve {
    /// Makes one sweep over the edges. Returns whether the solve is finished.
    pub fn step(&mut self) -> bool {
        self.graph_solve.step()
    }

    pub fn run(mut self) -> Solution {
        while !self.step() {}
        Solution(self)
    }
}

/// A solve that has run to its end, for [`Weigher::finish_solve`].
pub struct Solution(LangPairSolve);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SolveReport {
    pub langs: LangPair,
    pub pairs: u64,
    /// The number of phrase vertices.
    pub phrases: u64,
    pub edges: u64,
    pub sweeps: u32,
    /// The largest change of a rank in the last sweep.
    pub residual: f64,
    pub converged: bool,
}

impl Weigher {
    /// Starts a solve if a language pair is due: a fifth of it has changed or, when the input is
    /// idle, anything has. Language pairs take turns.
    pub fn start_solve(&mut self, is_input_idle: bool) -> Option<LangPairSolve> {
        let is_due = |state: &LangPairState| {
            if is_input_idle {
                state.progress.is_due_while_idle()
            } else {
                state.progress.is_due_while_busy(state.graph.pairs())
            }
        };
        let due_states = self.lang_pairs.values_mut().filter(|state| is_due(state));
        // This is the first one after the last that was solved, or else the first of all.
        let state = due_states.min_by_key(|state| state.code <= self.last_solved)?;
        self.last_solved = state.code;
        state.progress = SolveProgress {
            unsolved_changes: 0,
            last_solve_was_rough: !is_input_idle,
            phase: SolvePhase::Solving,
        };
        state.graph.renew_priors(|live| live.own_quality.given(|pair| state.sites.machine_of(pair, true)));
        let tolerance = if is_input_idle { IDLE_TOLERANCE } else { BUSY_TOLERANCE };
        Some(LangPairSolve { langs: state.langs, graph_solve: state.graph.start_solve(tolerance) })
    }

    /// Takes over a solve that this weigher started. It may come between a plan and its `apply`.
    pub fn finish_solve(&mut self, Solution(solve): Solution) -> SolveReport {
        let LangPairSolve { langs, graph_solve } = solve;
        let state =
            self.lang_pairs.get_mut(&LangPairCode::of(langs)).expect("this weigher started the solve");
        let graph::SolveOutcome {
            pairs,
            phrases,
            edges,
            sweeps,
            residual,
            converged,
            end_number,
            mean_raw_weight,
        } = state.graph.finish_solve(graph_solve);
        state.progress.phase = SolvePhase::Revising { next_number: 0, end_number, mean_raw_weight };
        state.edges_at_last_solve = edges;
        SolveReport { langs, pairs, phrases, edges, sweeps, residual, converged }
    }
}
