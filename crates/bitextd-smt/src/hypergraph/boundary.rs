//! The language models' state at both ends of a partial translation (Heafield et al., 2011).
//!
//! A span is translated before the words to its left are known. Its first words are scored without them,
//! kept, and scored again when the span is joined to others. A word is kept only if some n-gram of a model
//! could reach it from before the span.

use crate::features::MAX_LANGUAGE_MODELS;
use crate::lm::{LanguageModel, LmState};
use crate::phrase::extended_key;
use crate::rules::gap_of;
use crate::vocabulary::{END, START, UNKNOWN, WordId};

/// This is enough for 5-grams. With a longer model, later words do not see what stands before their span.
const MAX_LEFT_WORDS: usize = 4;

const CACHE_SLOTS: usize = 1 << 14;

/// A log-probability from each language model.
pub type LmScores = [f32; MAX_LANGUAGE_MODELS];

/// All of a partial translation that can change the score of a larger one.
#[derive(Clone, Copy)]
pub struct Boundary {
    /// The first words, whose probabilities depend on what will stand before them.
    left_words: [WordId; MAX_LEFT_WORDS],
    left_word_count: u8,
    /// Whether words that are added at the end are out of reach from the left.
    is_left_complete: bool,
    /// What the left words have been given for now.
    left_scores: LmScores,
    right_states: [LmState; MAX_LANGUAGE_MODELS],
    last_word: WordId,
}

impl Boundary {
    /// The boundary of a translation with no words.
    pub(super) const EMPTY: Boundary = Boundary {
        left_words: [UNKNOWN; MAX_LEFT_WORDS],
        left_word_count: 0,
        is_left_complete: false,
        left_scores: [0.0; MAX_LANGUAGE_MODELS],
        right_states: [LmState::NO_CONTEXT; MAX_LANGUAGE_MODELS],
        last_word: UNKNOWN,
    };

    /// The first and the last word. Where there is none, or the start of the sentence comes first, it is
    /// [`UNKNOWN`].
    pub fn end_words(&self) -> [WordId; 2] {
        [self.left_words[0], self.last_word]
    }

    /// Translations whose boundaries have the same key are recombined.
    pub(super) fn key(&self) -> u64 {
        let right = self.right_states.map(LmState::number);
        let rest = [self.last_word, u32::from(self.is_left_complete)];
        let left = &self.left_words[..usize::from(self.left_word_count)];
        right.iter().chain(&rest).chain(left).fold(0, |key, item| extended_key(key, *item))
    }

    fn is_empty(&self) -> bool {
        self.left_word_count == 0 && !self.is_left_complete
    }
}

#[derive(Clone, Copy)]
struct CachedTransition {
    state: LmState,
    word: WordId,
    log_probability: f32,
    next_state: LmState,
}

/// Scores the words of one sentence's translations. The same few words meet again and again, so each model
/// has a cache, in which a new answer replaces whichever had its slot.
pub(super) struct LmScorer<'a> {
    models: Vec<(&'a LanguageModel, Vec<CachedTransition>)>,
}

impl<'a> LmScorer<'a> {
    pub fn new(models: &[&'a LanguageModel]) -> Self {
        let state = LmState::NO_CONTEXT;
        let unused = CachedTransition { state, word: WordId::MAX, log_probability: 0.0, next_state: state };
        LmScorer { models: models.iter().map(|model| (*model, vec![unused; CACHE_SLOTS])).collect() }
    }

    /// Fills the gaps of a rule's target with translations that have these boundaries. Returns the boundary
    /// of the result, and what the models add to the scores that those translations have already.
    pub fn apply(&mut self, target: &[WordId], tails: &[&Boundary]) -> (Boundary, LmScores) {
        let mut whole = Boundary::EMPTY;
        let mut scores = LmScores::default();
        for symbol in target {
            match (gap_of(*symbol), *symbol) {
                (Some(gap), _) => self.append_translation(&mut whole, tails[gap], &mut scores),
                (None, START) => {
                    whole.is_left_complete = true;
                    for (state, (model, _)) in whole.right_states.iter_mut().zip(&self.models) {
                        *state = model.start_state();
                    }
                }
                (None, END) => {
                    self.append_word(&mut whole, END, &mut scores);
                    // Nothing follows, so all whole translations have one boundary.
                    whole = Boundary { is_left_complete: true, ..Boundary::EMPTY };
                }
                (None, word) => self.append_word(&mut whole, word, &mut scores),
            }
        }
        (whole, scores)
    }

    fn append_translation(&mut self, whole: &mut Boundary, next: &Boundary, scores: &mut LmScores) {
        if whole.is_empty() {
            *whole = *next;
            return;
        }
        for word in &next.left_words[..usize::from(next.left_word_count)] {
            self.append_word(whole, *word, scores);
        }
        for (score, replaced) in scores.iter_mut().zip(next.left_scores) {
            *score -= replaced;
        }
        if next.is_left_complete {
            whole.is_left_complete = true;
            whole.right_states = next.right_states;
            whole.last_word = next.last_word;
        }
    }

    fn append_word(&mut self, whole: &mut Boundary, word: WordId, scores: &mut LmScores) {
        let is_left_word = !whole.is_left_complete;
        let word_count = usize::from(whole.left_word_count) + 1;
        let mut is_next_in_reach = false;
        for (index, (model, cache)) in self.models.iter_mut().enumerate() {
            let state = whole.right_states[index];
            let hash = (state.number().wrapping_mul(0x9e37_79b1) ^ word).wrapping_mul(0x85eb_ca6b);
            let cached = &mut cache[(hash >> 16) as usize % CACHE_SLOTS];
            if cached.word != word || cached.state != state {
                let mut next_state = state;
                let log_probability = model.score(&mut next_state, &[word]);
                *cached = CachedTransition { state, word, log_probability, next_state };
            }
            scores[index] += cached.log_probability;
            whole.right_states[index] = cached.next_state;
            if is_left_word {
                whole.left_scores[index] += cached.log_probability;
                is_next_in_reach |= model.reaches_before(cached.next_state, word_count);
            }
        }
        whole.last_word = word;
        if is_left_word {
            whole.left_words[word_count - 1] = word;
            whole.left_word_count += 1;
            whole.is_left_complete = !is_next_in_reach || word_count == MAX_LEFT_WORDS;
        }
    }
}
