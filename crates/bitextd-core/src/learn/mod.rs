//! Learns a lexicon from the pairs that are judged, with no labels.
//!
//! The score role sets a [`TrainingPair`] aside for each pair that it is confident of. A [`Learner`] folds
//! those of one language pair, in order, into [`LexiconCounts`] of bounded size, and the counts give a
//! lexicon. The same training pairs in the same order give the same bytes.

mod confidence;
mod counts;
mod expectation;
mod history;
mod learner;
mod settings;
mod snapshot;
#[cfg(test)]
mod tests;
mod training_pair;
mod version;

pub use confidence::{MATURE_PAIR_COUNT, is_confident};
pub use counts::LexiconCounts;
pub use learner::Learner;
pub use settings::Settings;
pub(crate) use training_pair::TrainingLink;
pub use training_pair::TrainingPair;
pub use version::LexiconVersion;
