//! The trained models that know words and trees, and the files that hold them.

pub mod container;
pub mod lexicon;
pub mod syntax;
pub mod vectors;
