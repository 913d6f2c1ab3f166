//! Trains the parser to give the right moves the highest probability among those in its beam. When
//! they drop out of the beam, the search goes on from the right state alone.

use fastrand::Rng;
use hashbrown::HashMap;

use super::learner::{Learner, Pace, softmax};
use super::{Lesson, epoch, oracle};
use crate::models::syntax::beam::{Beam, Limits};
use crate::models::syntax::clues::PADDING;
use crate::models::syntax::marks::Marks;
use crate::models::syntax::state::{self, COLUMNS, Move, State};
use crate::models::syntax::table::{Feature, Table, Weights};
use crate::models::syntax::tagger::Guess;
use crate::models::syntax::templates;
use crate::models::syntax::word::{self, Word};

const EPOCHS: usize = 10;
const PACE: Pace = Pace { rate: 0.1, damping: 1.0, entry: 0.2 };
/// Of every 256 features, how many a sentence is parsed with.
const KEPT: u32 = 166;
/// Wider than in use, so that the model also learns from the states that it would all but rule out.
const SLACK: f32 = 5.0;
/// A gradient below this is not worth a step.
const NEGLIGIBLE: f32 = 0.05;

/// A sentence with the tags that the tagger would give it, and the moves to learn.
pub struct Exercise {
    words: Vec<Word>,
    moves: Vec<Move>,
}

impl Exercise {
    pub fn new(lesson: &Lesson, guesses: &[Guess]) -> Self {
        let marks = Marks::find(&lesson.clues, guesses);
        let words = word::of_sentence(&lesson.clues, guesses, &marks);
        let mut moves = oracle::moves(&oracle::without(&lesson.gold.heads, &marks.skipped));
        for (shift, word) in moves.iter_mut().filter(|step| **step == Move::Shift).zip(&words[PADDING..]) {
            if word.doubt.is_some() && guesses[word.token].second == lesson.gold.tags[word.token] {
                *shift = Move::Retag;
            }
        }
        Exercise { words, moves }
    }
}

/// The weights with a share of the features left out, a different share for each `salt`.
struct Thinned<'a> {
    learner: &'a Learner<COLUMNS>,
    salt: u32,
}

fn is_kept(feature: Feature, salt: u32) -> bool {
    (feature ^ salt).wrapping_mul(0x9e37_79b1) >> 24 < KEPT
}

impl Weights<COLUMNS> for Thinned<'_> {
    fn scores(&self, features: &[Feature]) -> [f32; COLUMNS] {
        let (mut kept, mut count) = ([0; 64], 0);
        for &feature in features {
            kept[count] = feature;
            count += usize::from(is_kept(feature, self.salt));
        }
        self.learner.scores(&kept[..count]).map(|score| score * 256.0 / KEPT as f32)
    }
}

pub fn train(exercises: &[[Exercise; 2]], in_use: Limits, rng: &mut Rng) -> Table<COLUMNS> {
    let words: usize = exercises.iter().map(|[given, _]| given.words.len()).sum();
    let (most_rows, most_bytes) = if in_use.rich { (1 << 22, 2_000_000) } else { (1 << 21, 800_000) };
    let mut learner = Learner::new((64 * words).clamp(1 << 12, most_rows), PACE);
    let limits = Limits { width: (in_use.width + 1).next_power_of_two().max(4), slack: SLACK, ..in_use };
    let mut gradient = Gradient::new();
    for _ in 0..EPOCHS {
        for (n, cut) in epoch(exercises.len(), rng) {
            let salt = rng.u32(..);
            practise(&exercises[n][cut], &Thinned { learner: &learner, salt }, limits, &mut gradient);
            let mut steps: Vec<_> = gradient.drain().collect();
            steps.retain(|(feature, row)| {
                is_kept(*feature, salt) && row.iter().any(|part| part.abs() > NEGLIGIBLE)
            });
            // Features compete for rows, so their order must not be left to the map.
            steps.sort_unstable_by_key(|(feature, _)| *feature);
            steps.iter().for_each(|(feature, row)| learner.ascend(*feature, row));
            learner.tick();
        }
    }
    learner.pack((30 * words).clamp(8_000, most_bytes))
}

type Gradient = HashMap<Feature, [f32; COLUMNS]>;

fn practise(exercise: &Exercise, weights: &Thinned, limits: Limits, gradient: &mut Gradient) {
    let mut beam = Beam::new(&exercise.words, limits);
    // For each state, the gradient of the objective with respect to its score.
    let mut credit = Vec::new();
    let mut right = 0;
    for (n, &step) in exercise.moves.iter().enumerate() {
        let (first, from) = (beam.states.len(), right);
        beam.step(weights);
        let is_right = |&n: &usize| beam.states[n].previous == from && beam.states[n].last_move == step;
        right = (first..beam.states.len()).find(is_right).unwrap_or(beam.states.len());
        if right == beam.states.len() {
            let score = beam.states[from].score + beam.moves(from, weights)[step as usize];
            beam.states.push(State { score, ..state::advance(&beam.states, from, step, &exercise.words) });
        }
        credit.resize(beam.states.len(), 0.0);

        let states = &mut beam.states;
        let is_twin = |n: usize| states[n].outline == states[right].outline;
        match beam.live.iter_mut().find(|n| is_twin(**n)) {
            // The right state takes its twin's place and score, so that one mistake is blamed once.
            Some(twin) if n + 1 < exercise.moves.len() => {
                contest(states, (first..states.len()).filter(|&n| is_twin(n)), right, &mut credit);
                states[right].score = states[*twin].score;
                *twin = right;
            }
            _ => {
                contest(states, first..states.len(), right, &mut credit);
                beam.live = vec![right];
            }
        }
    }
    pass_back(&beam, credit, &exercise.words, gradient);
}

/// Adds the gradient of the log probability that state `right` wins among `rivals`, itself included.
fn contest(states: &[State], rivals: impl Iterator<Item = usize> + Clone, right: usize, credit: &mut [f32]) {
    let mut probabilities: Vec<f32> = rivals.clone().map(|n| states[n].score).collect();
    softmax(&mut probabilities);
    credit[right] += 1.0;
    for (n, probability) in rivals.zip(probabilities) {
        credit[n] -= probability;
    }
}

/// Hands the credit of each state to the moves that led to it.
fn pass_back(beam: &Beam, mut credit: Vec<f32>, words: &[Word], gradient: &mut Gradient) {
    for (n, state) in beam.states.iter().enumerate().skip(1).rev() {
        let share = credit[n];
        credit[state.previous] += share;
        if share.abs() < NEGLIGIBLE {
            continue;
        }
        let mut add = |features: &[Feature]| {
            for &feature in features {
                gradient.entry(feature).or_default()[state.last_move.column()] += share;
            }
        };
        beam.each_features(state.previous, &mut add);
        let word = &words[state.top.head];
        if let (Move::Retag, Some(doubt)) = (state.last_move, word.doubt) {
            add(&templates::of_retag(word, doubt));
        }
    }
}
