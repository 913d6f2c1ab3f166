//! Sends changes to the bans to the weigh role, and waits for it.

use std::collections::BTreeMap;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use bitextd_core::weigh::BanChange;

use crate::kafka::client::{Cluster, TopicScanner, Transactor};
use crate::kafka::topics::candidates::{BanCommand, MAX_IDS_PER_COMMAND};
use crate::kafka::topics::home::home_partition;
use crate::kafka::topics::prepare::prepare_all_topics;
use crate::kafka::topics::waiting::command_and_copy;
use crate::settings::{Settings, Topic};
use crate::telemetry::Role;

/// A weigh role that moves no offset for this long is taken not to be running.
const STANDSTILL: Duration = Duration::from_secs(10);
/// The most bytes that a pair or a site takes in a command, with a share of the command's own.
const BYTES_PER_PAIR: usize = 64;
const BYTES_PER_SITE: usize = 512;

/// Changes that belong together, in their order.
pub struct BanChanges {
    pub(super) changes: Vec<BanChange>,
    /// How far each partition of `scored` was searched to make them.
    pub(super) searched: Vec<i64>,
}

impl BanChanges {
    /// Commits them in one transaction. From here on they hold, whether or not a daemon is running.
    pub fn issue(&self, cluster: &Cluster, settings: &Settings) -> Result<()> {
        let layout = prepare_all_topics(cluster, settings.limits.record_bytes)?;
        let partitions = layout.partitions(Topic::Candidates);
        let room = layout.usable_bytes(Topic::Candidates).min(layout.usable_bytes(Topic::Journal));
        let name = format!("{:016x}", fastrand::u64(..));
        let mut messages = Vec::new();
        for (number, change) in self.changes.iter().flat_map(|change| cut_to_fit(change, room)).enumerate() {
            let targets = match change {
                BanChange::BanPublished { langs, .. } => vec![home_partition(langs, partitions)],
                _ => (0..partitions).collect(),
            };
            let command = BanCommand { change, searched: self.searched.clone() };
            for partition in targets {
                messages.extend(command_and_copy(&format!("{name}-{number}"), &command, partition));
            }
        }
        let transactor = Transactor::take_id(cluster, &layout, Role::Weigh, &format!("withdraw-{name}"))?;
        transactor.commit(&messages, None).map(drop)
    }
}

/// Cuts a change into parts of at most `room` bytes. One that names nothing has no parts.
fn cut_to_fit(change: &BanChange, room: usize) -> Vec<BanChange> {
    fn parts<T: Clone>(items: &[T], most: usize, part: impl Fn(Vec<T>) -> BanChange) -> Vec<BanChange> {
        items.chunks(most.clamp(1, MAX_IDS_PER_COMMAND)).map(|chunk| part(chunk.to_vec())).collect()
    }
    let most_pairs = room / BYTES_PER_PAIR;
    let most_sites = room / BYTES_PER_SITE;
    match change {
        BanChange::BanSites(sites) => parts(sites, most_sites, BanChange::BanSites),
        BanChange::LiftSites(sites) => parts(sites, most_sites, BanChange::LiftSites),
        BanChange::BanPairs(pairs) => parts(pairs, most_pairs, BanChange::BanPairs),
        BanChange::LiftPairs(ids) => parts(ids, most_pairs, BanChange::LiftPairs),
        BanChange::BanPublished { langs, pairs } => {
            parts(pairs, most_pairs, |pairs| BanChange::BanPublished { langs: *langs, pairs })
        }
    }
}

/// Waits while the weigh role works towards the commands so far. Says whether it has carried them out.
pub fn wait_for_weigh_role(cluster: &Cluster) -> Result<bool> {
    let scanner = TopicScanner::new(cluster, Role::Weigh)?;
    let ends = scanner.ends(Topic::Candidates)?;
    let mut last_seen = BTreeMap::new();
    let mut last_moved = Instant::now();
    loop {
        let committed = scanner.committed(0..ends.len() as i32)?;
        // The transaction's marker takes the last offset.
        let is_through = |(partition, end): (i32, &i64)| {
            committed.get(&partition).is_some_and(|offset| offset.next_offset + 1 >= *end)
        };
        if (0..).zip(&ends).all(is_through) {
            return Ok(true);
        }
        if committed.is_empty() || last_moved.elapsed() > STANDSTILL {
            return Ok(false);
        }
        if committed != last_seen {
            last_seen = committed;
            last_moved = Instant::now();
        }
        thread::sleep(Duration::from_millis(100));
    }
}
