//! Where a partition of `pages` goes on. As in the score role, that is never guessed.

use anyhow::Result;

use crate::kafka::client::{TopicReader, TopicScanner};
use crate::kafka::halt::halt;
use crate::kafka::roles::assignment::Assignment;
use crate::kafka::roles::state::StartPosition;
use crate::settings::Topic;
use crate::telemetry::Role;

const START_ADVICE: &str = "Run once with `--start earliest` to read the pages again, or with `--start latest` to skip \
    them; or set the offsets with kafka-consumer-groups.sh";

/// The caller must hold the partition's transactional id.
pub fn find_next_offset(assignment: &Assignment, reader: &TopicReader) -> Result<i64> {
    let cluster = &assignment.cluster;
    let partition = assignment.partitions[0];
    let start = assignment.daemon.overrides.start;
    let pages = cluster.topic_name(Topic::Pages);
    let group = cluster.group_id(Role::Extract);
    let stored = reader.committed([partition].into_iter())?.get(&partition).map(|offset| offset.next_offset);
    // The outputs are looked at first, since another member may make both them and its offset meanwhile.
    if stored.is_none()
        && start.is_none()
        && outputs_exist(assignment)?
        && reader.committed(0..assignment.layout.partitions(Topic::Pages))?.is_empty()
    {
        halt!(
            "pages have been extracted, but the group {group} has no offsets for {pages}: they expired or were deleted. {START_ADVICE}"
        );
    }
    let resumed = stored.map(|offset| reader.resume_at(partition, offset)).transpose()?.flatten();
    Ok(match (resumed, stored, start) {
        (Some(offset), ..) => offset,
        (None, Some(offset), None) => halt!(
            "the group {group} is at offset {offset} of {pages}/{partition}, past its end: the topic was made anew. {START_ADVICE}"
        ),
        (None, _, Some(StartPosition::Latest)) => reader.watermarks(Topic::Pages, partition)?.stable_end,
        (None, None, None) => reader.resume_at(partition, 0)?.unwrap_or(0),
        (None, ..) => reader.watermarks(Topic::Pages, partition)?.first,
    })
}

fn outputs_exist(assignment: &Assignment) -> Result<bool> {
    let scanner = TopicScanner::new(&assignment.cluster, Role::Extract)?;
    for partition in 0..assignment.layout.partitions(Topic::Extracted) {
        if scanner.has_record(Topic::Extracted, partition, |_| true)? {
            return Ok(true);
        }
    }
    Ok(false)
}
