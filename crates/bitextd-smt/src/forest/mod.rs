//! The tree-to-string translator of Mi, Huang and Liu (2008), whose rules are learnt from packed forests of
//! the source and matched against one.
//!
//! `inside` sums over the dependency trees that a parser's likely arcs allow, and `packed` turns those into a
//! forest of constituents. `fragments` lists its pieces, which are the sources of rules. `extract` finds the
//! rules of a training pair, and `grammar` builds the hypergraph of a sentence.

mod extract;
mod fragments;
mod grammar;
mod inside;
mod packed;
#[cfg(test)]
mod tests;

pub use self::grammar::train;
pub use self::packed::Parses;
