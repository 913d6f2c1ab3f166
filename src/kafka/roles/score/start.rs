//! Where the score role goes on. It never guesses: a guess would repeat or skip input.

use std::collections::BTreeSet;

use anyhow::Result;
use bitextd_core::language::LangPair;
use rdkafka::Message as _;
use rdkafka::message::BorrowedMessage;

use super::note::OffsetNote;
use crate::kafka::acceptance::Acceptance;
use crate::kafka::client::{Offsets, TopicReader, TopicScanner, header_text};
use crate::kafka::halt::halt;
use crate::kafka::roles::assignment::Assignment;
use crate::kafka::roles::start_offset::start_offset;
use crate::kafka::topics::candidates::Command;
use crate::kafka::topics::change::TopicChange;
use crate::kafka::topics::dead::ORIGIN_HEADER;
use crate::kafka::topics::home::check_partition_count;
use crate::settings::Topic;
use crate::telemetry::Role;

#[derive(Default)]
pub struct StartingPoint {
    pub offsets: Offsets,
    /// Those of the offsets that differ from the group's. They are committed first of all.
    pub uncommitted: Offsets,
    pub language_pairs: BTreeSet<LangPair>,
}

const START_ADVICE: &str = "Run once with `--start earliest` to read the input again (pairs that were kept come out as \
    duplicates), or with `--start latest` to skip it; or set the offsets with kafka-consumer-groups.sh";

/// Reads the group's offsets, and halts if they do not agree with the topics.
pub fn find_starting_point(assignment: &Assignment, reader: &TopicReader) -> Result<StartingPoint> {
    let cluster = &assignment.cluster;
    let start = assignment.daemon.overrides.start;
    let raw = cluster.topic_name(Topic::Raw);
    let group = cluster.group_id(Role::Score);
    let all_partitions = || 0..assignment.layout.partitions(Topic::Raw);
    let mut committed = reader.committed(all_partitions())?;
    if committed.is_empty() && start.is_none() && outputs_exist(assignment)? {
        // Another member may have made them a moment ago.
        committed = reader.committed(all_partitions())?;
        if committed.is_empty() {
            halt!(
                "there are outputs, but the group {group} has no offsets for {raw}: they expired or were deleted. {START_ADVICE}"
            );
        }
    }
    let mut found = StartingPoint::default();
    for note in committed.values().filter_map(|offset| OffsetNote::parse(&offset.note)) {
        check_candidates_id(assignment, &note)?;
        check_partition_count(cluster, note.partitions, &assignment.layout)?;
        found.language_pairs.extend(note.language_pairs);
    }
    for &partition in &assignment.partitions {
        let stored = committed.get(&partition).map(|offset| offset.next_offset);
        let offset = start_offset(assignment, reader, Role::Score, partition, stored, START_ADVICE)?;
        found.offsets.insert(partition, offset);
        // A new note takes the place of one that names another `candidates`.
        if stored != Some(offset) || assignment.daemon.overrides.accepts(Acceptance::NewTopics) {
            found.uncommitted.insert(partition, offset);
        }
    }
    Ok(found)
}

/// The journal cannot tell of this while no weigh role has run.
fn check_candidates_id(assignment: &Assignment, note: &OffsetNote) -> Result<()> {
    let facts = assignment.daemon.topic_facts();
    let ids = note.candidates_id.as_deref().zip(facts.id(Topic::Candidates));
    if ids.is_some_and(|(before, now)| before != now)
        && !assignment.daemon.overrides.accepts(Acceptance::NewTopics)
    {
        halt!("{}", TopicChange::Remade(Topic::Candidates).describe_with_remedy(&assignment.cluster.topics));
    }
    Ok(())
}

/// Says whether any input has been processed. Withdrawals do not count: they may be carried over before
/// the first run. Nor do the dead letters of the pair role, which may have started first.
fn outputs_exist(assignment: &Assignment) -> Result<bool> {
    let scanner = TopicScanner::new(&assignment.cluster, Role::Score)?;
    let page_topics = [Topic::Pages, Topic::Extracted].map(|topic| assignment.cluster.topic_name(topic));
    let raw = assignment.cluster.topic_name(Topic::Raw);
    let is_of_pair_role = |message: &BorrowedMessage<'_>| {
        let origin = header_text(message, ORIGIN_HEADER);
        origin
            .split_once('/')
            .is_some_and(|(topic, _)| topic != raw && page_topics.iter().any(|name| name == topic))
    };
    for topic in [Topic::Scored, Topic::Rejected, Topic::Dead, Topic::Candidates] {
        for partition in 0..assignment.layout.partitions(topic) {
            let is_output = |message: &BorrowedMessage<'_>| {
                Command::decode(message.payload().unwrap_or_default()).is_none() && !is_of_pair_role(message)
            };
            if scanner.has_record(topic, partition, is_output)? {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
