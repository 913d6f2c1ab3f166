//! The journal's format: keyed facts, of which the last for each key counts.
//!
//! A key is a [`JournalKey`] in postcard's encoding. A value is a version byte, from version 2 on a list
//! of [`Extension`]s, and a [`Fact`] in the same encoding, followed, for a live pair, by its phrase hashes
//! of 8 little-endian bytes each. Entries of both versions lie side by side, and none is ever rewritten.
//!
//! The journal grows in three ways, none of which needs another version:
//!
//! - A new kind of state, such as a table of counts, is a variant at the end of both enums.
//! - A new field of a pair, such as a further key or a prior, is an [`Extension`].
//! - A fact about the whole partition is one of the [`HeadNotes`].

use std::collections::BTreeMap;
use std::num::NonZeroU32;
use std::ops::Range;

use serde::{Deserialize, Serialize};
use strum::EnumCount;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::ban_change::BanCause;
use super::dedupe::CapPlaces;
use super::extensions::{ExtensionError, append_extensions, is_later_variant, take_extensions};
use super::own_quality::OwnQuality;
use super::site_evidence::{SiteSlot, SlotNumber};
use crate::language::{Lang, LangPair};

const FORMAT_VERSION: u8 = 2;

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum JournalError {
    #[error(
        "the journal has format version {0}, and this release reads up to version {FORMAT_VERSION}: \
         run the newer release that wrote it"
    )]
    Newer(u8),
    #[error(
        "the journal has a kind of entry that this release does not know: run the newer release that wrote it"
    )]
    UnknownKind,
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

/// A language pair as the journal has it: each language's code, filled up with zeros to three bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct LangPairCode([u8; 6]);

impl LangPairCode {
    pub fn of(langs: LangPair) -> Self {
        let mut code = [0; 6];
        for (half, lang) in code.chunks_mut(3).zip([langs.first, langs.second]) {
            for (byte, letter) in half.iter_mut().zip(lang.as_str().bytes()) {
                *byte = letter;
            }
        }
        LangPairCode(code)
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    /// Gives `None` unless [`LangPairCode::of`] would write exactly these bytes.
    pub fn lang_pair(self) -> Option<LangPair> {
        let lang = |half: &[u8]| std::str::from_utf8(half).ok()?.trim_end_matches('\0').parse::<Lang>().ok();
        let langs = LangPair::new(lang(&self.0[..3])?, lang(&self.0[3..])?);
        (LangPairCode::of(langs) == self).then_some(langs)
    }
}

/// Pairs go by language pair and admission number: without dedupe, an id may be live twice.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, EnumCount)]
pub enum JournalKey<'a> {
    Head,
    /// Its value is [`Fact::Live`], later [`Fact::Retired`], and at last a tombstone.
    Pair(LangPairCode, u64),
    /// Only a live pair that has been revised has one.
    Weight(LangPairCode, u64),
    /// The site is spelt as the withdrawal gave it, which may be in Unicode.
    SiteBan(&'a str),
    /// Its value is [`Fact::Ban`]. A lift makes that a tombstone, or first [`Fact::Lifted`].
    PairBan([u8; 16]),
    /// A slot of a language pair's table of sites. It may pass to another site, but has no tombstone.
    SiteSlot(LangPairCode, SlotNumber),
}

#[derive(Debug, Serialize, Deserialize, EnumCount)]
pub enum Fact<'a> {
    Head(Head),
    Live(#[serde(borrow)] Admission<'a>),
    /// The pair is out of the graph, but still known to dedupe.
    Retired {
        id: [u8; 16],
        near_key: u64,
    },
    /// The last weight that was published for the pair.
    Weight(f32),
    Ban {
        /// Whether the withdrawal of this id has been published.
        announced: bool,
        #[serde(skip)]
        cause: BanCause,
    },
    /// The pair's withdrawal was announced, and its ban has ended. It is kept when it next comes.
    Lifted,
    SiteSlot(SiteSlot),
}

/// The fields that facts have gained since version 1, which their own encoding skips.
#[derive(Serialize, Deserialize, EnumCount)]
enum Extension {
    HeadNotes(HeadNotes),
    BanCause(BanCause),
    CapPlaces(CapPlaces),
    OwnQuality(OwnQuality),
}

impl Fact<'_> {
    fn extensions(&self) -> Vec<Extension> {
        match self {
            Fact::Head(head) if !head.notes.is_empty() => vec![Extension::HeadNotes(head.notes.clone())],
            Fact::Ban { cause, .. } if *cause != BanCause::Unknown => vec![Extension::BanCause(*cause)],
            Fact::Live(admission) => {
                let mut extensions = vec![Extension::OwnQuality(admission.own_quality)];
                if admission.cap_places != CapPlaces::default() {
                    extensions.push(Extension::CapPlaces(admission.cap_places));
                }
                extensions
            }
            _ => Vec::new(),
        }
    }

