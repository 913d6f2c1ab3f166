//! Trains a classifier from clean pairs alone, by setting each against a spoilt copy of itself.

mod examples;
mod listing;
mod recipe;
mod sides;
mod spoil;
mod variation;

pub(super) use examples::Examples;
pub use recipe::{Recipe, train};
pub use sides::TextPair;
