//! The `journal` topic: the daemon's own entries in it, and reading a partition into a weigher.

use std::ops::ControlFlow;

use anyhow::Result;
use bitextd_core::weigh::{JournalError, Weigher};
use rdkafka::Message as _;
use rdkafka::message::BorrowedMessage;

use super::waiting::WaitingCommands;
use crate::kafka::client::{Cluster, OutgoingMessage, TopicScanner};
use crate::kafka::failpoint;
use crate::kafka::halt::Halt;
use crate::settings::Topic;
use crate::telemetry::{Event, Role};

/// Keys that start with this byte are the daemon's. A later release may add more.
const DAEMON_KEY_PREFIX: u8 = 0xff;
/// Its value is the partition count of `candidates`, in decimal digits.
const PARTITIONS_KEY: &[u8] = b"\xffpartitions";
/// Its value is the offset in `candidates` of the oldest lesson that no version has, in decimal digits.
const UNSAVED_KEY: &[u8] = b"\xffunsaved";
const OFFSETS_BETWEEN_REPORTS: i64 = 50_000;

/// What a journal partition says beside the weigher's state.
pub struct JournalSummary {
    /// The offset of `candidates` that the head names. An empty journal has none.
    pub next_offset: Option<i64>,
    /// The partition count of `candidates` when the journal was written.
    pub partitions: Option<i32>,
    /// The offset of the oldest lesson that no version has.
    pub unsaved: Option<i64>,
    pub waiting: WaitingCommands,
}

/// Says whether the entry is the daemon's own, and so none of the weigher's.
pub fn is_daemon_key(key: &[u8]) -> bool {
    key.first() == Some(&DAEMON_KEY_PREFIX)
}

pub fn partition_count_entry(partition: i32, count: i32) -> OutgoingMessage {
    OutgoingMessage::new(Topic::Journal, PARTITIONS_KEY, count.to_string().into()).in_partition(partition)
}

/// With no offset, the entry is a tombstone.
pub fn unsaved_lessons_entry(partition: i32, offset: Option<i64>) -> OutgoingMessage {
    let value = offset.map(|offset| offset.to_string().into());
    OutgoingMessage {
        value,
        ..OutgoingMessage::new(Topic::Journal, UNSAVED_KEY, Vec::new()).in_partition(partition)
    }
}

fn decimal_value<T: std::str::FromStr>(entry: &BorrowedMessage<'_>) -> Option<T> {
    entry.payload_view::<str>()?.ok()?.parse().ok()
}

/// Gives every committed entry to the weigher, and checks the result against the head.
pub fn read_journal(
    cluster: &Cluster,
    scanner: &TopicScanner,
    partition: i32,
    weigher: &mut Weigher,
) -> Result<JournalSummary> {
    let name = cluster.topic_name(Topic::Journal);
    let unusable = |error: JournalError| Halt(format!("{name}/{partition}: {error}"));
    let total = scanner.end(Topic::Journal, partition)?;
    cluster.emit(Event::Restoring { partition, done: 0, total });
    let mut partitions = None;
    let mut unsaved = None;
    let mut waiting = WaitingCommands::default();
    let mut reported = 0;
    scanner.scan(Topic::Journal, partition, 0..total, |entry| {
        match entry.key().unwrap_or_default() {
            PARTITIONS_KEY => partitions = decimal_value(entry),
            UNSAVED_KEY => unsaved = decimal_value(entry),
            key if is_daemon_key(key) => waiting.restore(entry),
            key => weigher.restore(key, entry.payload()).map_err(unusable)?,
        }
        failpoint::reach(Role::Weigh, "restoring");
        if entry.offset() - reported >= OFFSETS_BETWEEN_REPORTS {
            reported = entry.offset();
            cluster.emit(Event::Restoring { partition, done: reported, total });
        }
        Ok(ControlFlow::Continue(()))
    })?;
    Ok(JournalSummary {
        next_offset: weigher.finish_restore().map_err(unusable)?,
        partitions,
        unsaved,
        waiting,
    })
}
