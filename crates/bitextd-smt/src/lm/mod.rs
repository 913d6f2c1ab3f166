//! A back-off n-gram language model of any order.
//!
//! [`estimate`] and [`arpa::read`] each give a list of n-grams, and [`LanguageModel`] turns that list
//! into an automaton that a decoder can query.

pub mod arpa;
mod automaton;
mod kneser_ney;
mod ngrams;
#[cfg(test)]
mod tests;

pub use self::automaton::{LanguageModel, LmState};
pub use self::kneser_ney::estimate;
pub use self::ngrams::NgramList;
