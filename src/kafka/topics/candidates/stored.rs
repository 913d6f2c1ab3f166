//! The stored format of `candidates`.
//!
//! A record is `btx`, a version byte and a postcard [`StoredHead`]. After the head of some pairs, a
//! [`StoredPair`] for each follows to the end of the record. Both types are frozen, but for variants and
//! reasons that are added at the end. From version 2 on, each has a list of [`Extension`]s in front of it,
//! which is where a new field goes.

use std::borrow::Cow;
use std::collections::BTreeMap;

use anyhow::Result;
use bitextd_core::language::LangPair;
use bitextd_core::learn::{LexiconVersion, TrainingPair};
use bitextd_core::record::{Flag, Reason};
use bitextd_core::score::CapKeys;
use bitextd_core::score::phrase::Fingerprint;
use bitextd_core::weigh::BanChange;
use bitextd_core::weigh::extensions::{ExtensionError, append_extensions, is_later_variant, take_extensions};
use serde::{Deserialize, Serialize};
use strum::EnumCount;

const MAGIC: &[u8] = b"btx";
const VERSION: u8 = 2;

#[derive(Debug, PartialEq)]
pub enum DecodeError {
    /// The record has this format version, which only a later release can read.
    Newer(u8),
    /// The record has a field, a reason or a command that a later release has added.
    UnknownAddition,
    /// No release of bitextd wrote this.
    Foreign,
}

impl From<ExtensionError> for DecodeError {
    fn from(error: ExtensionError) -> Self {
        match error {
            ExtensionError::Unknown => DecodeError::UnknownAddition,
            ExtensionError::Damaged => DecodeError::Foreign,
        }
    }
}

/// The fields that heads and pairs have gained since version 1.
#[derive(Serialize, Deserialize, EnumCount)]
pub enum Extension {
    /// On a head: the JSON of the field `settings`, which all its pairs share.
    Settings(String),
    /// On a pair that has any.
    Flags(Vec<Flag>),
    /// On a pair that is kept so far.
    CapKeys(CapKeys),
    /// On a pair that has passed the rules: its field `machine_alone`.
    MachineAlone(f32),
}

/// Only version 1 was written with `Published`, `BanSite` and `BanPairs`.
#[derive(Serialize, Deserialize, EnumCount)]
pub enum StoredHead<'a> {
    Pairs {
        entered: Option<i64>,
        doc: &'a str,
        langs: [&'a str; 2],
        urls: [Option<&'a str>; 2],
        meta: Option<&'a str>,
    },
    Published {
        langs: LangPair,
        ids: Vec<[u8; 16]>,
    },
    BanSite {
        site: String,
        searched: Vec<i64>,
    },
    BanPairs {
        ids: Vec<[u8; 16]>,
        searched: Vec<i64>,
    },
    Rollback(LexiconVersion),
    ChangeBans {
        change: BanChange,
        searched: Vec<i64>,
    },
}

/// What a pair does not share with the others of its input record. Each array holds the source and
/// then the target.
#[derive(Serialize, Deserialize)]
pub struct StoredPair<'a> {
    pub id: [u8; 16],
    pub texts: [&'a str; 2],
    pub sents: [Cow<'a, [u32]>; 2],
    pub reasons: Cow<'a, [Reason]>,
    pub score: f32,
    pub match_degree: Option<f32>,
    pub model: &'a str,
    pub provisional: bool,
    pub lesson: Cow<'a, Option<TrainingPair>>,
    pub fingerprint: Cow<'a, Option<Fingerprint>>,
    pub features: Cow<'a, Option<BTreeMap<String, f32>>>,
    pub tokens: [Cow<'a, Option<Vec<String>>>; 2],
    pub heads: [Cow<'a, Option<Vec<i32>>>; 2],
    pub links: Cow<'a, Option<Vec<(u16, u16)>>>,
    pub phrases: Cow<'a, Option<Vec<(String, String)>>>,
    pub domains: Cow<'a, BTreeMap<String, f32>>,
}

/// Appends a head or a pair, with its extensions.
pub fn append_extended(extensions: &[Extension], value: &impl Serialize, record: Vec<u8>) -> Vec<u8> {
    let record = append_extensions(extensions, record);
    postcard::to_extend(value, record).expect("every length is known, and a vector grows")
}

pub fn begin_record(extensions: &[Extension], head: &StoredHead<'_>) -> Vec<u8> {
    append_extended(extensions, head, [MAGIC, &[VERSION]].concat())
}

/// A record whose head has been read.
pub struct OpenRecord<'a> {
    pub head: StoredHead<'a>,
    pub head_extensions: Vec<Extension>,
    pub pairs: StoredPairs<'a>,
}

pub fn open_record(record: &[u8]) -> Result<OpenRecord<'_>, DecodeError> {
    let (version, body) = match record.strip_prefix(MAGIC) {
        Some([version @ 1..=VERSION, body @ ..]) => (*version, body),
        // Text that happens to begin with the magic has a printable character next.
        Some([version @ ..b' ', ..]) if *version > VERSION => return Err(DecodeError::Newer(*version)),
        _ => return Err(DecodeError::Foreign),
    };
    let (head_extensions, body) = take_extensions::<Extension>(version, body)?;
    if version > 1 && is_later_variant::<StoredHead>(body) {
        return Err(DecodeError::UnknownAddition);
    }
    let (head, remaining) = postcard::take_from_bytes(body).map_err(|_| DecodeError::Foreign)?;
    Ok(OpenRecord { head, head_extensions, pairs: StoredPairs { version, remaining } })
}

/// The bytes that follow a head.
pub struct StoredPairs<'a> {
    version: u8,
    remaining: &'a [u8],
}

impl<'a> StoredPairs<'a> {
    /// Gives `None` at the end of the record.
    pub fn read_next(&mut self) -> Result<Option<(StoredPair<'a>, Vec<Extension>)>, DecodeError> {
        if self.remaining.is_empty() {
            return Ok(None);
        }
        let (extensions, body) = take_extensions::<Extension>(self.version, self.remaining)?;
        let pair: StoredPair;
        (pair, self.remaining) = postcard::take_from_bytes(body).map_err(|_| DecodeError::Foreign)?;
        if self.version > 1 && pair.reasons.contains(&Reason::Unknown) {
            return Err(DecodeError::UnknownAddition);
        }
        Ok(Some((pair, extensions)))
    }
}
