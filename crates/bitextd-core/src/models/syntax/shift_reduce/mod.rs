//! The parser that `bitextd train parser` makes. A linear tagger proposes two tags for each word. A
//! narrow beam picks between them while it builds the tree, and punctuation is attached by rule.

pub mod beam;
mod bracket;
pub mod clues;
pub mod features;
pub mod linear_model;
pub mod marks;
mod model;
mod packing;
mod serialization;
#[cfg(target_arch = "x86_64")]
mod sse2;
pub mod state;
pub mod table;
pub mod tagger;
pub mod templates;
pub mod word;

pub use model::ShiftReduce;
