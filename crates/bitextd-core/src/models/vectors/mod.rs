//! Small multilingual word vectors: translations lie close together, whatever their languages.

mod model;
mod trainer;
mod vector;

pub use model::Vectors;
pub use trainer::train;
pub use vector::{DIMENSIONS, Vector};
