//! The settings tree, and how it is loaded. The sections that the core reads are defined there, and
//! the others here. `config/default.toml` is the reference.

mod daemon;
mod file;
mod http;
mod kafka;
mod layers;
mod log;
mod topics;
mod tree;

pub use kafka::{KafkaProperties, hide_secrets_in_urls};
pub use layers::{SettingsSources, load};
pub use log::{LogLevel, LogSettings};
pub use topics::{Topic, TopicSettings};
pub use tree::Settings;
