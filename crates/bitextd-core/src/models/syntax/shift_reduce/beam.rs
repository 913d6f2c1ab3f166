//! Beam search over parser states. A sentence of n words takes 2n - 1 steps, and every state that is
//! left after them holds one tree.

use super::clues::PADDING;
use super::features::Feature;
use super::linear_model::LinearModel;
use super::state::{self, MOVE_COLUMNS, Move, ParserState};
use super::templates;
use super::word::TaggedWord;
use crate::simd::greater;

/// The widest beam that a model may ask for.
pub const MAX_WIDTH: usize = 16;
/// The score of a move that cannot be made.
const CLOSED: f32 = f32::NEG_INFINITY;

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
        let mut scores = [0.0; MOVE_COLUMNS];
        self.visit_features(from, |features| {
            for (score, part) in scores.iter_mut().zip(weights.scores(features)) {
                *score += part;
            }
        });
        self.open_moves(from, scores, weights)
    }

    /// Turns the sums of a state's features into what [`Beam::move_scores`] gives.
    #[inline]
    fn open_moves(
        &self,
        from: usize,
        scores: [f32; MOVE_COLUMNS],
        weights: &impl LinearModel<MOVE_COLUMNS>,
    ) -> [f32; 4] {
        let state = &self.states[from];
        let next = &self.words[state.next];
        let [shift, left, right] = scores;
        let shift = if state.next + PADDING < self.words.len() { shift } else { CLOSED };
        let retag = next
            .doubt
            .map_or(CLOSED, |doubt| shift + weights.scores(&templates::retag_features(next, doubt))[0]);
        if state.below == 0 { [shift, CLOSED, CLOSED, retag] } else { [shift, left, right, retag] }
    }

    /// Extends every state by one move, and keeps the best results.
    pub fn step(&mut self, weights: &impl LinearModel<MOVE_COLUMNS>) {
        let scores = Vec::from_iter(self.live.iter().map(|from| self.move_scores(*from, weights)));
        self.step_by(&scores);
    }

    /// `move_scores` has those of each live state.
    fn step_by(&mut self, move_scores: &[[f32; 4]]) {
        self.list_candidates(move_scores);
        self.live.clear();
        for &Extension { score, margin, from, step } in &self.candidates {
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

    /// Lists the moves that are not too far behind the best, best first.
    #[inline]
    fn list_candidates(&mut self, move_scores: &[[f32; 4]]) {
        let mut best = CLOSED;
        for (&from, &[shift, left, right, retag]) in self.live.iter().zip(move_scores) {
            best =
                greater(best, self.states[from].score + greater(greater(shift, retag), greater(left, right)));
        }
        let floor = greater(best - self.limits.slack, f32::MIN);
        // Which moves are good enough cannot be predicted, so they are first noted in bits. Training doubles the width.
        const { assert!(4 * 2 * MAX_WIDTH <= u128::BITS as usize) };
        let mut good_moves = 0u128;
        for (index, (&from, scores)) in self.live.iter().zip(move_scores).enumerate() {
            let is_good = |score: &f32| self.states[from].score + score >= floor;
            let of_state = scores.iter().rfold(0, |bits, score| bits << 1 | u8::from(is_good(score)));
            good_moves |= u128::from(of_state) << (4 * index);
        }
        self.candidates.clear();
        while good_moves != 0 {
            let bit = good_moves.trailing_zeros() as usize;
            good_moves &= good_moves - 1;
            let from = self.live[bit / 4];
            let scores = move_scores[bit / 4];
            let [shift, left, right, retag] = scores;
            let best_shift = greater(shift, retag);
            let best_arc = greater(left, right);
            // For each move, this is the score of the best other one. The two shifts are not rivals.
            let rivals = [best_arc, greater(best_shift, right), greater(best_shift, left), best_arc];
            self.insert_candidate(Extension {
                score: self.states[from].score + scores[bit % 4],
                margin: scores[bit % 4] - rivals[bit % 4],
                from,
                step: [Move::Shift, Move::Left, Move::Right, Move::Retag][bit % 4],
            });
        }
    }

    /// Inserts a candidate in order of score.
    #[inline]
    fn insert_candidate(&mut self, candidate: Extension) {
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

/// Takes each beam through all its steps. The features of all live states are listed before any weight is
/// read, so that nothing unpredictable comes between the reads.
pub fn search_together(beams: &mut [Beam], weights: &impl LinearModel<MOVE_COLUMNS>) {
    let mut features = Vec::new();
    let mut sums = Vec::new();
    let mut move_scores = Vec::new();
    for step in 0..beams.iter().map(Beam::steps).max().unwrap_or(0) {
        let mut state_count = 0;
        features.clear();
        for beam in beams.iter().filter(|beam| step < beam.steps()) {
            for &state in &beam.live {
                beam.visit_features(state, |part| features.extend_from_slice(part));
            }
            state_count += beam.live.len();
        }
        sums.clear();
        sums.extend(
            features.chunks_exact(features.len() / state_count).map(|of_state| weights.scores(of_state)),
        );
        let mut sums = sums.iter();
        for beam in beams.iter_mut().filter(|beam| step < beam.steps()) {
            move_scores.clear();
            for (&state, sums) in beam.live.iter().zip(&mut sums) {
                move_scores.push(beam.open_moves(state, *sums, weights));
            }
            beam.step_by(&move_scores);
        }
    }
}
