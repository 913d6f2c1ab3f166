//! Tags and unlabelled dependency trees.
//!
//! A model is a shift-reduce parser, which trains in a minute, or a small recurrent network, which
//! Chinese needs. Every tree has one root and no cycle, and costs a bounded time for each word.

mod arcs;
pub mod conllu;
mod network;
mod parser;
mod shift_reduce;
mod tag;
mod tag_guess;
#[cfg(test)]
mod tests;
pub mod train;
mod tree;

pub use arcs::{LikelyArcs, ScoredArc};
pub use parser::Parser;
pub use tag::Tag;
pub use tree::Tree;
