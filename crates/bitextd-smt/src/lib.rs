//! Four statistical translators, each small enough to train in a minute or two.
//!
//! `phrasal`, `hiero`, `btg` and `forest` each give a [`translator::Translator`], and no other module imports
//! them. The last three search one kind of `hypergraph`. All share the phrase table, the language model, the
//! k-best lists, the tuner and the metrics. `combine` makes one translation of several.
//!
//! This crate serves the `bitextd` package alone, and promises nothing to other callers.

mod block;
pub mod btg;
pub mod combine;
pub mod corpus;
pub mod features;
pub mod forest;
mod gapped;
pub mod hiero;
mod hypergraph;
pub mod kbest;
pub mod lm;
pub mod metrics;
mod moses;
pub mod phrasal;
mod phrase;
mod ranked;
mod reordering;
pub mod rules;
pub mod source;
pub mod table;
#[cfg(test)]
mod test_corpus;
pub mod translator;
pub mod tune;
pub mod vocabulary;
