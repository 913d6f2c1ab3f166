//! The stored format of the index: manifests and pins, in JSON.

use bitextd_core::language::LangPair;
use bitextd_core::learn::LexiconVersion;
use serde::{Deserialize, Serialize};

use crate::kafka::client::OutgoingMessage;
use crate::settings::Topic;

pub const INDEX_FORMAT: u32 = 1;
pub const INDEX_PARTITION: i32 = 0;

/// Describes a version, and says where its counts are.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    pub lessons: u64,
    /// The counts hold every lesson before this offset of `candidates`.
    pub covers: i64,
    /// When the version was made, in seconds since 1970.
    pub time: u64,
    /// The version whose counts these are, after a rollback.
    pub back_to: Option<u32>,
    /// The pieces start in this partition at this offset, or after it.
    pub(super) place: (i32, i64),
    pub(super) pieces: usize,
}

#[derive(Serialize, Deserialize)]
pub struct VersionedEntry {
    format: u32,
    #[serde(flatten)]
    pub entry: IndexEntry,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum IndexEntry {
    Version {
        version: LexiconVersion,
        #[serde(flatten)]
        manifest: Manifest,
    },
    Pin {
        lang_pair: LangPair,
        number: Option<u32>,
    },
}

impl IndexEntry {
    pub fn into_message(self) -> OutgoingMessage {
        let key = match &self {
            IndexEntry::Version { version, .. } => version.to_string(),
            IndexEntry::Pin { lang_pair, .. } => format!("pin {lang_pair}"),
        };
        let json = serde_json::to_vec(&VersionedEntry { format: INDEX_FORMAT, entry: self })
            .expect("an entry is JSON");
        OutgoingMessage::new(Topic::Models, key, json).in_partition(INDEX_PARTITION)
    }
}
