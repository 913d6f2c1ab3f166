//! Judges one pair: cheap rules on its text, then the dependency match degree and a calibrated score.
//!
//! Everything here is in the order of the language pair, so a verdict never depends on direction.

mod analysis;
mod belonging;
mod best_match;
pub mod calibration;
pub mod classifier;
mod coverage;
mod encoding;
pub mod features;
mod judge;
pub mod language;
mod layout;
mod looping;
pub mod match_degree;
pub mod mismatch;
mod numbers;
mod punctuation;
mod rules;
pub mod screening;
mod settings;
mod support;
pub mod terms;
pub mod word_clues;

pub use analysis::Analysis;
pub use judge::Judge;
pub use rules::TextMeasures;
pub use settings::{MOST_TOKENS, Settings};
