//! Rebuilds the pages of a partition from `held`, and refuses a topic that has lost them.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use anyhow::Result;
use bitextd_core::pages::HeldPages;
use rdkafka::Message as _;

use crate::kafka::client::TopicScanner;
use crate::kafka::failpoint;
use crate::kafka::halt::halt;
use crate::kafka::roles::assignment::Assignment;
use crate::kafka::topics::pages::{HeldEntry, read_held_entry};
use crate::settings::Topic;
use crate::telemetry::Role;

const AFRESH_ADVICE: &str = "docs/pages.md says how to start the pair role afresh";

/// Gives the pages, and the next offset of `extracted`. The caller must hold the partition's transactional id.
pub fn restore_pages(assignment: &Assignment, scanner: &TopicScanner) -> Result<(HeldPages, i64)> {
    let cluster = &assignment.cluster;
    let partition = assignment.partitions[0];
    let held = format!("{}/{partition}", cluster.topic_name(Topic::Held));
    let extracted = format!("{}/{partition}", cluster.topic_name(Topic::Extracted));
    // The offset is looked at first. Then a member that has fenced this one meanwhile can only make the head
    // seem ahead of it, which is no fault.
    let committed = scanner.committed_offset(partition)?;

    let mut pages = BTreeMap::new();
    let mut head = 0;
    scanner.scan(Topic::Held, partition, 0..scanner.end(Topic::Held, partition)?, |entry| {
        let origin = || format!("{held}/{}", entry.offset());
        match read_held_entry(entry.key().unwrap_or_default(), entry.payload(), origin)? {
            HeldEntry::Head { next_offset } => head = next_offset,
            HeldEntry::Page(number, Some(page)) => drop(pages.insert(number, *page)),
            HeldEntry::Page(number, None) => drop(pages.remove(&number)),
        }
        failpoint::reach(Role::Pair, "restoring");
        Ok(ControlFlow::Continue(()))
    })?;

    if let Some(committed) = committed.filter(|committed| *committed > head) {
        let group = cluster.group_id(Role::Pair);
        halt!(
            "{held} ends at offset {head} of {extracted}, but the group {group} is at {committed}. If the group's offsets \
             were moved by hand, delete the group. Otherwise waiting pages are lost, and {AFRESH_ADVICE}"
        );
    }
    let Some(next_offset) = scanner.resume_at(partition, head)? else {
        halt!("{extracted} ends before offset {head}, where {held} is: it was made anew. {AFRESH_ADVICE}");
    };
    Ok((HeldPages::restore(assignment.daemon.settings.pages.clone(), pages), next_offset))
}
