//! The `[log]` section.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LogSettings {
    pub json: bool,
    pub level: LogLevel,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LogLevel {
    Error,
    Warn,
    #[default]
    Info,
    Debug,
}

impl LogSettings {
    /// Gives settings that log nothing while all is well, unless another level was asked for.
    pub fn quiet(&self) -> LogSettings {
        let level = if self.level == LogLevel::default() { LogLevel::Warn } else { self.level };
        LogSettings { level, ..*self }
    }
}
