//! The `align` section of the settings.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// Without anchors, a wide band around the diagonal is searched, which a long omission may leave.
    pub anchors: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Settings { anchors: true }
    }
}
