//! The journal's format: keyed facts, of which the last for each key counts.
//!
//! A key is a [`Key`] in postcard's encoding. A value is a version byte and a [`Fact`] in the same
//! encoding, followed, for a live pair, by its phrase hashes of 8 little-endian bytes each. A later
//! release adds variants at the end of the two enums, and writes a higher version in such values.

use std::num::NonZeroU32;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

const FORMAT_VERSION: u8 = 1;

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum JournalError {
    #[error(
        "the journal has format version {0}, and this release reads up to version {FORMAT_VERSION}: \
         run the newer release that wrote it"
    )]
    Newer(u8),
    #[error(
        "the journal is damaged ({0}): put the topic back from a copy, or replay the input into a new \
         topics.prefix"
    )]
    Damaged(String),
}

impl JournalError {
    pub(super) fn damaged(how: impl Into<String>) -> Self {
        JournalError::Damaged(how.into())
    }
}

/// A language pair: each code, filled up with zeros to three bytes.
pub type Langs = [u8; 6];

/// Pairs go by language pair and admission number: without dedupe, an id may be live twice.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Key<'a> {
    Head,
    /// [`Fact::Live`], later [`Fact::Retired`], and at last a tombstone.
    Pair(Langs, u64),
    /// Only a live pair that has been revised has one.
    Weight(Langs, u64),
    SiteBan(&'a str),
    PairBan([u8; 16]),
}

#[derive(Debug, Serialize, Deserialize)]
pub enum Fact<'a> {
    Head(Head),
    Live(#[serde(borrow)] Admission<'a>),
    /// Out of the graph, but still known to dedupe.
    Retired {
        id: [u8; 16],
        near_key: u64,
    },
    /// The last one that was published.
    Weight(f32),
    /// `announced`: whether the withdrawal of this id has been published.
    Ban {
        announced: bool,
    },
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Admission<'a> {
    pub id: [u8; 16],
    pub near_key: u64,
    #[serde(borrow)]
    pub hosts: [&'a str; 2],
    pub tokens: u32,
    /// Where solves start from.
    pub rank: f32,
    /// The first one that was published.
    pub weight: f32,
    #[serde(skip)]
    pub phrases: &'a [[u8; 8]],
}

/// Every step ends with one.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Head {
    pub next_offset: i64,
    /// The wrapping sum of the digests of all other entries that count.
    pub checksum: u64,
    pub counters: Vec<Counters>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Counters {
    pub langs: Langs,
    pub admitted: u64,
    pub live: u64,
    pub last_rev: u64,
}

impl Head {
    pub fn counters_of(&mut self, langs: Langs) -> &mut Counters {
        let at = self.counters.iter().position(|counters| counters.langs == langs).unwrap_or_else(|| {
            self.counters.push(Counters { langs, ..Counters::default() });
            self.counters.len() - 1
        });
        &mut self.counters[at]
    }
}

/// What one entry adds to the checksum.
pub type Digest = NonZeroU32;

pub fn digest(key: &[u8], value: &[u8]) -> Digest {
    Digest::new(xxh3_64_with_seed(value, xxh3_64(key)) as u32).unwrap_or(Digest::MIN)
}

/// The checksum after an entry has taken the place of another.
pub fn replace(checksum: u64, old: Option<Digest>, new: Option<Digest>) -> u64 {
    let part = |digest: Option<Digest>| digest.map_or(0, |digest| u64::from(digest.get()));
    checksum.wrapping_sub(part(old)).wrapping_add(part(new))
}

pub fn decode<'a>(
    key: &'a [u8],
    value: Option<&'a [u8]>,
) -> Result<(Key<'a>, Option<Fact<'a>>), JournalError> {
    let unreadable = || JournalError::damaged("an entry cannot be read");
    // The value first: a key of a kind that this release does not know has a newer version there.
    let fact = match value {
        None => None,
        Some([FORMAT_VERSION, body @ ..]) => {
            let (mut fact, rest) = postcard::take_from_bytes(body).map_err(|_| unreadable())?;
            match (&mut fact, rest.as_chunks()) {
                (Fact::Live(admission), (phrases, [])) => admission.phrases = phrases,
                (_, ([], [])) => {}
                _ => return Err(unreadable()),
            }
            Some(fact)
        }
        // Text starts at 32: that is somebody else's record, and no version.
        Some(&[version @ 2..32, ..]) => return Err(JournalError::Newer(version)),
        Some(_) => return Err(unreadable()),
    };
    match postcard::take_from_bytes(key) {
        Ok((key, [])) => Ok((key, fact)),
        _ => Err(unreadable()),
    }
}

/// Encoded entries, in one buffer.
#[derive(Default)]
pub struct Entries {
    bytes: Vec<u8>,
    /// A tombstone has an empty value.
    spans: Vec<(Range<usize>, Range<usize>)>,
}

impl Entries {
    /// Gives the entry's digest, unless it is a tombstone.
    pub fn push(&mut self, key: Key, fact: Option<&Fact>) -> Option<Digest> {
        let start = self.bytes.len();
        self.append(&key);
        let middle = self.bytes.len();
        if let Some(fact) = fact {
            self.bytes.push(FORMAT_VERSION);
            self.append(fact);
            if let Fact::Live(admission) = fact {
                self.bytes.extend_from_slice(admission.phrases.as_flattened());
            }
        }
        self.spans.push((start..middle, middle..self.bytes.len()));
        fact.map(|_| digest(&self.bytes[start..middle], &self.bytes[middle..]))
    }

    fn append(&mut self, item: &impl Serialize) {
        self.bytes = postcard::to_extend(item, std::mem::take(&mut self.bytes)).expect("a vector has room");
    }

    pub fn iter(&self) -> impl Iterator<Item = (&[u8], Option<&[u8]>)> {
        self.spans.iter().map(|(key, value)| {
            (&self.bytes[key.clone()], Some(&self.bytes[value.clone()]).filter(|value| !value.is_empty()))
        })
    }
}
