//! The `limits` section of the settings, which bounds what one record may cost.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Limits {
    pub record_bytes: usize,
    /// The most sentences in one side of a document pair.
    pub sentences: usize,
    /// The most tokens in one side of a document pair.
    pub tokens: usize,
    pub json_depth: usize,
    /// How many language pairs the daemon takes.
    pub language_pairs: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Limits {
            record_bytes: 16 << 20,
            sentences: 50_000,
            tokens: 1_500_000,
            json_depth: 64,
            language_pairs: 64,
        }
    }
}
