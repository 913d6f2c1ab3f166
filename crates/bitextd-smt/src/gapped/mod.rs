//! Learns rules with gaps, for `hiero` and `forest`.
//!
//! An [`Extractor`] says which rules a sentence pair has. `counts` keeps a `tally` of each that fits the
//! sentences to translate, `contexts` counts them again for a domain, and `table` turns the counts into features.

mod batches;
mod contexts;
mod counts;
mod occurrence;
mod table;
mod tally;
#[cfg(test)]
mod tests;

pub use self::occurrence::{Extractor, RuleOccurrence};
pub use self::table::learn_rules;
