//! Where a role that holds no state goes on in a partition of its input.

use anyhow::Result;

use super::assignment::Assignment;
use super::state::StartPosition;
use crate::kafka::client::{TopicReader, input_topic};
use crate::kafka::halt::halt;
use crate::telemetry::Role;

/// `stored` is the group's offset, which is used wherever the partition reaches it. One that lies past the end
/// halts the daemon with `advice`, unless the operator has said where to start.
pub fn start_offset(
    assignment: &Assignment,
    reader: &TopicReader,
    role: Role,
    partition: i32,
    stored: Option<i64>,
    advice: &str,
) -> Result<i64> {
    if let Some(stored) = stored
        && let Some(resumed) = reader.resume_at(partition, stored)?
    {
        return Ok(resumed);
    }
    let topic = input_topic(role);
    Ok(match (assignment.daemon.overrides.start, stored) {
        (Some(StartPosition::Earliest), _) => reader.watermarks(topic, partition)?.first,
        (Some(StartPosition::Latest), _) => reader.watermarks(topic, partition)?.stable_end,
        // This reports what retention removed before the first run.
        (None, None) => reader.resume_at(partition, 0)?.unwrap_or(0),
        (None, Some(offset)) => {
            let group = assignment.cluster.group_id(role);
            let input = assignment.cluster.topic_name(topic);
            halt!(
                "the group {group} is at offset {offset} of {input}/{partition}, past its end: the topic was made \
                 anew. {advice}"
            )
        }
    })
}
