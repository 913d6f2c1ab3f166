//! The `lexicon` section of the settings.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// If this is false, the built-in lexicons are not used.
    pub builtin: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Settings { builtin: true }
    }
}
