//! Rebuilds a partition's state from its journal, and refuses a journal that is not the one which
//! the outputs came from.

use std::ops::Range;

use anyhow::Result;
use bitextd_core::weigh::Weigher;
use rdkafka::message::BorrowedMessage;

use crate::kafka::client::TopicScanner;
use crate::kafka::failpoint;
use crate::kafka::halt::halt;
use crate::kafka::roles::assignment::Assignment;
use crate::kafka::topics::home::{check_partition_count, home_partition};
use crate::kafka::topics::journal::read_journal;
use crate::kafka::topics::scored::PublishedPair;
use crate::kafka::topics::waiting::WaitingCommands;
use crate::settings::Topic;
use crate::telemetry::Role;

const REPLAY_ADVICE: &str =
    "Bring it back from a copy, or replay the input into a new topics.prefix, as docs/delivery.md describes";

pub struct Restored {
    pub next_offset: i64,
    /// This is false if the journal is new, or if its head or the group's offset is out of date.
    pub is_head_current: bool,
    /// The commands that may have been in what retention has removed from `candidates`.
    pub possibly_lost: WaitingCommands,
    /// The offsets whose lessons are to be learnt again.
    pub unsaved: Option<Range<i64>>,
}

/// The caller must hold the partition's transactional id.
pub fn restore_partition(assignment: &Assignment, partition: i32, weigher: &mut Weigher) -> Result<Restored> {
    let cluster = &assignment.cluster;
    let journal = cluster.topic_name(Topic::Journal);
    let candidates = cluster.topic_name(Topic::Candidates);
    let scanner = TopicScanner::new(cluster, Role::Weigh)?;
    // The offsets, and later the outputs, are looked at before the last read of the journal. Then a
    // member that has fenced this one meanwhile can only make the journal seem ahead of them, which is
    // no fault.
    let committed = scanner.committed_offset(partition)?;
    failpoint::reach(Role::Weigh, "taken");
    let mut summary = read_journal(cluster, &scanner, partition, weigher)?;
    if summary.next_offset.is_none()
        && (committed.is_some() || outputs_exist(assignment, &scanner, partition)?)
    {
        summary = read_journal(cluster, &scanner, partition, weigher)?;
        if summary.next_offset.is_none() {
            halt!(
                "{journal}/{partition} is empty, but its partition has been worked on: the journal is lost. {REPLAY_ADVICE}"
            );
        }
    }
    if let Some(before) = summary.partitions {
        check_partition_count(cluster, before, &assignment.layout)?;
    }
    let head = summary.next_offset.unwrap_or(0);
    if let Some(committed) = committed.filter(|committed| *committed > head) {
        let group = cluster.group_id(Role::Weigh);
        halt!(
            "{journal}/{partition} ends at offset {head} of {candidates}, but the group {group} is at {committed}. If the \
             group's offsets were moved by hand, delete the group. Otherwise the journal has lost its end. {REPLAY_ADVICE}"
        );
    }
    let Some(next_offset) = scanner.resume_at(partition, head)? else {
        halt!(
            "{candidates}/{partition} ends before offset {head}, where its journal is: it was made anew. {REPLAY_ADVICE}"
        );
    };
    failpoint::reach(Role::Weigh, "restored");
    Ok(Restored {
        next_offset,
        is_head_current: summary.next_offset == Some(next_offset) && committed == Some(next_offset),
        possibly_lost: if next_offset > head { summary.waiting } else { WaitingCommands::default() },
        unsaved: summary.unsaved.map(|from| from..head),
    })
}

/// Says whether any published pair has its home in this partition.
/// A partition writes its head before anything else, so this runs on new topics or after a loss.
fn outputs_exist(assignment: &Assignment, scanner: &TopicScanner, partition: i32) -> Result<bool> {
    let count = assignment.layout.partitions(Topic::Candidates);
    for topic in [Topic::Scored, Topic::Rejected] {
        for scanned in 0..assignment.layout.partitions(topic) {
            let is_ours = |message: &BorrowedMessage<'_>| {
                PublishedPair::read(message)
                    .is_some_and(|pair| home_partition(pair.langs(), count) == partition)
            };
            if scanner.has_record(topic, scanned, is_ours)? {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
