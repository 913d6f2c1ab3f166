//! Trains a classifier from clean pairs alone, by setting each against a spoilt copy of itself.
//!
//! To add a kind of bad example, add a row to the table in `defects.rs`.

mod defects;
mod examples;
mod listing;
mod recipe;
mod sides;
mod spoil;
mod variation;

pub(super) use examples::Examples;
pub use examples::Recipe;
pub use recipe::train;
pub use sides::TextPair;
