//! Where a partition of `pages` goes on. As in the score role, that is never guessed.

use anyhow::Result;

use crate::kafka::client::{TopicReader, TopicScanner};
use crate::kafka::halt::halt;
use crate::kafka::roles::assignment::Assignment;
use crate::kafka::roles::start_offset::start_offset;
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
    let stored = reader.committed_offset(partition)?;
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
    start_offset(assignment, reader, Role::Extract, partition, stored, START_ADVICE)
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
