//! Trains the parser to give the gold moves the highest probability among those in its beam. When
//! they drop out of the beam, the search goes on from the gold state alone.

use fastrand::Rng;
use hashbrown::HashMap;

use super::learner::{AdaGrad, StepSettings, softmax};
use super::oracle;
use super::training_sentence::{TrainingSentence, shuffled_epoch};
use crate::models::syntax::shift_reduce::beam::{Beam, BeamLimits};
use crate::models::syntax::shift_reduce::clues::PADDING;
use crate::models::syntax::shift_reduce::features::Feature;
use crate::models::syntax::shift_reduce::linear_model::LinearModel;
use crate::models::syntax::shift_reduce::marks::Punctuation;
use crate::models::syntax::shift_reduce::state::{self, MOVE_COLUMNS, Move, ParserState};
use crate::models::syntax::shift_reduce::table::WeightTable;
use crate::models::syntax::shift_reduce::templates;
use crate::models::syntax::shift_reduce::word::{self, TaggedWord};
use crate::models::syntax::tag_guess::TagGuess;

const EPOCHS: usize = 10;
const STEP_SETTINGS: StepSettings = StepSettings { rate: 0.1, damping: 1.0, least_squared_gradient: 0.2 };
/// A sentence is parsed with this many of every 256 features.
const KEPT_OF_256: u32 = 166;
/// This is wider than in use, so that the model also learns from states that it would all but rule out.
const SLACK: f32 = 5.0;
/// A gradient below this is not worth a step.
const NEGLIGIBLE_GRADIENT: f32 = 0.05;

/// A sentence with the tags that the tagger would give it, and the moves to learn.
pub struct MoveSequence {
    words: Vec<TaggedWord>,
    moves: Vec<Move>,
}

impl MoveSequence {
    pub fn new(sentence: &TrainingSentence, guesses: &[TagGuess]) -> Self {
        let marks = Punctuation::find(&sentence.clues, guesses);
        let words = word::of_sentence(&sentence.clues, guesses, &marks);
        let heads = oracle::tree_without_skipped(&sentence.gold.heads, &marks.skipped);
        let mut moves = oracle::gold_moves(&heads);
        for (shift, word) in moves.iter_mut().filter(|step| **step == Move::Shift).zip(&words[PADDING..]) {
            if word.doubt.is_some() && guesses[word.token].second == sentence.gold.tags[word.token] {
                *shift = Move::Retag;
            }
        }
        MoveSequence { words, moves }
    }
}

/// The weights with a share of the features left out, a different share for each `salt`.
struct Dropout<'a> {
    learner: &'a AdaGrad<MOVE_COLUMNS>,
    salt: u32,
}

fn is_kept(feature: Feature, salt: u32) -> bool {
    (feature ^ salt).wrapping_mul(0x9e37_79b1) >> 24 < KEPT_OF_256
}

impl LinearModel<MOVE_COLUMNS> for Dropout<'_> {
    fn scores(&self, features: &[Feature]) -> [f32; MOVE_COLUMNS] {
        let mut kept = [0; 64];
        let mut count = 0;
        for &feature in features {
            kept[count] = feature;
            count += usize::from(is_kept(feature, self.salt));
        }
        self.learner.scores(&kept[..count]).map(|score| score * 256.0 / KEPT_OF_256 as f32)
    }
}

pub fn train(
    sequences: &[[MoveSequence; 2]],
    in_use: BeamLimits,
    rng: &mut Rng,
) -> WeightTable<MOVE_COLUMNS> {
    let words: usize = sequences.iter().map(|[given, _]| given.words.len()).sum();
    let most_rows = if in_use.rich { 1 << 22 } else { 1 << 21 };
    let most_bytes = if in_use.rich { 2_000_000 } else { 800_000 };
    let mut learner = AdaGrad::new((64 * words).clamp(1 << 12, most_rows), STEP_SETTINGS);
    let limits = BeamLimits { width: (in_use.width + 1).next_power_of_two().max(4), slack: SLACK, ..in_use };
    let mut gradient = Gradient::new();
    for _ in 0..EPOCHS {
        for (index, cut) in shuffled_epoch(sequences.len(), rng) {
            let salt = rng.u32(..);
            add_sentence_gradient(
                &sequences[index][cut],
                &Dropout { learner: &learner, salt },
                limits,
                &mut gradient,
            );
            let mut steps: Vec<_> = gradient.drain().collect();
            steps.retain(|(feature, row)| {
                is_kept(*feature, salt) && row.iter().any(|part| part.abs() > NEGLIGIBLE_GRADIENT)
            });
            // Features compete for rows, so their order must not be left to the map.
            steps.sort_unstable_by_key(|(feature, _)| *feature);
            for (feature, row) in &steps {
                learner.ascend(*feature, row);
            }
            learner.finish_example();
        }
    }
    learner.pack((30 * words).clamp(8_000, most_bytes))
}

