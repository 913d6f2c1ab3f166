//! The `[http]` section.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct HttpSettings {
    pub listen: String,
    /// Whether the status page is served. If this is unset, it is served only when `listen` is a loopback address.
    pub page: Option<bool>,
}

impl Default for HttpSettings {
    fn default() -> Self {
        HttpSettings { listen: "127.0.0.1:9464".into(), page: None }
    }
}
