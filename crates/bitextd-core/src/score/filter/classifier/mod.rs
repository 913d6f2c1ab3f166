//! The score: one small network weighs each word, and another the pair. They are trained on clean pairs and
//! spoilt copies of them, and on crawled pairs that people judged.

mod fit;
mod fluency;
mod model;
mod network;
mod no_evidence;

pub(crate) use fit::{Example, Schedule};
pub use fluency::Fluency;
pub(crate) use fluency::word_classes;
pub use model::Classifier;
pub(crate) use model::{PairNetwork, WordNetwork};
