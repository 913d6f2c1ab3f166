//! Rebuilds a partition's state from its journal, and refuses a journal that is not the one which
//! the outputs came from.

use std::ops::{ControlFlow, Range};

use anyhow::Result;
use bitextd_core::weigh::{JournalError, Weigher};
use rdkafka::message::{BorrowedMessage, Message as _};

use crate::kafka::client::{Cluster, Halt, Message, Scanner, halt};
use crate::kafka::failpoint;
use crate::kafka::group::Shift;
use crate::kafka::topics::{REPARTITIONED, Topic, home};
use crate::kafka::withdraw::Published;
use crate::telemetry::{Event, Role};

/// Keys that start with this byte are the daemon's. A later release may add more.
const DAEMON_KEYS: u8 = 0xff;
/// Its value is the partition count of `candidates`, in decimal digits.
const PARTITIONS_KEY: &[u8] = b"\xffpartitions";
/// Its value is the offset in `candidates` of the oldest lesson that no version has, in decimal digits.
const UNSAVED_KEY: &[u8] = b"\xffunsaved";
const BETWEEN_REPORTS: i64 = 50_000;

const REPLAY: &str =
    "Bring it back from a copy, or replay the input into a new topics.prefix, as docs/delivery.md describes";

pub struct Restored {
    pub next_offset: i64,
    /// There if the journal is new or its head is out of date. It goes into a first transaction.
    pub to_write: Option<Message>,
    /// The offsets whose lessons are to be learnt again.
    pub unsaved: Option<Range<i64>>,
}

/// What a journal partition says beside the weigher's state.
pub struct Journal {
    pub next_offset: Option<i64>,
    partitions: Option<i32>,
    unsaved: Option<i64>,
}

pub fn unsaved_entry(partition: i32, offset: Option<i64>) -> Message {
    let value = offset.map(|offset| offset.to_string().into());
    Message { value, ..Message::new(Topic::Journal, UNSAVED_KEY, Vec::new()).to(partition) }
}

fn number<T: std::str::FromStr>(entry: &BorrowedMessage<'_>) -> Option<T> {
    entry.payload_view::<str>()?.ok()?.parse().ok()
}

/// Gives every committed entry to the weigher, and checks the result against the head.
pub fn read_journal(
    cluster: &Cluster,
    scanner: &Scanner,
    partition: i32,
    weigher: &mut Weigher,
) -> Result<Journal> {
    let name = cluster.name(Topic::Journal);
    let unusable = |error: JournalError| Halt(format!("{name}/{partition}: {error}"));
    let total = scanner.end(Topic::Journal, partition)?;
    cluster.emit(Event::Restoring { partition, done: 0, total });
    let (mut partitions, mut unsaved, mut reported) = (None, None, 0);
    scanner.scan(Topic::Journal, partition, 0..total, |entry| {
        match entry.key().unwrap_or_default() {
            PARTITIONS_KEY => partitions = number(entry),
            UNSAVED_KEY => unsaved = number(entry),
            [DAEMON_KEYS, ..] => {}
            key => weigher.restore(key, entry.payload()).map_err(unusable)?,
        }
        failpoint::reach(Role::Weigh, "restoring");
        if entry.offset() - reported >= BETWEEN_REPORTS {
            reported = entry.offset();
            cluster.emit(Event::Restoring { partition, done: reported, total });
        }
        Ok(ControlFlow::Continue(()))
    })?;
    Ok(Journal { next_offset: weigher.finish_restore().map_err(unusable)?, partitions, unsaved })
}

/// The caller holds the partition's transactional id.
pub fn restore(shift: &Shift, partition: i32, weigher: &mut Weigher) -> Result<Restored> {
    let (cluster, count) = (&shift.cluster, shift.layout.partitions(Topic::Candidates));
    let (journal, candidates) = (cluster.name(Topic::Journal), cluster.name(Topic::Candidates));
    let scanner = Scanner::new(cluster, Role::Weigh)?;
    // These are looked at before the journal. Then a member that has fenced this one meanwhile can
    // only make the journal seem ahead of them, which is no fault.
    let committed = scanner.committed([partition].into_iter())?.get(&partition).map(|(offset, _)| *offset);
    failpoint::reach(Role::Weigh, "taken");
    let mut read = read_journal(cluster, &scanner, partition, weigher)?;
    if read.next_offset.is_none() && (committed.is_some() || outputs_exist(shift, &scanner, partition)?) {
        read = read_journal(cluster, &scanner, partition, weigher)?;
        if read.next_offset.is_none() {
            halt!(
                "{journal}/{partition} is empty, but its partition has been worked on: the journal is lost. {REPLAY}"
            );
        }
    }
    if let Some(before) = read.partitions.filter(|before| *before != count) {
        halt!("{candidates} had {before} partitions and now has {count}. {REPARTITIONED}");
    }
    let head = read.next_offset.unwrap_or(0);
    if let Some(committed) = committed.filter(|committed| *committed > head) {
        let group = cluster.group(Role::Weigh);
        halt!(
            "{journal}/{partition} ends at offset {head} of {candidates}, but the group {group} is at {committed}. If the \
             group's offsets were moved by hand, delete the group. Otherwise the journal has lost its end. {REPLAY}"
        );
    }
    let Some(next_offset) = scanner.resume_at(partition, head)? else {
        halt!(
            "{candidates}/{partition} ends before offset {head}, where its journal is: it was made anew. {REPLAY}"
        );
    };
    failpoint::reach(Role::Weigh, "restored");
    let is_current = read.next_offset == Some(next_offset) && committed == Some(next_offset);
    let entry = Message::new(Topic::Journal, PARTITIONS_KEY, count.to_string().into()).to(partition);
    Ok(Restored {
        next_offset,
        to_write: (!is_current).then_some(entry),
        unsaved: read.unsaved.map(|from| from..head),
    })
}

/// A partition writes its head before anything else, so this runs on new topics or after a loss.
fn outputs_exist(shift: &Shift, scanner: &Scanner, partition: i32) -> Result<bool> {
    let count = shift.layout.partitions(Topic::Candidates);
    for topic in [Topic::Scored, Topic::Rejected] {
        for scanned in 0..shift.layout.partitions(topic) {
            let (first, end) = scanner.watermarks(topic, scanned)?;
            let found = scanner.scan(topic, scanned, first..end, |message| {
                let ours =
                    Published::read(message).is_some_and(|pair| home(pair.langs(), count) == partition);
                Ok(if ours { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
            })?;
            if found {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
