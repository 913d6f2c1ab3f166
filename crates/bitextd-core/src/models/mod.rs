//! The trained models that know words and trees, and the files that hold them.

pub mod container;
pub mod lexicon;
mod sorted_hashes;
pub mod store;
pub mod syntax;
pub mod vectors;
