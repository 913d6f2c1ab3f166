//! Turns crawled bitext into scored, weighted machine-translation training data.
//!
//! The interface of `bitextd` is its commands, records, topics, settings and metrics. The library
//! offers [`main`] alone. `docs/architecture.md` has the map of the modules.

mod align;
mod cli;
mod daemon;
mod dedupe;
mod domain;
mod files;
mod filter;
mod graph;
mod lang;
mod learn;
mod lexicon;
mod model_file;
mod phrase;
mod probe;
mod record;
mod score;
mod settings;
mod syntax;
mod telemetry;
mod text;
mod translate;
mod vectors;
mod web;
mod weigh;
mod wide;

#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;

pub use cli::main;
