//! `scored` and `weights` up to frozen offsets, to be read while the daemon goes on writing.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use anyhow::{Context as _, Result};
use bitextd_core::record::PairId;
use rdkafka::Message as _;
use rdkafka::message::BorrowedMessage;
use serde::Deserialize;

use super::candidates::Command;
use super::client::{Cluster, Scanner};
use super::topics::Topic;
use super::withdraw::pending;
use crate::telemetry::Role;

/// A record of the `weights` topic.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub struct Revision {
    pub weight: f32,
    pub rev: u64,
    #[serde(default)]
    pub withdrawn: bool,
}

impl Revision {
    pub(super) fn read(message: &BorrowedMessage<'_>) -> Result<(PairId, Revision)> {
        let id = message.key_view::<str>().and_then(|key| key.ok()?.parse().ok());
        let revision = message.payload().and_then(|json| serde_json::from_slice(json).ok());
        id.zip(revision).with_context(|| format!("{} is not a weight of a pair", place(message)))
    }
}

fn place(message: &BorrowedMessage<'_>) -> String {
    format!("the record at {}/{}/{}", message.topic(), message.partition(), message.offset())
}

pub struct Snapshot {
    cluster: Cluster,
    scanner: Scanner,
    ends: BTreeMap<String, Vec<i64>>,
    /// Withdrawn, but not yet marked on `weights`, because the weigh role is down or behind.
    withdrawn: Vec<PairId>,
}

impl Snapshot {
    /// Holds everything that was committed before the call.
    pub fn freeze(cluster: &Cluster) -> Result<Snapshot> {
        cluster.connect(&cluster.probe()?)?;
        let scanner = Scanner::new(cluster, Role::Weigh)?;
        let scored = scanner.ends(Topic::Scored)?;
        // A command that is no longer pending is in `weights` by the time that is frozen.
        let mut withdrawn = Vec::new();
        for command in pending(&scanner)? {
            match command {
                Command::Published { ids, .. } => withdrawn.extend(ids),
                Command::Rollback(_) => {}
                Command::Ban { ban, searched } => {
                    let found = super::withdraw::search(&scanner, &[ban], &searched, &scored)?;
                    withdrawn.extend(found.into_values().flatten());
                }
            }
        }
        let ends = [(Topic::Scored, scored), (Topic::Weights, scanner.ends(Topic::Weights)?)];
        let ends = ends.into_iter().map(|(topic, ends)| (cluster.name(topic), ends)).collect();
        Ok(Snapshot { cluster: cluster.clone(), scanner, ends, withdrawn })
    }

    /// Whether the daemon has input that it is not through with.
    pub fn is_behind(cluster: &Cluster) -> Result<bool> {
        for role in [Role::Score, Role::Weigh] {
            let (scanner, input) = (Scanner::new(cluster, role)?, Topic::input_of(role));
            let partitions = 0..scanner.partitions(input)?;
            let done = scanner.committed(partitions.clone())?;
            for partition in partitions {
                // Only a record counts: the last offsets may be the markers of transactions.
                let next = done.get(&partition).map_or(0, |(offset, _)| *offset);
                let (_, end) = scanner.watermarks(input, partition)?;
                if scanner.scan(input, partition, next..end, |_| Ok(ControlFlow::Break(())))? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// For each of the two topics, by name, the end of each partition.
    pub fn offsets(&self) -> &BTreeMap<String, Vec<i64>> {
        &self.ends
    }

    pub fn weights(&self, mut visit: impl FnMut(PairId, Revision) -> Result<()>) -> Result<()> {
        self.pass(Topic::Weights, |message| {
            Revision::read(message).and_then(|(id, revision)| visit(id, revision))
        })?;
        let withdrawal = Revision { weight: 0.0, rev: u64::MAX, withdrawn: true };
        self.withdrawn.iter().try_for_each(|id| visit(*id, withdrawal))
    }

    /// Gives each record's JSON, partition after partition, so always in the same order.
    pub fn scored(&self, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.pass(Topic::Scored, |message| {
            visit(message.payload().unwrap_or_default()).with_context(|| place(message))
        })
    }

    fn pass(&self, topic: Topic, visit: impl FnMut(&BorrowedMessage<'_>) -> Result<()>) -> Result<()> {
        self.scanner.scan_topic(topic, &[], &self.ends[&self.cluster.name(topic)], visit)
    }
}
