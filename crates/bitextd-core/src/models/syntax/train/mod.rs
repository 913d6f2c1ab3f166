//! Trains a shift-reduce parser on a treebank. The same input gives the same model, byte for byte.

pub mod accuracy;
mod classes;
mod learner;
mod oracle;
mod parsing;
mod tagging;
mod trainer;
mod training_sentence;
pub mod treebank;

pub use classes::Bigrams;
pub use trainer::{Options, train};

pub use crate::models::syntax::shift_reduce::beam::MAX_WIDTH;
