//! `bitextd._native`, the part of the Python package that is Rust.
//!
//! Records cross the border as JSON. The core reads and writes them as it does for the command.

#[cfg(feature = "extension")]
mod arguments;
pub mod batches;
mod files;
pub mod json_scorer;
#[cfg(feature = "extension")]
mod module;
mod settings;
pub mod spark;
#[cfg(feature = "extension")]
mod spark_module;
#[cfg(feature = "extension")]
mod threads;
