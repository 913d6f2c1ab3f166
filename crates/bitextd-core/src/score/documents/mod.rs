//! Turns a document pair into pairs. Every sentence, an empty one too, is in exactly one of them.

mod excerpts;
mod pairs;
mod sentences;
mod trim;

pub use pairs::score_documents;
