//! Trains a classifier by setting each clean pair against a spoilt copy of itself or a look-alike. Crawled
//! pairs that people judged may be added.
//!
//! To add a kind of bad example, add a row to the table in `defects.rs`.

mod defects;
mod examples;
mod listing;
mod look_alikes;
mod recipe;
mod sides;
mod spoil;
mod variation;
mod word_examples;

pub(super) use examples::Examples;
pub use examples::Recipe;
pub use recipe::train;
pub use sides::{Corpus, TextPair};
pub(super) use spoil::{CleanFile, OtherLanguages};
pub(super) use word_examples::WordExamples;
