//! The settings of the pipeline, and the one way in which a user's keys and values become settings.
//! The command and the Python package both take it, so they accept and refuse the same.

mod layers;
mod numbers;
mod pipeline;

pub use layers::{Layers, SettingValue, check_spelling_of_key};
pub use pipeline::PipelineSettings;
