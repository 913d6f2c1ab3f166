//! Tags and unlabelled dependency trees.
//!
//! A linear tagger proposes two tags for each word. A shift-reduce parser with a narrow beam then
//! picks between them while it builds the tree, and punctuation is attached by rule. Every tree has one
//! root and no cycle, and costs time in proportion to its length.

mod beam;
mod clues;
pub mod conllu;
mod marks;
mod model;
mod serialization;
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
mod word;

pub use model::{Parser, Tree};
pub use tag::Tag;
