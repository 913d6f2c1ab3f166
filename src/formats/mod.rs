//! The one way from a file to records, and back.
//!
//! A record that cannot be read is a value, and the next one follows. Only a file that cannot be
//! trusted any further (a cut archive, unequal line counts) is an error.

pub mod read;
pub mod text;
pub mod write;