    fn extend(&mut self, extension: Extension) -> Result<(), JournalError> {
        match (self, extension) {
            (Fact::Head(head), Extension::HeadNotes(notes)) => head.notes = notes,
            (Fact::Ban { cause, .. }, Extension::BanCause(stored_cause)) => *cause = stored_cause,
            (Fact::Live(admission), Extension::CapPlaces(places)) => admission.cap_places = places,
            (Fact::Live(admission), Extension::OwnQuality(quality)) => admission.own_quality = quality,
            _ => return Err(unreadable_entry()),
        }
        Ok(())
    }
}

/// What the caller records of the world around the state, by name: its topics and its settings.
pub type HeadNotes = BTreeMap<String, String>;

/// All that is needed to put a pair into the graph again.
#[derive(Debug, Serialize, Deserialize)]
pub struct Admission<'a> {
    pub id: [u8; 16],
    pub near_key: u64,
    /// The hosts of the two URLs as written, which may be in Unicode.
    #[serde(borrow)]
    pub hosts: [&'a str; 2],
    pub tokens: u32,
    /// The rank of the fold-in, which solves start from.
    pub rank: f32,
    /// The first weight that was published for the pair.
    pub weight: f32,
    #[serde(skip)]
    pub phrase_hashes: &'a [[u8; 8]],
    /// A pair has none if it was kept without dedupe, or by the first release.
    #[serde(skip)]
    pub cap_places: CapPlaces,
    #[serde(skip)]
    pub own_quality: OwnQuality,
}

/// The entry that ends every step, and that the other entries are checked against.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Head {
    /// The offset in `candidates` to go on from.
    pub next_offset: i64,
    pub checksum: Checksum,
    pub counters: Vec<LangPairCounters>,
    #[serde(skip)]
    pub notes: HeadNotes,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct LangPairCounters {
    pub code: LangPairCode,
    /// The number of pairs that were ever admitted, which is also the next admission number.
    pub admitted: u64,
    pub live: u64,
    pub last_rev: u64,
}

impl Head {
    /// Starts counters at zero for a language pair that has none.
    pub fn counters_of(&mut self, code: LangPairCode) -> &mut LangPairCounters {
        let index = self.counters.iter().position(|counters| counters.code == code).unwrap_or_else(|| {
            self.counters.push(LangPairCounters { code, ..LangPairCounters::default() });
            self.counters.len() - 1
        });
        &mut self.counters[index]
    }
}

/// What one entry adds to the checksum.
pub type Digest = NonZeroU32;

pub fn digest(key: &[u8], value: &[u8]) -> Digest {
    Digest::new(xxh3_64_with_seed(value, xxh3_64(key)) as u32).unwrap_or(Digest::MIN)
}

/// The wrapping sum of the digests of all entries that count, apart from the head.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Checksum(u64);

