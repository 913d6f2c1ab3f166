//! A back-off n-gram language model of any order, as an automaton.
//!
//! A state is the longest end of the text so far that can still change a word's probability. Two
//! translations in the same state therefore score alike from then on.

pub mod arpa;
mod estimate;
#[cfg(test)]
mod tests;

use hashbrown::HashMap;

pub use self::estimate::estimate;
use super::vocabulary::{START, UNKNOWN, WordId};

/// The number of an n-gram.
pub type State = u32;

/// The n-gram with no words.
pub const NO_CONTEXT: State = 0;

/// Where a model gives no probability for unknown words, or for `<s>`, in nats.
const UNLIKELY: f32 = -23.0;

#[derive(Clone, Copy, Default)]
struct Gram {
    /// The n-gram without its last word, and that word.
    context: State,
    word: WordId,
    /// The longest shorter n-gram that this one ends in.
    suffix: State,
    order: u8,
    /// Both in nats.
    probability: f32,
    backoff: f32,
}

/// A model as a list, in which an n-gram comes after its context and its suffix.
pub struct Grams {
    list: Vec<Gram>,
    numbers: HashMap<(State, WordId), State>,
}

impl Grams {
    fn new() -> Self {
        Grams { list: vec![Gram::default()], numbers: HashMap::new() }
    }
}

#[derive(Clone, Copy)]
struct Step {
    probability: f32,
    next: State,
}

pub struct Model {
    /// By word, from `NO_CONTEXT`.
    unigrams: Vec<Step>,
    unknown: Step,
    steps: HashMap<(State, WordId), Step>,
    /// By state: the price of forgetting its first word, and the state that is left.
    backoffs: Vec<Step>,
}

impl From<Grams> for Model {
    fn from(Grams { list, numbers }: Grams) -> Self {
        let unknown = numbers.get(&(NO_CONTEXT, UNKNOWN)).map_or(UNLIKELY, |n| list[*n as usize].probability);
        let unknown = Step { probability: unknown, next: NO_CONTEXT };
        drop(numbers);
        let mut matters: Vec<bool> = list.iter().map(|gram| gram.backoff != 0.0).collect();
        list.iter().for_each(|gram| matters[gram.context as usize] = true);
        let mut model = Model {
            unigrams: Vec::new(),
            unknown,
            steps: HashMap::with_capacity(list.len()),
            backoffs: vec![Step { probability: 0.0, next: NO_CONTEXT }],
        };
        // Only the n-grams that matter become states, which are numbered anew.
        let mut states = vec![NO_CONTEXT; list.len()];
        for (n, gram) in list.iter().enumerate().skip(1) {
            states[n] = states[gram.suffix as usize];
            if matters[n] {
                model.backoffs.push(Step { probability: gram.backoff, next: states[n] });
                states[n] = model.backoffs.len() as State - 1;
            }
            let (step, word) = (Step { probability: gram.probability, next: states[n] }, gram.word as usize);
            if gram.context == NO_CONTEXT {
                model.unigrams.resize(model.unigrams.len().max(word + 1), unknown);
                model.unigrams[word] = step;
            } else {
                model.steps.insert((states[gram.context as usize], gram.word), step);
            }
        }
        model
    }
}

impl Model {
    /// The state at the start of a sentence.
    pub fn start(&self) -> State {
        self.step(NO_CONTEXT, START).next
    }

    pub fn knows(&self, word: WordId) -> bool {
        self.unigrams.get(word as usize).is_some_and(|step| step.probability != self.unknown.probability)
    }

    /// The log-probability of `words` after `state`, which moves on.
    pub fn score(&self, state: &mut State, words: &[WordId]) -> f32 {
        let take = |word: &WordId| {
            let step = self.step(*state, *word);
            *state = step.next;
            step.probability
        };
        words.iter().map(take).sum()
    }

    fn step(&self, mut state: State, word: WordId) -> Step {
        let mut price = 0.0;
        let found = loop {
            if state == NO_CONTEXT {
                break self.unigrams.get(word as usize).unwrap_or(&self.unknown);
            }
            if let Some(step) = self.steps.get(&(state, word)) {
                break step;
            }
            let backoff = self.backoffs[state as usize];
            (price, state) = (price + backoff.probability, backoff.next);
        };
        Step { probability: price + found.probability, next: found.next }
    }
}
