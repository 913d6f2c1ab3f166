//! Small multilingual word vectors: translations lie close together, whatever their languages.
//!
//! One shared table has Chinese, English, French and German. Each further language has a table of its own.

mod model;
mod of_language;
mod trainer;
mod vector;

pub use model::Vectors;
pub use of_language::{LanguageVectors, ListedVector};
pub(super) use trainer::for_each_word_vector;
pub use trainer::train;
pub use vector::{DIMENSIONS, Vector};
