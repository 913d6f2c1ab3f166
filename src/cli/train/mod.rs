//! `bitextd train`, with a module for each kind of model.

mod classifier;
mod command;
mod files;
mod languages;
mod lexicon;
mod machine;
mod order;
mod parser;
mod vectors;

pub use command::TrainCommand;
