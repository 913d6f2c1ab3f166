//! Beam search over parser states. A sentence of n words takes 2n - 1 steps, and every state that is
//! left after them holds one tree.

use super::clues::PADDING;
use super::features::Feature;
use super::linear_model::LinearModel;
use super::state::{self, MOVE_COLUMNS, Move, ParserState};
use super::templates;
use super::word::TaggedWord;

/// The widest beam that a model may ask for.
pub const MAX_WIDTH: usize = 16;

/// How much work the search may do.
#[derive(Clone, Copy)]
pub struct BeamLimits {
    /// The most states that a step keeps.
    pub width: usize,
    /// How far behind the best a state may score. Where the parser is sure, one state is left.
    pub slack: f32,
    /// Whether states are scored with the further templates too.
    pub rich: bool,
}

/// A move that could extend the state `from`.
#[derive(Clone, Copy, Default)]
struct Extension {
    score: f32,
    margin: f32,
    from: usize,
    step: Move,
}

pub struct Beam<'a> {
    words: &'a [TaggedWord],
    limits: BeamLimits,
    pub states: Vec<ParserState>,
    /// The states that the next step extends, best first. No two have the same outline.
    pub live: Vec<usize>,
    candidates: Vec<Extension>,
}

impl<'a> Beam<'a> {
    pub fn new(words: &'a [TaggedWord], limits: BeamLimits) -> Self {
        let mut states = Vec::with_capacity(5 * words.len());
        states.push(ParserState { next: PADDING, ..ParserState::default() });
        Beam { words, limits, states, live: vec![0], candidates: Vec::with_capacity(4 * limits.width) }
    }

    pub fn steps(&self) -> usize {
        (2 * (self.words.len() - 2 * PADDING)).saturating_sub(1)
    }

    #[inline]
    pub fn visit_features(&self, state: usize, visit: impl FnMut(&[Feature])) {
        templates::state_features(&self.states, state, self.words, self.limits.rich, visit);
    }

    /// The score of each move from a state, in the order of [`Move`]; minus infinity if it is not open.
    pub fn move_scores(&self, from: usize, weights: &impl LinearModel<MOVE_COLUMNS>) -> [f32; 4] {
        const CLOSED: f32 = f32::NEG_INFINITY;
        let state = &self.states[from];
        let next = &self.words[state.next];
        let mut scores = [0.0; MOVE_COLUMNS];
        self.visit_features(from, |features| {
            for (score, part) in scores.iter_mut().zip(weights.scores(features)) {
                *score += part;
            }
        });
        let [shift, left, right] = scores;
        let shift = if state.next + PADDING < self.words.len() { shift } else { CLOSED };
        let retag = next
            .doubt
            .map_or(CLOSED, |doubt| shift + weights.scores(&templates::retag_features(next, doubt))[0]);
        if state.below == 0 { [shift, CLOSED, CLOSED, retag] } else { [shift, left, right, retag] }
    }

    /// Extends every state by one move, and keeps the best results.
    pub fn step(&mut self, weights: &impl LinearModel<MOVE_COLUMNS>) {
        self.candidates.clear();
        for index in 0..self.live.len() {
            let from = self.live[index];
            let scores = self.move_scores(from, weights);
            let [shift, left, right, retag] = scores;
            let best_shift = shift.max(retag);
            // For each move, this is the score of the best other one. The two shifts are not rivals.
            let rivals = [left.max(right), best_shift.max(right), best_shift.max(left), left.max(right)];
            for step in [Move::Shift, Move::Left, Move::Right, Move::Retag] {
                let score = scores[step as usize];
                if score > f32::NEG_INFINITY {
                    let margin = score - rivals[step as usize];
                    self.insert_candidate(Extension {
                        score: self.states[from].score + score,
                        margin,
                        from,
                        step,
                    });
                }
            }
        }
        self.live.clear();
        let floor = self.candidates[0].score - self.limits.slack;
        for &Extension { score, margin, from, step } in
            self.candidates.iter().take_while(|candidate| candidate.score >= floor)
        {
            let state = ParserState { score, margin, ..state::advance(&self.states, from, step, self.words) };
            if self.live.iter().all(|&better| self.states[better].stack_signature != state.stack_signature) {
                if self.live.len() == self.limits.width {
                    break;
                }
                self.live.push(self.states.len());
            }
            // Training also learns from the states that lose to another of their outline.
            self.states.push(state);
        }
    }

    /// Inserts a candidate in order of score, unless it is too far behind the best.
    fn insert_candidate(&mut self, candidate: Extension) {
        if self.candidates.first().is_some_and(|best| candidate.score < best.score - self.limits.slack) {
            return;
        }
        let mut position = self.candidates.len();
        self.candidates.push(candidate);
        while position > 0 && self.candidates[position - 1].score < candidate.score {
            self.candidates.swap(position - 1, position);
            position -= 1;
        }
    }

    /// The states that lead to state `last`, from that one backwards, without the empty first one.
    pub fn path(&self, last: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(last), |&index| Some(self.states[index].previous))
            .take_while(|&index| index != 0)
    }
}
