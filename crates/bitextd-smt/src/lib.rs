//! A statistical translator, small enough to train in a minute.
//!
//! Only `phrasal` knows how translations are searched for, and no other module imports it. The phrase
//! table, the language model, the features, the k-best lists, the tuner and the metrics would serve any
//! other decoder as they are.
//!
//! This crate serves the `bitextd` package alone, and promises nothing to other callers.

pub mod combine;
pub mod corpus;
pub mod features;
pub mod kbest;
pub mod lm;
pub mod metrics;
mod moses;
pub mod phrasal;
mod phrase;
mod ranked;
mod reordering;
pub mod source;
pub mod table;
pub mod tune;
pub mod vocabulary;
