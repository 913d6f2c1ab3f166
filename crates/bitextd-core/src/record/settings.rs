//! The `output` section of the settings.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// Adds tokens, trees, links, features and phrases to each record.
    pub explain: bool,
}
