//! `scored` and `weights` up to frozen offsets, to be read while the daemon goes on writing.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use anyhow::{Context as _, Result};
use bitextd_core::record::PairId;
use rdkafka::Message as _;
use rdkafka::message::BorrowedMessage;

use crate::kafka::client::{Cluster, TopicScanner, input_topic};
use crate::kafka::topics::candidates::{Command, pending_commands};
use crate::kafka::topics::scored::find_banned_pairs;
use crate::kafka::topics::weights::{Revision, describe_origin};
use crate::settings::Topic;
use crate::telemetry::Role;

pub struct Snapshot {
    cluster: Cluster,
    scanner: TopicScanner,
    ends: BTreeMap<String, Vec<i64>>,
    /// These pairs are withdrawn, but not yet marked on `weights`, because the weigh role is down or behind.
    withdrawn: Vec<PairId>,
}

impl Snapshot {
    /// The snapshot holds everything that was committed before the call.
    pub fn freeze(cluster: &Cluster) -> Result<Snapshot> {
        cluster.wait_until_reachable()?;
        let scanner = TopicScanner::new(cluster, Role::Weigh)?;
        let scored = scanner.ends(Topic::Scored)?;
        // A command that is no longer pending is in `weights` by the time that is frozen.
        let mut withdrawn = Vec::new();
        for command in pending_commands(&scanner)? {
            match command {
                Command::Published { ids, .. } => withdrawn.extend(ids),
                Command::Rollback(_) => {}
                Command::Ban { ban, searched } => {
                    let found = find_banned_pairs(&scanner, &[ban], &searched, &scored)?;
                    withdrawn.extend(found.into_values().flatten());
                }
            }
        }
        let ends = [(Topic::Scored, scored), (Topic::Weights, scanner.ends(Topic::Weights)?)];
        let ends = ends.into_iter().map(|(topic, ends)| (cluster.topic_name(topic), ends)).collect();
        Ok(Snapshot { cluster: cluster.clone(), scanner, ends, withdrawn })
    }

    /// Says whether the daemon has input that it is not through with.
    pub fn is_behind(cluster: &Cluster) -> Result<bool> {
        for role in [Role::Score, Role::Weigh] {
            let scanner = TopicScanner::new(cluster, role)?;
            let input = input_topic(role);
            let partitions = 0..scanner.partitions(input)?;
            let committed = scanner.committed(partitions.clone())?;
            for partition in partitions {
                // Only a record counts: the last offsets may be the markers of transactions.
                let next = committed.get(&partition).map_or(0, |offset| offset.next_offset);
                let end = scanner.watermarks(input, partition)?.stable_end;
                if scanner.scan(input, partition, next..end, |_| Ok(ControlFlow::Break(())))? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Gives the end of each partition of the two topics, by their names.
    pub fn offsets(&self) -> &BTreeMap<String, Vec<i64>> {
        &self.ends
    }

    /// Gives every revision, and then one for each pair whose withdrawal is still pending.
    pub fn weights(&self, mut visit: impl FnMut(PairId, Revision) -> Result<()>) -> Result<()> {
        self.scan_frozen(Topic::Weights, |message| {
            Revision::read(message).and_then(|(id, revision)| visit(id, revision))
        })?;
        let withdrawal = Revision { weight: 0.0, rev: u64::MAX, withdrawn: true };
        self.withdrawn.iter().try_for_each(|id| visit(*id, withdrawal))
    }

    /// Gives each record's JSON, partition after partition, so always in the same order.
    pub fn scored(&self, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.scan_frozen(Topic::Scored, |message| {
            visit(message.payload().unwrap_or_default()).with_context(|| describe_origin(message))
        })
    }

    fn scan_frozen(&self, topic: Topic, visit: impl FnMut(&BorrowedMessage<'_>) -> Result<()>) -> Result<()> {
        self.scanner.scan_topic(topic, &[], &self.ends[&self.cluster.topic_name(topic)], visit)
    }
}
