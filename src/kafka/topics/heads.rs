//! Reads the head of each partition of the journal, which lies at its end, without restoring anything.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use anyhow::Result;
use bitextd_core::weigh::HeadSummary;
use rdkafka::Message as _;

use crate::kafka::client::{Cluster, TopicScanner};
use crate::kafka::halt::is_halt;
use crate::settings::Topic;
use crate::telemetry::Event;

/// Aborted transactions and copies of commands may follow the head, so the search goes back in steps.
const FIRST_SEARCH_OFFSETS: i64 = 16;

/// A partition that has never been worked on has no head.
pub type Heads = BTreeMap<i32, HeadSummary>;

/// The journal must exist. A user who may not read it gets a warning, and no heads.
pub fn read_heads(cluster: &Cluster, scanner: &TopicScanner) -> Result<Heads> {
    let read_all = || {
        let mut heads = Heads::new();
        for partition in 0..scanner.partitions(Topic::Journal)? {
            heads.extend(read_head(scanner, partition)?.map(|head| (partition, head)));
        }
        Ok(heads)
    };
    read_all().or_else(|error: anyhow::Error| {
        if !is_halt(&error) {
            return Err(error);
        }
        let advice = &format!("without the journal, a lost or trimmed topic goes unnoticed: {error:#}");
        cluster.emit(Event::Misconfigured { advice });
        Ok(Heads::new())
    })
}

/// Entries that cannot be read are passed over. The weigh role's restore refuses those.
fn read_head(scanner: &TopicScanner, partition: i32) -> Result<Option<HeadSummary>> {
    let watermarks = scanner.watermarks(Topic::Journal, partition)?;
    let mut end = watermarks.stable_end;
    let mut span = FIRST_SEARCH_OFFSETS;
    let mut head = None;
    while head.is_none() && end > watermarks.first {
        let start = watermarks.first.max(end - span);
        scanner.scan(Topic::Journal, partition, start..end, |entry| {
            if let Ok(Some(later)) = HeadSummary::read(entry.key().unwrap_or_default(), entry.payload()) {
                head = Some(later);
            }
            Ok(ControlFlow::Continue(()))
        })?;
        end = start;
        span = span.saturating_mul(16);
    }
    Ok(head)
}
