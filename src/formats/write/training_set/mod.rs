//! The file formats of a training set.

mod direction;

pub use direction::Direction;
