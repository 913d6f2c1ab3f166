//! A language model as an automaton.
//!
//! A state is the longest end of the text so far that can still change a word's probability. Two
//! translations in the same state therefore score alike from then on.

use hashbrown::HashMap;

use super::ngrams::{EMPTY_NGRAM, NgramList, UNLIKELY};
use crate::vocabulary::{START, UNKNOWN, WordId};

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct LmState(u32);

impl LmState {
    /// The state in which nothing is known of the words before.
    pub const NO_CONTEXT: LmState = LmState(0);

    /// The state's number in its model, which serves as a cheap hash.
    pub fn number(self) -> u32 {
        self.0
    }
}

#[derive(Clone, Copy)]
struct Transition {
    log_probability: f32,
    next_state: LmState,
}

pub struct LanguageModel {
    /// The transitions from [`LmState::NO_CONTEXT`], indexed by word.
    unigrams: Vec<Transition>,
    unknown_word: Transition,
    /// The transitions from all other states.
    transitions: HashMap<(LmState, WordId), Transition>,
    /// For each state, the price of forgetting its first word, and the state that is left.
    backoffs: Vec<Transition>,
    /// For each state that is the end of a longer one, its number of words. The others have 0.
    extensible_lengths: Vec<u8>,
}

impl From<NgramList> for LanguageModel {
    fn from(list: NgramList) -> Self {
        let unknown_word = Transition {
            log_probability: list
                .find(EMPTY_NGRAM, UNKNOWN)
                .map_or(UNLIKELY, |id| list.get(id).log_probability),
            next_state: LmState::NO_CONTEXT,
        };
        // The list's index is freed before the model's is built, so that both are never in memory.
        let NgramList { ngrams, ids } = list;
        drop(ids);

        // Only an n-gram that can change the next word's probability becomes a state.
        let mut is_state: Vec<bool> = ngrams.iter().map(|ngram| ngram.log_backoff != 0.0).collect();
        for ngram in &ngrams {
            is_state[ngram.context as usize] = true;
        }

        let mut model = LanguageModel {
            unigrams: Vec::new(),
            unknown_word,
            transitions: HashMap::with_capacity(ngrams.len()),
            backoffs: vec![Transition { log_probability: 0.0, next_state: LmState::NO_CONTEXT }],
            extensible_lengths: vec![0],
        };
        let mut state_lengths = vec![0];
        let mut state_after = vec![LmState::NO_CONTEXT; ngrams.len()];
        for (id, ngram) in ngrams.iter().enumerate().skip(1) {
            let state_after_suffix = state_after[ngram.suffix as usize];
            state_after[id] = if is_state[id] {
                model
                    .backoffs
                    .push(Transition { log_probability: ngram.log_backoff, next_state: state_after_suffix });
                state_lengths.push(ngram.order);
                model.extensible_lengths.push(0);
                let shorter = state_after_suffix.0 as usize;
                model.extensible_lengths[shorter] = state_lengths[shorter];
                LmState(model.backoffs.len() as u32 - 1)
            } else {
                state_after_suffix
            };
            let transition =
                Transition { log_probability: ngram.log_probability, next_state: state_after[id] };
            if ngram.context == EMPTY_NGRAM {
                let word = ngram.last_word as usize;
                model.unigrams.resize(model.unigrams.len().max(word + 1), unknown_word);
                model.unigrams[word] = transition;
            } else {
                model.transitions.insert((state_after[ngram.context as usize], ngram.last_word), transition);
            }
        }
        model
    }
}

impl LanguageModel {
    /// The state at the start of a sentence.
    pub fn start_state(&self) -> LmState {
        self.transition(LmState::NO_CONTEXT, START).next_state
    }

    pub fn knows(&self, word: WordId) -> bool {
        let unigram = self.unigrams.get(word as usize);
        unigram.is_some_and(|unigram| unigram.log_probability != self.unknown_word.log_probability)
    }

    /// Returns the log-probability of `words` after `state`, and moves the state past them.
    pub fn score(&self, state: &mut LmState, words: &[WordId]) -> f32 {
        let score_word = |word: &WordId| {
            let transition = self.transition(*state, *word);
            *state = transition.next_state;
            transition.log_probability
        };
        words.iter().map(score_word).sum()
    }

    /// `state` follows the first `word_count` words of a text. Says whether words before that text could
    /// still change the probability of the next one. It relies on the model having the end of each of its
    /// n-grams, which a pruned one may lack here and there.
    pub(crate) fn reaches_before(&self, state: LmState, word_count: usize) -> bool {
        usize::from(self.extensible_lengths[state.0 as usize]) == word_count
    }

    /// Backs off until a state has a transition for the word.
    fn transition(&self, mut state: LmState, word: WordId) -> Transition {
        let mut log_backoff = 0.0;
        let found = loop {
            if state == LmState::NO_CONTEXT {
                break self.unigrams.get(word as usize).unwrap_or(&self.unknown_word);
            }
            if let Some(transition) = self.transitions.get(&(state, word)) {
                break transition;
            }
            let backoff = self.backoffs[state.0 as usize];
            log_backoff += backoff.log_probability;
            state = backoff.next_state;
        };
        Transition { log_probability: log_backoff + found.log_probability, next_state: found.next_state }
    }
}
