//! The `[dedupe]` section of the settings, which decides what counts as the same pair.

use serde::{Deserialize, Serialize};

use super::seen_pairs::DedupeKey;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    pub enabled: bool,
    /// Whether variants in case, punctuation or numbers are dropped too.
    pub near_duplicates: bool,
    /// The most kept pairs that one language pair remembers. Those in the graph are always remembered.
    pub max_pairs: u64,
    /// The most live pairs that differ only in names, numbers or one slot. 0 is no cap.
    pub max_per_template: u32,
    /// The most live pairs that have the same sentence on one side. 0 is no cap.
    pub max_per_sentence: u32,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            enabled: true,
            near_duplicates: true,
            max_pairs: 30_000_000,
            max_per_template: 20,
            max_per_sentence: 8,
        }
    }
}

impl Settings {
    pub fn check(&self) -> Result<(), String> {
        if self.max_pairs == 0 {
            return Err("dedupe.max_pairs must be at least 1; dedupe.enabled = false keeps duplicates".into());
        }
        Ok(())
    }

    /// What the pair with this id and near key is remembered by.
    pub fn key(&self, id: [u8; 16], near_key: u64) -> DedupeKey {
        let id = u128::from_le_bytes(id);
        let class = if self.near_duplicates { near_key } else { id as u64 };
        DedupeKey { class, member: (id >> 64) as u32 }
    }
}
