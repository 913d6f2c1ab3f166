//! Writes files so that each is whole or as it was.

mod destination;
mod in_use;
mod mid_line_writer;
mod models;
pub mod training_set;
mod unnamed_file;

pub use destination::Destination;
pub use in_use::{FileInUse, protect, role_of_path};
pub use models::save_models;
pub use unnamed_file::UnnamedFile;
