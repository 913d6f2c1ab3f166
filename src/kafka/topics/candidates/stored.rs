//! The stored format of `candidates`.
//!
//! A record is `btx`, a version byte and a postcard [`StoredHead`]. After the head of some pairs, a
//! [`StoredPair`] for each follows to the end of the record. A change to either type is a new
//! version, and the old one must still be read.

use std::borrow::Cow;
use std::collections::BTreeMap;

use anyhow::Result;
use bitextd_core::language::LangPair;
use bitextd_core::learn::{LexiconVersion, TrainingPair};
use bitextd_core::record::Reason;
use bitextd_core::score::phrase::Fingerprint;
use serde::{Deserialize, Serialize};

const MAGIC: &[u8] = b"btx";
const VERSION: u8 = 1;

#[derive(Debug, PartialEq)]
pub enum DecodeError {
    /// The record has this format version, which only a later release can read.
    Newer(u8),
    /// No release of bitextd wrote this.
    Foreign,
}

#[derive(Serialize, Deserialize)]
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

pub fn append_postcard(value: &impl Serialize, record: Vec<u8>) -> Vec<u8> {
    postcard::to_extend(value, record).expect("every length is known, and a vector grows")
}

pub fn begin_record(head: &StoredHead<'_>) -> Vec<u8> {
    append_postcard(head, [MAGIC, &[VERSION]].concat())
}

/// Reads the head, and returns it with the bytes that follow it.
pub fn open_record(record: &[u8]) -> Result<(StoredHead<'_>, &[u8]), DecodeError> {
    match record.strip_prefix(MAGIC) {
        Some([VERSION, rest @ ..]) => postcard::take_from_bytes(rest).map_err(|_| DecodeError::Foreign),
        // Text that happens to begin with the magic has a printable character next.
        Some([version @ ..b' ', ..]) if *version > VERSION => Err(DecodeError::Newer(*version)),
        _ => Err(DecodeError::Foreign),
    }
}
