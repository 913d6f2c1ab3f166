//! Writes files so that each is whole or as it was.

mod destination;
mod models;
pub mod training_set;

pub use destination::{Destination, is_one_of_inputs, write_atomically};
pub use models::save_models;
