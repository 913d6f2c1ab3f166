//! A statistical translator, small enough to train in a minute.
//!
//! Only `phrasal` knows how translations are searched for. The language model, the features, the
//! k-best lists, the tuner and the metrics would serve any other decoder as they are.
//!
//! This crate serves the `bitextd` package alone, and promises nothing to other callers.

pub mod corpus;
pub mod features;
pub mod kbest;
pub mod lm;
pub mod metrics;
pub mod phrasal;
pub mod source;
pub mod table;
pub mod tune;
pub mod vocabulary;
