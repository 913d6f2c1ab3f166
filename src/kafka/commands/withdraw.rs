//! Taking published pairs back.
//!
//! `scored` alone knows every published pair, so it is searched here. What was found goes to
//! `candidates` together with the ban, in one transaction, and the weigh role does the rest.

use std::collections::BTreeMap;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::Result;
use bitextd_core::language::LangPair;
use bitextd_core::record::PairId;

use crate::kafka::client::{Cluster, OutgoingMessage, TopicScanner, Transactor};
use crate::kafka::topics::candidates::{Ban, Command, MAX_IDS_PER_COMMAND};
use crate::kafka::topics::home::home_partition;
use crate::kafka::topics::prepare::prepare_all_topics;
use crate::kafka::topics::scored::find_banned_pairs;
use crate::settings::{Settings, Topic};
use crate::telemetry::Role;

/// A weigh role that moves no offset for this long is taken not to be running.
const STANDSTILL: Duration = Duration::from_secs(10);

/// Bans, and the published pairs that they cover.
pub struct Withdrawals {
    cluster: Cluster,
    scanner: TopicScanner,
    bans: Vec<Ban>,
    /// How far each partition of `scored` was searched.
    searched: Vec<i64>,
    pub found: BTreeMap<LangPair, Vec<PairId>>,
}

impl Withdrawals {
    /// Searches for the pairs that the bans cover, and changes nothing.
    pub fn find(cluster: &Cluster, bans: Vec<Ban>) -> Result<Withdrawals> {
        cluster.wait_until_reachable()?;
        let scanner = TopicScanner::new(cluster, Role::Weigh)?;
        let searched = scanner.ends(Topic::Scored)?;
        let found = find_banned_pairs(&scanner, &bans, &[], &searched)?;
        Ok(Withdrawals { cluster: cluster.clone(), scanner, bans, searched, found })
    }

    /// Commits the commands. From here on the withdrawal holds, whether or not a daemon is running.
    pub fn issue(&self, settings: &Settings) -> Result<()> {
        let layout = prepare_all_topics(&self.cluster, settings.limits.record_bytes)?;
        let partitions = layout.partitions(Topic::Candidates);
        let ids_per_command = (layout.usable_bytes(Topic::Candidates) / 32).clamp(1, MAX_IDS_PER_COMMAND);
        let message = |command: &Command, partition| {
            OutgoingMessage::new(Topic::Candidates, "withdraw", command.encode()).in_partition(partition)
        };
        let mut messages = Vec::new();
        for (&langs, ids) in &self.found {
            let commands =
                ids.chunks(ids_per_command).map(|ids| Command::Published { langs, ids: ids.to_vec() });
            messages.extend(commands.map(|command| message(&command, home_partition(langs, partitions))));
        }
        let parts = self.bans.iter().flat_map(|ban| match ban {
            Ban::Pairs(ids) => ids.chunks(ids_per_command).map(|ids| Ban::Pairs(ids.to_vec())).collect(),
            site => vec![site.clone()],
        });
        for ban in parts {
            let command = Command::Ban { ban, searched: self.searched.clone() };
            messages.extend((0..partitions).map(|partition| message(&command, partition)));
        }
        let name = format!("withdraw-{:016x}", fastrand::u64(..));
        Transactor::take_id(&self.cluster, &layout, Role::Weigh, &name)?.commit(&messages, None).map(drop)
    }

    /// Waits while the weigh role works towards the commands. Says whether it has carried them out.
    pub fn wait(&self) -> Result<bool> {
        let ends = self.scanner.ends(Topic::Candidates)?;
        let mut last_seen = BTreeMap::new();
        let mut last_moved = Instant::now();
        loop {
            let committed = self.scanner.committed(0..ends.len() as i32)?;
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
}
