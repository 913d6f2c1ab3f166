//! Learns a lexicon from the pairs that are judged, with no labels.
//!
//! The score role sets a [`TrainingPair`] aside for each pair that it is confident of. A [`Learner`] folds
//! the lessons of one language pair, in order, into [`LexiconCounts`] of bounded size, and those give a
//! lexicon. The same lessons in the same order give the same bytes.

mod counts;
mod estimate;
mod learner;
mod memory;
mod snapshot;
#[cfg(test)]
mod tests;
mod training_pair;
mod version;

use serde::{Deserialize, Serialize};

use crate::models::lexicon::Sentence;
use crate::text::Kind;
pub use counts::LexiconCounts;
pub use learner::Learner;
pub(crate) use training_pair::Link;
pub use training_pair::TrainingPair;
pub use version::Version;

/// A lexicon that rests on fewer lessons, and on nothing else, gives provisional results.
pub const MATURE: u64 = 3000;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// Unset: only for language pairs that have no lexicon.
    pub enabled: Option<bool>,
}

/// Whether a pair that has passed the rules is good enough to learn from.
///
/// With no lexicon few pairs score high, and a strict test would keep one from ever being learnt.
/// Where the models do not know the words, the score says too little to go by.
pub fn is_confident(score: f32, provisional: bool, sentences: &[Sentence; 2]) -> bool {
    let is_unknown = |sentence: &Sentence| {
        let words = || sentence.words.iter().filter(|word| word.kind != Kind::Mark);
        2 * words().filter(|word| word.is_unknown()).count() > words().count()
    };
    if provisional { score >= 0.5 || sentences.iter().all(is_unknown) } else { score >= 0.75 }
}
