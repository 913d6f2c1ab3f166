//! The trained models that know words and trees, and the files that hold them.

pub mod analyser;
pub mod container;
pub mod lexicon;
mod sorted_hashes;
pub mod store;
pub mod syntax;
pub mod train_language_vectors;
pub mod vectors;
mod word_cache;
pub mod word_languages;
pub mod word_order;