impl Checksum {
    /// Lets one entry take the place of another. `None` stands for no entry, or for a tombstone.
    pub fn replace(&mut self, old_digest: Option<Digest>, new_digest: Option<Digest>) {
        let term = |digest: Option<Digest>| digest.map_or(0, |digest| u64::from(digest.get()));
        self.0 = self.0.wrapping_sub(term(old_digest)).wrapping_add(term(new_digest));
    }
}

/// Reads one record of the journal. A tombstone has no fact.
pub fn decode<'a>(
    key: &'a [u8],
    value: Option<&'a [u8]>,
) -> Result<(JournalKey<'a>, Option<Fact<'a>>), JournalError> {
    // The value is read first, because its version says most about a key of an unknown kind.
    let fact = value.map(decode_fact).transpose()?;
    match postcard::take_from_bytes(key) {
        Ok((key, [])) => Ok((key, fact)),
        _ if is_later_variant::<JournalKey>(key) => Err(JournalError::UnknownKind),
        _ => Err(unreadable_entry()),
    }
}

fn decode_fact(value: &[u8]) -> Result<Fact<'_>, JournalError> {
    let (extensions, body) = match *value {
        [version @ 1..=FORMAT_VERSION, ref rest @ ..] => {
            take_extensions(version, rest).map_err(|error| match error {
                ExtensionError::Unknown => JournalError::UnknownKind,
                ExtensionError::Damaged => unreadable_entry(),
            })?
        }
        // Text starts at 32: that is somebody else's record, and no version.
        [version @ ..32, ..] if version > FORMAT_VERSION => return Err(JournalError::Newer(version)),
        _ => return Err(unreadable_entry()),
    };
    if is_later_variant::<Fact>(body) {
        return Err(JournalError::UnknownKind);
    }
    let (mut fact, trailing_bytes) =
        postcard::take_from_bytes::<Fact>(body).map_err(|_| unreadable_entry())?;
    for extension in extensions {
        fact.extend(extension)?;
    }
    match (&mut fact, trailing_bytes.as_chunks()) {
        (Fact::Live(admission), (phrase_hashes, [])) => admission.phrase_hashes = phrase_hashes,
        (_, ([], [])) => {}
        _ => return Err(unreadable_entry()),
    }
    Ok(fact)
}

fn unreadable_entry() -> JournalError {
    JournalError::damaged("an entry cannot be read")
}

/// The entries of one step, in one buffer.
#[derive(Default)]
pub struct EncodedEntries {
    bytes: Vec<u8>,
    spans: Vec<EntrySpan>,
}

struct EntrySpan {
    key: Range<usize>,
    /// This is empty for a tombstone.
    value: Range<usize>,
}

impl EncodedEntries {
    /// Gives the entry's digest, unless it is a tombstone.
    pub fn push(&mut self, key: JournalKey, fact: Option<&Fact>) -> Option<Digest> {
        let key_start = self.bytes.len();
        self.append(&key);
        let value_start = self.bytes.len();
        if let Some(fact) = fact {
            self.bytes.push(FORMAT_VERSION);
            self.bytes = append_extensions(&fact.extensions(), std::mem::take(&mut self.bytes));
            self.append(fact);
            if let Fact::Live(admission) = fact {
                self.bytes.extend_from_slice(admission.phrase_hashes.as_flattened());
            }
        }
        self.spans.push(EntrySpan { key: key_start..value_start, value: value_start..self.bytes.len() });
        fact.map(|_| digest(&self.bytes[key_start..value_start], &self.bytes[value_start..]))
    }

    pub fn is_empty(&self) -> bool {
        self.spans.is_empty()
    }

    fn append(&mut self, item: &impl Serialize) {
        self.bytes = postcard::to_extend(item, std::mem::take(&mut self.bytes)).expect("a vector has room");
    }

    /// Gives each key with its value, or with `None` for a tombstone.
    pub fn iter(&self) -> impl Iterator<Item = (&[u8], Option<&[u8]>)> {
        self.spans.iter().map(|span| {
            let value = &self.bytes[span.value.clone()];
            (&self.bytes[span.key.clone()], (!value.is_empty()).then_some(value))
        })
    }
}
