//! The score role: a pure function from one record to its judged pairs.
//!
//! [`Scorer`] is the way in. A document pair is first cut into pairs (`documents`, [`align`]). Every
//! pair then goes through the stages of `verdict`, which apply the rules and the models of [`filter`].

pub mod align;
mod candidate;
mod cap_keys;
mod documents;
pub mod domain;
mod explain_fields;
pub mod explanation;
mod familiarity;
pub mod filter;
pub mod inventory;
mod judging_settings;
pub mod machine;
pub mod models;
pub mod phrase;
mod scorer;
mod settings;
mod stage;
pub mod train_classifier;
pub mod train_generic;
mod training_pair;
mod verdict;

pub use candidate::{Candidate, ScoredRecord};
pub use cap_keys::{CapKey, CapKeys};
pub use familiarity::has_place_for;
pub use judging_settings::JudgingSettings;
pub use scorer::Scorer;
pub use settings::Settings;
pub use stage::Stage;

#[cfg(test)]
mod tests;
