//! The inside of `bitextd`: everything that aligns, judges and weighs sentence pairs.
//!
//! It is synchronous, and knows no Kafka, command line, HTTP, clock or text file. It serves the `bitextd`
//! package alone, and promises nothing to other callers. `docs/architecture.md` has its layers.

pub mod language;
pub mod learn;
pub mod logistic;
pub mod models;
pub mod pages;
pub mod public_suffix;
pub mod record;
pub mod score;
pub mod settings;
mod simd;
pub mod text;
pub mod weigh;
