//! The phrase-based decoder (Koehn, Och and Marcu, 2003), with msd-bidirectional-fe reordering.
//!
//! `rules` turns a phrase table into features, and `options` picks the rules that fit a sentence.
//! `search` builds a `lattice` of hypotheses from those, and `paths` reads the best translations off it.

mod coverage;
mod decoder;
mod lattice;
mod lm_cache;
mod options;
mod paths;
mod rules;
mod search;
#[cfg(test)]
mod tests;

pub use self::decoder::Decoder;
pub use self::rules::{PairWeights, RuleTable};
pub use self::search::Beam;
