//! The `learn` section of the settings.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// If this is unset, only language pairs that have no lexicon are learnt.
    pub enabled: Option<bool>,
}
