//! Cuts a version's counts into pieces that fit the topic, and puts them together again.

use std::ops::{ControlFlow, Range};
use std::time::{SystemTime, UNIX_EPOCH};

use anyhow::Result;
use bitextd_core::learn::{LexiconCounts, LexiconVersion};
use rdkafka::Message as _;

use super::entry::{INDEX_PARTITION, IndexEntry, Manifest};
use crate::kafka::client::{OutgoingMessage, TopicLayout, TopicReader, TopicScanner};
use crate::settings::Topic;

const MAX_PIECE_BYTES: usize = 512 << 10;
/// What a piece's key takes at most.
const KEY_BYTES: usize = 32;

/// Returns `None` unless all the pieces are at those offsets.
pub fn gather_pieces(
    scanner: &TopicScanner,
    version: LexiconVersion,
    pieces: usize,
    partition: i32,
    offsets: Range<i64>,
) -> Result<Option<Vec<u8>>> {
    let mut packed = Vec::new();
    let mut found = 0;
    let whole = scanner.scan(Topic::Models, partition, offsets, |piece| {
        if piece.key() == Some(format!("{version}/{found}").as_bytes()) {
            packed.extend(piece.payload().unwrap_or_default());
            found += 1;
        }
        Ok(if found == pieces { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    })?;
    Ok(whole.then_some(packed))
}

/// Makes the messages that publish `counts` as version `number`. They belong in one transaction.
pub fn version_messages(
    reader: &TopicReader,
    layout: &TopicLayout,
    counts: &LexiconCounts,
    number: u32,
    covers: i64,
    back_to: Option<u32>,
) -> Result<Vec<OutgoingMessage>> {
    let version = LexiconVersion { langs: counts.langs, number };
    let partition = layout.partitions(Topic::Models) - 1;
    let place = (partition, reader.watermarks(Topic::Models, partition)?.stable_end);
    let size = MAX_PIECE_BYTES.min(layout.usable_bytes(Topic::Models) - KEY_BYTES);
    let piece = |(index, bytes): (usize, &[u8])| {
        OutgoingMessage::new(Topic::Models, format!("{version}/{index}"), bytes.to_vec())
            .in_partition(partition)
    };
    let mut messages: Vec<_> = counts.write().chunks(size).enumerate().map(piece).collect();
    let time = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_secs();
    let manifest = Manifest {
        lessons: counts.training_pair_count(),
        covers,
        time,
        back_to,
        place,
        pieces: messages.len(),
    };
    messages.push(IndexEntry::Version { version, manifest }.into_message());
    Ok(messages)
}

/// Makes the messages that delete a version. They belong in one transaction.
pub fn version_tombstones(version: LexiconVersion, manifest: &Manifest) -> Vec<OutgoingMessage> {
    let tombstone = |key: String, partition| OutgoingMessage {
        value: None,
        ..OutgoingMessage::new(Topic::Models, key, Vec::new()).in_partition(partition)
    };
    let pieces = (0..manifest.pieces).map(|index| tombstone(format!("{version}/{index}"), manifest.place.0));
    std::iter::once(tombstone(version.to_string(), INDEX_PARTITION)).chain(pieces).collect()
}
