//! Where a language pair stands in its round: changes gather, a solve runs, its revisions are published.

#[derive(Clone, Copy, Default)]
pub enum SolvePhase {
    #[default]
    Gathering,
    Solving,
    /// The pairs from `next_number` up to `end_number` are still to be compared with their solved weights.
    Revising {
        next_number: u64,
        end_number: u64,
        mean_raw_weight: f64,
    },
}

#[derive(Default)]
pub struct SolveProgress {
    /// The number of admissions and removals since the last solve started.
    pub unsolved_changes: u64,
    /// A solve that starts while the input is busy stops early, so another has to follow it.
    pub last_solve_was_rough: bool,
    pub phase: SolvePhase,
}

impl SolveProgress {
    /// Solving whenever a fifth has changed keeps the work for each pair constant.
    pub fn is_due_while_busy(&self, live_pairs: u64) -> bool {
        matches!(self.phase, SolvePhase::Gathering) && self.unsolved_changes * 5 >= live_pairs.max(1)
    }

    pub fn is_due_while_idle(&self) -> bool {
        matches!(self.phase, SolvePhase::Gathering)
            && (self.unsolved_changes > 0 || self.last_solve_was_rough)
    }

    /// Whether a precise solve has seen every change, and its revisions have been published.
    pub fn is_settled(&self) -> bool {
        matches!(self.phase, SolvePhase::Gathering) && !self.is_due_while_idle()
    }

    pub fn mark_revised_until(&mut self, number: u64) {
        match &mut self.phase {
            SolvePhase::Revising { next_number, end_number, .. } if number < *end_number => {
                *next_number = number
            }
            SolvePhase::Revising { .. } => self.phase = SolvePhase::Gathering,
            SolvePhase::Gathering | SolvePhase::Solving => {}
        }
    }
}
