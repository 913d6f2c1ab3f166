//! The hierarchical translator (Chiang, 2007): phrase pairs with up to two gaps, and glue rules.
//!
//! `extract` cuts rules from the training pairs, `patterns` finds their sources in a sentence, and `grammar`
//! builds the hypergraph. The rules with no gap are those of the phrase table.

mod extract;
mod grammar;
mod patterns;
#[cfg(test)]
mod tests;

pub use self::grammar::train;

/// The most source words that a rule covers, with those in its gaps.
const MAX_SPAN_WORDS: usize = 10;

/// The most words and gaps in a rule's source.
const MAX_SOURCE_SYMBOLS: usize = 5;
