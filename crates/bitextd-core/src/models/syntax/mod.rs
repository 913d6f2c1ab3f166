//! Tags and unlabelled dependency trees.
//!
//! A model is a shift-reduce parser, which trains in a minute, or a small recurrent network, which
//! Chinese needs. Every tree has one root and no cycle, and costs a bounded time for each word.

mod beam;
mod clues;
pub mod conllu;
mod marks;
mod model;
mod network;
mod serialization;
mod shift_reduce;
#[cfg(target_arch = "x86_64")]
mod sse2;
mod state;
mod table;
mod tag;
mod tagger;
mod templates;
#[cfg(test)]
mod tests;
pub mod train;
mod tree;
mod word;

pub use model::Parser;
pub use tag::Tag;
pub use tree::Tree;
