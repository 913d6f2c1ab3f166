//! Turns crawled bitext into scored, weighted machine-translation training data.
//!
//! The interface of `bitextd` is its commands, records, topics, settings and metrics. The library
//! offers [`main`] alone. `docs/architecture.md` has the map of the modules.

// These macros panic on a full or closed stream. Use `console::say!` and `console::stdout`.
#![cfg_attr(not(test), warn(clippy::print_stderr, clippy::print_stdout))]

mod batch;
mod cli;
mod console;
mod formats;
mod html;
mod kafka;
mod probe;
mod report;
mod settings;
mod status;
mod telemetry;
mod usage_error;

#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;

pub use cli::main;
