//! Remembers what the language models said of an option, since many hypotheses end in the same words.

use super::options::OptionId;
use crate::features::MAX_LANGUAGE_MODELS;
use crate::lm::{LanguageModel, LmState};
use crate::vocabulary::WordId;

const SLOTS: usize = 1 << 12;

/// What each model gives some words, and its state after them.
#[derive(Clone, Copy)]
pub struct LmAnswer {
    pub scores: [f32; MAX_LANGUAGE_MODELS],
    pub states: [LmState; MAX_LANGUAGE_MODELS],
}

#[derive(Clone, Copy)]
struct CachedAnswer {
    states_before: [LmState; MAX_LANGUAGE_MODELS],
    option: OptionId,
    answer: LmAnswer,
}

/// The cache serves one sentence. A new answer replaces whichever had its slot.
pub struct LmCache<'a> {
    models: &'a [&'a LanguageModel],
    slots: Vec<Option<CachedAnswer>>,
}

impl<'a> LmCache<'a> {
    pub fn new(models: &'a [&'a LanguageModel]) -> Self {
        LmCache { models, slots: vec![None; SLOTS] }
    }

    /// Scores `target`, which has the words of `option`.
    pub fn score(
        &mut self,
        states_before: [LmState; MAX_LANGUAGE_MODELS],
        option: OptionId,
        target: &[WordId],
    ) -> LmAnswer {
        let mut hash = option.0;
        for state in states_before {
            hash = (hash.rotate_left(13) ^ state.number()).wrapping_mul(0x9e37_79b1);
        }
        let slot = &mut self.slots[(hash >> 16) as usize % SLOTS];
        if let Some(cached) = slot
            && cached.states_before == states_before
            && cached.option == option
        {
            return cached.answer;
        }
        let mut answer = LmAnswer { scores: [0.0; MAX_LANGUAGE_MODELS], states: states_before };
        for (index, model) in self.models.iter().enumerate() {
            answer.scores[index] = model.score(&mut answer.states[index], target);
        }
        *slot = Some(CachedAnswer { states_before, option, answer });
        answer
    }
}
