//! The phrase-based decoder (Koehn, Och and Marcu, 2003), with msd-bidirectional-fe reordering.
//!
//! `options` picks the rules that fit a sentence. `search` builds a `lattice` of hypotheses from those, and
//! `paths` reads the best translations off it.

mod coverage;
mod decoder;
mod features;
mod lattice;
mod lm_cache;
mod options;
mod paths;
mod search;
#[cfg(test)]
mod tests;

pub use self::decoder::train;
