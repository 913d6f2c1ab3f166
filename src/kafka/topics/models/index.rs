//! Reads the index of `models`: which versions there are, and which are pinned.

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use anyhow::{Context as _, Result};
use bitextd_core::language::LangPair;
use bitextd_core::learn::{Learner, LexiconCounts, LexiconVersion};
use rdkafka::Message as _;
use rdkafka::message::BorrowedMessage;
use serde::Deserialize;

use super::entry::{INDEX_FORMAT, INDEX_PARTITION, IndexEntry, Manifest, VersionedEntry};
use super::pieces::gather_pieces;
use crate::kafka::client::TopicScanner;
use crate::kafka::halt::{Halt, halt};
use crate::settings::Topic;

/// What partition 0 says.
#[derive(Default)]
pub struct VersionIndex {
    pub manifests: BTreeMap<LexiconVersion, Manifest>,
    pub pins: BTreeMap<LangPair, u32>,
}

impl VersionIndex {
    /// Reads the index with every transaction that has committed so far.
    pub fn read(scanner: &TopicScanner) -> Result<VersionIndex> {
        VersionIndex::read_to(scanner, scanner.end(Topic::Models, INDEX_PARTITION)?)
    }

    pub fn read_to(scanner: &TopicScanner, end: i64) -> Result<VersionIndex> {
        let mut index = VersionIndex::default();
        scanner.scan(Topic::Models, INDEX_PARTITION, 0..end, |message| {
            index.apply(message).map(ControlFlow::Continue)
        })?;
        Ok(index)
    }

    /// Takes in one record. Pieces, and records that bitextd did not write, are passed over.
    pub fn apply(&mut self, message: &BorrowedMessage<'_>) -> Result<()> {
        #[derive(Deserialize)]
        struct FormatOnly {
            format: u32,
        }
        let Some(json) = message.payload() else {
            let key = str::from_utf8(message.key().unwrap_or_default()).unwrap_or_default();
            if let Ok(pruned) = key.parse() {
                self.manifests.remove(&pruned);
            }
            return Ok(());
        };
        if let Ok(FormatOnly { format }) = serde_json::from_slice(json)
            && format > INDEX_FORMAT
        {
            let topic = message.topic();
            let offset = message.offset();
            halt!(
                "{topic}/{INDEX_PARTITION}/{offset} has format version {format}, from a newer release: run that release"
            );
        }
        match serde_json::from_slice(json).map(|stored: VersionedEntry| stored.entry) {
            Ok(IndexEntry::Version { version, manifest }) => {
                self.manifests.insert(version, manifest);
            }
            Ok(IndexEntry::Pin { lang_pair, number: Some(number) }) => {
                self.pins.insert(lang_pair, number);
            }
            Ok(IndexEntry::Pin { lang_pair, number: None }) => {
                self.pins.remove(&lang_pair);
            }
            Err(_) => {}
        }
        Ok(())
    }

    /// Returns version 0 if there is none.
    pub fn newest(&self, langs: LangPair) -> LexiconVersion {
        let all = self
            .manifests
            .range(LexiconVersion { langs, number: 0 }..=LexiconVersion { langs, number: u32::MAX });
        all.last().map_or(LexiconVersion { langs, number: 0 }, |(version, _)| *version)
    }

    /// Gives, for each language pair that has a version or a pin, the version to score with.
    pub fn in_use(&self) -> impl Iterator<Item = LexiconVersion> {
        let mut numbers: BTreeMap<_, _> =
            self.manifests.keys().map(|version| (version.langs, version.number)).collect();
        numbers.extend(&self.pins);
        numbers.into_iter().map(|(langs, number)| LexiconVersion { langs, number })
    }

    /// The versions that are neither pinned nor among the `keep` newest of their language pair.
    pub fn older_than_newest(&self, keep: NonZeroUsize) -> Vec<LexiconVersion> {
        let versions: Vec<LexiconVersion> = self.manifests.keys().copied().collect();
        let by_lang_pair = versions.chunk_by(|one, next| one.langs == next.langs);
        let older = by_lang_pair.flat_map(|versions| &versions[..versions.len().saturating_sub(keep.get())]);
        older.copied().filter(|version| self.pins.get(&version.langs) != Some(&version.number)).collect()
    }

    pub fn has(&self, version: LexiconVersion) -> bool {
        version.number == 0 || self.manifests.contains_key(&version)
    }

    /// Puts the counts of a version together from its pieces, and halts if that cannot be done.
    pub fn load(&self, scanner: &TopicScanner, version: LexiconVersion) -> Result<LexiconCounts> {
        if version.number == 0 {
            return Ok(Learner::new(version.langs).counts());
        }
        let mut packed = None;
        if let Some(&Manifest { place: (partition, hint), pieces, .. }) = self.manifests.get(&version) {
            let end = scanner.end(Topic::Models, partition)?;
            packed = gather_pieces(scanner, version, pieces, partition, hint..end)?;
            if packed.is_none() {
                // A copy of the topic has other offsets.
                packed = gather_pieces(scanner, version, pieces, partition, 0..end)?;
            }
        }
        packed.context("pieces of it are missing").and_then(|bytes| LexiconCounts::read(&bytes)).map_err(
            |error| {
                let advice = "Bring the models topic back from a copy, or delete it to learn from the start";
                Halt(format!("cannot load {version}: {error:#}. {advice}")).into()
            },
        )
    }
}