type Gradient = HashMap<Feature, [f32; MOVE_COLUMNS]>;

/// Parses one sentence, and adds what it teaches to `gradient`.
fn add_sentence_gradient(
    sequence: &MoveSequence,
    weights: &Dropout,
    limits: BeamLimits,
    gradient: &mut Gradient,
) {
    let mut beam = Beam::new(&sequence.words, limits);
    // The credit of a state is the gradient of the objective with respect to its score.
    let mut credit = Vec::new();
    let mut gold_state = 0;
    for (index, &step) in sequence.moves.iter().enumerate() {
        let first_new_state = beam.states.len();
        let from = gold_state;
        beam.step(weights);
        let is_gold =
            |&index: &usize| beam.states[index].previous == from && beam.states[index].last_move == step;
        gold_state = (first_new_state..beam.states.len()).find(is_gold).unwrap_or(beam.states.len());
        if gold_state == beam.states.len() {
            let score = beam.states[from].score + beam.move_scores(from, weights)[step as usize];
            beam.states
                .push(ParserState { score, ..state::advance(&beam.states, from, step, &sequence.words) });
        }
        credit.resize(beam.states.len(), 0.0);

        let states = &mut beam.states;
        let recombines_with_gold =
            |index: usize| states[index].stack_signature == states[gold_state].stack_signature;
        match beam.live.iter_mut().find(|index| recombines_with_gold(**index)) {
            // The gold state takes the place and score of the one that it recombines with, so that one
            // mistake is blamed once.
            Some(recombined) if index + 1 < sequence.moves.len() => {
                add_softmax_credit(
                    states,
                    (first_new_state..states.len()).filter(|&index| recombines_with_gold(index)),
                    gold_state,
                    &mut credit,
                );
                states[gold_state].score = states[*recombined].score;
                *recombined = gold_state;
            }
            _ => {
                add_softmax_credit(states, first_new_state..states.len(), gold_state, &mut credit);
                beam.live = vec![gold_state];
            }
        }
    }
    backpropagate(&beam, credit, &sequence.words, gradient);
}

/// Adds the gradient of the log probability that the gold state wins among `rivals`, itself included.
fn add_softmax_credit(
    states: &[ParserState],
    rivals: impl Iterator<Item = usize> + Clone,
    gold_state: usize,
    credit: &mut [f32],
) {
    let mut probabilities: Vec<f32> = rivals.clone().map(|index| states[index].score).collect();
    softmax(&mut probabilities);
    credit[gold_state] += 1.0;
    for (index, probability) in rivals.zip(probabilities) {
        credit[index] -= probability;
    }
}

/// Hands the credit of each state to the moves that led to it.
fn backpropagate(beam: &Beam, mut credit: Vec<f32>, words: &[TaggedWord], gradient: &mut Gradient) {
    for (index, state) in beam.states.iter().enumerate().skip(1).rev() {
        let share = credit[index];
        credit[state.previous] += share;
        if share.abs() < NEGLIGIBLE_GRADIENT {
            continue;
        }
        let mut add = |features: &[Feature]| {
            for &feature in features {
                gradient.entry(feature).or_default()[state.last_move.column()] += share;
            }
        };
        beam.visit_features(state.previous, &mut add);
        let word = &words[state.top.head];
        if let (Move::Retag, Some(doubt)) = (state.last_move, word.doubt) {
            add(&templates::retag_features(word, doubt));
        }
    }
}
