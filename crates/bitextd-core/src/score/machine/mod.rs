//! How likely a person would take one pair for machine translation, whatever its site.
//!
//! The `model` is a logistic regression on the score's features and on hashed `clues` in the wording.
//! `weigh::site_evidence` adds what the pair's site has shown.

mod clues;
mod model;
mod trainer;

pub use model::MachineModel;
pub use trainer::{JudgedPair, train};
