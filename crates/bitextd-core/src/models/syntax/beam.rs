//! Beam search over parser states. A sentence of n words takes 2n - 1 steps, and every state that is
//! left after them holds one tree.

use super::clues::PADDING;
use super::state::{self, COLUMNS, Move, State};
use super::table::{Feature, Weights};
use super::templates;
use super::word::Word;

/// The widest beam that a model may ask for.
pub const MAX_WIDTH: usize = 16;

#[derive(Clone, Copy)]
pub struct Limits {
    /// The most states that a step keeps.
    pub width: usize,
    /// How far behind the best a state may score. Where the parser is sure, one state is left.
    pub slack: f32,
    /// Whether states are scored with the further templates too.
    pub rich: bool,
}

#[derive(Clone, Copy, Default)]
struct Candidate {
    score: f32,
    margin: f32,
    from: usize,
    step: Move,
}

pub struct Beam<'a> {
    words: &'a [Word],
    limits: Limits,
    pub states: Vec<State>,
    /// The states that the next step extends, best first. No two have the same outline.
    pub live: Vec<usize>,
    candidates: Vec<Candidate>,
}

impl<'a> Beam<'a> {
    pub fn new(words: &'a [Word], limits: Limits) -> Self {
        let mut states = Vec::with_capacity(5 * words.len());
        states.push(State { next: PADDING, ..State::default() });
        Beam { words, limits, states, live: vec![0], candidates: Vec::with_capacity(4 * limits.width) }
    }

    pub fn steps(&self) -> usize {
        (2 * (self.words.len() - 2 * PADDING)).saturating_sub(1)
    }

    #[inline]
    pub fn each_features(&self, state: usize, visit: impl FnMut(&[Feature])) {
        templates::of_state(&self.states, state, self.words, self.limits.rich, visit);
    }

    /// The score of each move from a state, in the order of [`Move`]; minus infinity if it is not open.
    pub fn moves(&self, from: usize, weights: &impl Weights<COLUMNS>) -> [f32; 4] {
        const CLOSED: f32 = f32::NEG_INFINITY;
        let state = &self.states[from];
        let next = &self.words[state.next];
        let mut scores = [0.0; COLUMNS];
        self.each_features(from, |features| {
            scores.iter_mut().zip(weights.scores(features)).for_each(|(score, part)| *score += part);
        });
        let [shift, left, right] = scores;
        let shift = if state.next + PADDING < self.words.len() { shift } else { CLOSED };
        let retag =
            next.doubt.map_or(CLOSED, |doubt| shift + weights.scores(&templates::of_retag(next, doubt))[0]);
        if state.below == 0 { [shift, CLOSED, CLOSED, retag] } else { [shift, left, right, retag] }
    }

    /// Extends every state by one move, and keeps the best results.
    pub fn step(&mut self, weights: &impl Weights<COLUMNS>) {
        self.candidates.clear();
        for n in 0..self.live.len() {
            let from = self.live[n];
            let scores = self.moves(from, weights);
            let [shift, left, right, retag] = scores;
            let push = shift.max(retag);
            let rivals = [left.max(right), push.max(right), push.max(left), left.max(right)];
            for step in [Move::Shift, Move::Left, Move::Right, Move::Retag] {
                let score = scores[step as usize];
                if score > f32::NEG_INFINITY {
                    let margin = score - rivals[step as usize];
                    self.offer(Candidate { score: self.states[from].score + score, margin, from, step });
                }
            }
        }
        self.live.clear();
        let floor = self.candidates[0].score - self.limits.slack;
        for &Candidate { score, margin, from, step } in
            self.candidates.iter().take_while(|c| c.score >= floor)
        {
            let state = State { score, margin, ..state::advance(&self.states, from, step, self.words) };
            if self.live.iter().all(|&better| self.states[better].outline != state.outline) {
                if self.live.len() == self.limits.width {
                    break;
                }
                self.live.push(self.states.len());
            }
            // Training also learns from the states that lose to another of their outline.
            self.states.push(state);
        }
    }

    fn offer(&mut self, candidate: Candidate) {
        if self.candidates.first().is_some_and(|best| candidate.score < best.score - self.limits.slack) {
            return;
        }
        let mut at = self.candidates.len();
        self.candidates.push(candidate);
        while at > 0 && self.candidates[at - 1].score < candidate.score {
            self.candidates.swap(at - 1, at);
            at -= 1;
        }
    }

    /// The states that lead to state `last`, from that one backwards, without the empty first one.
    pub fn path(&self, last: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(last), |&n| Some(self.states[n].previous)).take_while(|&n| n != 0)
    }
}
