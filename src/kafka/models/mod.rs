//! The `models` topic: versions of what has been learnt, and the operator's pins.
//!
//! Partition 0 is the index. It has a manifest in JSON under each version's name, and the pin of a
//! language pair under `pin es-en`. A version's counts lie in the last partition, in pieces under
//! `es-en-v12/0` and so on. The manifest follows them in the same transaction.

mod follower;
mod operator;

use std::collections::BTreeMap;
use std::ops::{ControlFlow, Range};
use std::time::{SystemTime, UNIX_EPOCH};

use anyhow::{Context as _, Result};
use bitextd_core::language::LangPair;
use bitextd_core::learn::{Learner, LexiconCounts, Version};
use rdkafka::Message as _;
use rdkafka::message::BorrowedMessage;
use serde::{Deserialize, Serialize};

use super::client::{Halt, Message, Reader, Scanner, halt};
use super::topics::{Layout, Topic};
pub use follower::Follower;
pub use operator::Versions;

const FORMAT: u32 = 1;
const INDEX: i32 = 0;
const LARGEST_PIECE: usize = 512 << 10;
/// What a piece's key takes at most.
const KEY_BYTES: usize = 32;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manifest {
    pub lessons: u64,
    /// The counts hold every lesson before this offset of `candidates`.
    pub covers: i64,
    /// In seconds since 1970.
    pub time: u64,
    /// The version whose counts these are, after a rollback.
    pub back_to: Option<u32>,
    /// The pieces start in this partition at this offset, or after it.
    place: (i32, i64),
    pieces: usize,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    format: u32,
    #[serde(flatten)]
    fact: Fact,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
enum Fact {
    Version {
        version: Version,
        #[serde(flatten)]
        manifest: Manifest,
    },
    Pin {
        lang_pair: LangPair,
        number: Option<u32>,
    },
}

impl Fact {
    fn into_message(self) -> Message {
        let key = match &self {
            Fact::Version { version, .. } => version.to_string(),
            Fact::Pin { lang_pair, .. } => format!("pin {lang_pair}"),
        };
        let json = serde_json::to_vec(&Entry { format: FORMAT, fact: self }).expect("an entry is JSON");
        Message::new(Topic::Models, key, json).to(INDEX)
    }
}

/// What partition 0 says.
#[derive(Default)]
pub struct Index {
    pub manifests: BTreeMap<Version, Manifest>,
    pub pins: BTreeMap<LangPair, u32>,
}

impl Index {
    /// With every transaction that has committed so far.
    pub fn read(scanner: &Scanner) -> Result<Index> {
        Index::read_to(scanner, scanner.end(Topic::Models, INDEX)?)
    }

    fn read_to(scanner: &Scanner, end: i64) -> Result<Index> {
        let mut index = Index::default();
        scanner
            .scan(Topic::Models, INDEX, 0..end, |message| index.take(message).map(ControlFlow::Continue))?;
        Ok(index)
    }

    /// Pieces, and records that bitextd did not write, are passed over.
    fn take(&mut self, message: &BorrowedMessage<'_>) -> Result<()> {
        #[derive(Deserialize)]
        struct Stamp {
            format: u32,
        }
        let json = message.payload().unwrap_or_default();
        if let Ok(Stamp { format }) = serde_json::from_slice(json)
            && format > FORMAT
        {
            let (topic, offset) = (message.topic(), message.offset());
            halt!(
                "{topic}/{INDEX}/{offset} has format version {format}, from a newer release: run that release"
            );
        }
        match serde_json::from_slice(json).map(|entry: Entry| entry.fact) {
            Ok(Fact::Version { version, manifest }) => drop(self.manifests.insert(version, manifest)),
            Ok(Fact::Pin { lang_pair, number: Some(number) }) => drop(self.pins.insert(lang_pair, number)),
            Ok(Fact::Pin { lang_pair, number: None }) => drop(self.pins.remove(&lang_pair)),
            Err(_) => {}
        }
        Ok(())
    }

    /// Version 0 if there is none.
    pub fn newest(&self, langs: LangPair) -> Version {
        let all = self.manifests.range(Version { langs, number: 0 }..=Version { langs, number: u32::MAX });
        all.last().map_or(Version { langs, number: 0 }, |(version, _)| *version)
    }

    /// For each language pair that has a version or a pin, the one to score with.
    pub fn in_use(&self) -> impl Iterator<Item = Version> {
        let mut numbers: BTreeMap<_, _> = self.manifests.keys().map(|one| (one.langs, one.number)).collect();
        numbers.extend(&self.pins);
        numbers.into_iter().map(|(langs, number)| Version { langs, number })
    }

    pub fn has(&self, version: Version) -> bool {
        version.number == 0 || self.manifests.contains_key(&version)
    }

    /// It halts if the version cannot be put together.
    pub fn load(&self, scanner: &Scanner, version: Version) -> Result<LexiconCounts> {
        if version.number == 0 {
            return Ok(Learner::new(version.langs).counts());
        }
        let mut packed = None;
        if let Some(&Manifest { place: (partition, hint), pieces, .. }) = self.manifests.get(&version) {
            let end = scanner.end(Topic::Models, partition)?;
            let from = |start| gather(scanner, version, pieces, partition, start..end);
            // A copy of the topic has other offsets.
            packed = from(hint)?.map_or_else(|| from(0), |bytes| Ok(Some(bytes)))?;
        }
        packed.context("pieces of it are missing").and_then(|bytes| LexiconCounts::read(&bytes)).map_err(
            |error| {
                let advice = "Bring the models topic back from a copy, or delete it to learn from the start";
                Halt(format!("cannot load {version}: {error:#}. {advice}")).into()
            },
        )
    }
}

/// `None` unless all the pieces are at those offsets.
fn gather(
    scanner: &Scanner,
    version: Version,
    pieces: usize,
    partition: i32,
    offsets: Range<i64>,
) -> Result<Option<Vec<u8>>> {
    let (mut packed, mut found) = (Vec::new(), 0);
    let whole = scanner.scan(Topic::Models, partition, offsets, |piece| {
        if piece.key() == Some(format!("{version}/{found}").as_bytes()) {
            packed.extend(piece.payload().unwrap_or_default());
            found += 1;
        }
        Ok(if found == pieces { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    })?;
    Ok(whole.then_some(packed))
}

/// The messages that publish `counts` as version `number`. They belong in one transaction.
pub fn publication(
    reader: &Reader,
    layout: &Layout,
    counts: &LexiconCounts,
    number: u32,
    covers: i64,
    back_to: Option<u32>,
) -> Result<Vec<Message>> {
    let (version, partition) =
        (Version { langs: counts.langs, number }, layout.partitions(Topic::Models) - 1);
    let place = (partition, reader.watermarks(Topic::Models, partition)?.1);
    let size = LARGEST_PIECE.min(layout.room(Topic::Models) - KEY_BYTES);
    let piece = |(n, bytes): (usize, &[u8])| {
        Message::new(Topic::Models, format!("{version}/{n}"), bytes.to_vec()).to(partition)
    };
    let mut messages: Vec<_> = counts.write().chunks(size).enumerate().map(piece).collect();
    let time = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs();
    let manifest =
        Manifest { lessons: counts.lessons(), covers, time, back_to, place, pieces: messages.len() };
    messages.push(Fact::Version { version, manifest }.into_message());
    Ok(messages)
}
