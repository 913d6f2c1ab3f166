//! Judges one pair: cheap rules on its text, then the dependency match degree and a calibrated score.
//!
//! Everything here is in the order of the language pair, so a verdict never depends on direction.

mod analysis;
mod belonging;
pub mod classifier;
mod coverage;
pub mod features;
mod judge;
pub mod language;
mod layout;
pub mod match_degree;
mod numbers;
mod punctuation;
mod rules;
mod settings;
mod support;
pub mod word_clues;

pub use analysis::Analysis;
pub use judge::Judge;
pub use rules::TextMeasures;
pub use settings::{MOST_TOKENS, Settings};
