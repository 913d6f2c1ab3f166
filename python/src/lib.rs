//! `bitextd._native`, the part of the Python package that is Rust.
//!
//! Records cross the border as JSON. The core reads and writes them as it does for the command, so neither
//! this crate nor the Python code lists their fields.

pub mod batches;
mod files;
pub mod json_scorer;
#[cfg(feature = "extension")]
mod module;
mod settings;
#[cfg(feature = "extension")]
mod threads;
