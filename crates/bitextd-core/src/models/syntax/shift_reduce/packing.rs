//! Packs a wide beam into the arcs of its good trees.
//!
//! A state that lost to another with the same stack could have gone on as that one did. So the beam holds
//! many more trees than its last step has.

use super::beam::{Beam, BeamLimits, MAX_WIDTH};
use super::model::{ShiftReduce, TaggedSentence};
use super::state::Move;
use crate::models::syntax::arcs::ScoredArc;
use crate::models::syntax::tree::Tree;
use crate::text::Words;

impl ShiftReduce {
    /// The best tree, and the arcs of the trees that score at most `max_loss` less.
    pub(in crate::models::syntax) fn parse_with_other_arcs(
        &self,
        words: &Words,
        max_loss: f32,
    ) -> (Tree, Vec<ScoredArc>) {
        let sentences = self.tag_together(&[words]);
        (self.parse_together(&sentences).remove(0), self.arcs_of_good_trees(&sentences[0], max_loss))
    }

    fn arcs_of_good_trees(&self, sentence: &TaggedSentence, max_loss: f32) -> Vec<ScoredArc> {
        let TaggedSentence { marks, words, .. } = sentence;
        let mut beam = Beam::new(words, BeamLimits { width: MAX_WIDTH, slack: max_loss, ..self.limits });
        let mut step_starts = Vec::new();
        for _ in 0..beam.steps() {
            step_starts.push(beam.states.len());
            beam.step(&self.moves);
        }

        let token = |position: usize| words[position].token;
        let mut arcs = Vec::new();
        for (index, log_odds) in best_completions(&beam, &step_starts).into_iter().enumerate().skip(1) {
            if log_odds < -max_loss {
                continue;
            }
            let state = &beam.states[index];
            let before = &beam.states[state.previous];
            let head = token(state.top.head);
            if step_starts.last().is_some_and(|last_step| index >= *last_step) {
                arcs.push(ScoredArc { dependent: head, head: None, log_odds });
                for mark in marks.before(marks.skipped.len()).chain(marks.before(token(state.top.start))) {
                    arcs.push(ScoredArc { dependent: mark, head: Some(head), log_odds: 0.0 });
                }
            }
            let dependent = match state.last_move {
                Move::Shift | Move::Retag => continue,
                Move::Left => token(beam.states[before.below].top.head),
                Move::Right => token(before.top.head),
            };
            arcs.push(ScoredArc { dependent, head: Some(head), log_odds });
            // The marks follow their word, whose arc has paid for the choice.
            for mark in marks.before(token(before.top.start)) {
                arcs.push(ScoredArc { dependent: mark, head: Some(dependent), log_odds: 0.0 });
            }
        }
        arcs
    }
}

/// For each state, the score of the best tree that it leads to, less that of the best tree of all.
fn best_completions(beam: &Beam, step_starts: &[usize]) -> Vec<f32> {
    let states = &beam.states;
    let mut completions = vec![f32::NEG_INFINITY; states.len()];
    for last in &beam.live {
        completions[*last] = states[*last].score - states[beam.live[0]].score;
    }
    let mut step_end = states.len();
    for &step_start in step_starts.iter().rev() {
        for index in step_start..step_end {
            let state = &states[index];
            let winner =
                (step_start..index).find(|other| states[*other].stack_signature == state.stack_signature);
            if let Some(winner) = winner {
                completions[index] = completions[winner] + state.score - states[winner].score;
            }
            completions[state.previous] = completions[state.previous].max(completions[index]);
        }
        step_end = step_start;
    }
    completions
}
