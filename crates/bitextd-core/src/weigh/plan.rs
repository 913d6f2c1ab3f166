//! One step of the weigh role, worked out but not yet made.

use serde::Serialize;

use super::journal::{EncodedEntries, LangPairCode};
use crate::language::LangPair;
use crate::record::PairId;

/// A record for the `weights` topic: the key is `id`, and the value is this as JSON.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Revision {
    #[serde(skip)]
    pub langs: LangPair,
    #[serde(skip)]
    pub id: PairId,
    pub weight: f32,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub withdrawn: bool,
    pub rev: u64,
}

/// What to write in one transaction. Once that has been committed, give it to `Weigher::apply`.
#[must_use]
pub struct Plan {
    pub revisions: Vec<Revision>,
    /// The offset in `candidates` to go on from.
    pub next_offset: i64,
    pub(super) entries: EncodedEntries,
    /// How many pairs of which language pair retire.
    pub(super) retirements: Vec<(LangPairCode, u64)>,
    /// The admission number from which a language pair's revisions go on.
    pub(super) revised_until: Option<(LangPairCode, u64)>,
}

impl Plan {
    /// The journal's records: keys, with values or tombstones. The head comes last.
    pub fn journal(&self) -> impl Iterator<Item = (Vec<u8>, Option<Vec<u8>>)> {
        self.entries.iter().map(|(key, value)| (key.to_vec(), value.map(<[u8]>::to_vec)))
    }
}
