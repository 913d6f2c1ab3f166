//! The score: a small network over the features, trained on clean pairs and spoilt copies of them.

mod fit;
mod fluency;
mod model;
mod network;

pub(crate) use fit::Example;
pub use fluency::Fluency;
pub(crate) use fluency::word_classes;
pub use model::Classifier;
