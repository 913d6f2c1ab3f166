//! The translator of Xiong, Liu and Lin (2006): a bracketing transduction grammar over phrase pairs, in which
//! a maximum-entropy model says whether two blocks merge straight or inverted.
//!
//! `merges` finds the examples in the word links, `model` learns from them, and `grammar` builds the
//! hypergraph.

mod grammar;
mod merges;
mod model;
#[cfg(test)]
mod tests;

pub use self::grammar::train;

/// The most source words in two blocks that are inverted. Straight merges go on to the end of the sentence.
const MAX_SPAN_WORDS: usize = 12;
