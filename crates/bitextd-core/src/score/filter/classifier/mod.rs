//! The score: a small network over the features, trained on clean pairs and spoilt copies of them.

mod fluency;
mod model;
mod network;
mod noise;
mod trainer;

pub use fluency::Fluency;
pub use model::Classifier;
pub use noise::Sides;
pub use trainer::{Examples, Recipe, train};
