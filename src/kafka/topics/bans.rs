//! Reads the bans in force under a prefix, whether or not its weigh role has seen them yet.

use std::ops::ControlFlow;

use anyhow::{Context as _, Result};
use bitextd_core::weigh::{BanList, HeadSummary};
use rdkafka::Message as _;

use super::candidates::{BanCommand, ban_commands_from};
use super::facts::TopicInspector;
use super::journal::is_daemon_key;
use super::waiting::WaitingCommands;
use crate::kafka::client::{Cluster, TopicScanner};
use crate::settings::Topic;
use crate::telemetry::Role;

/// It needs only the journal, so it also serves a deployment that has lost other topics.
pub fn read_bans(cluster: &Cluster) -> Result<BanList> {
    cluster.wait_until_reachable()?;
    let scanner = TopicScanner::new(cluster, Role::Weigh)?;
    let journal_ends = scanner.ends(Topic::Journal)?;
    let has_candidates = TopicInspector::new(cluster)?.facts_from_metadata(&[])?.exists(Topic::Candidates);
    let candidates_ends = if has_candidates { scanner.ends(Topic::Candidates)? } else { Vec::new() };
    let mut all_bans = BanList::default();
    for (partition, journal_end) in (0..).zip(journal_ends) {
        let mut bans = BanList::default();
        let mut waiting = WaitingCommands::default();
        let mut next_offset = 0;
        let scan = scanner.scan(Topic::Journal, partition, 0..journal_end, |entry| {
            let key = entry.key().unwrap_or_default();
            if is_daemon_key(key) {
                waiting.restore(entry);
            } else if let Some(head) = HeadSummary::read(key, entry.payload())? {
                next_offset = head.next_offset;
            } else {
                bans.restore(key, entry.payload())?;
            }
            Ok(ControlFlow::Continue(()))
        });
        scan.with_context(|| format!("cannot read the bans in {}", cluster.topic_name(Topic::Journal)))?;
        // Commands of format version 1 have no copy. To apply the others twice, in order, does no harm.
        let mut commands: Vec<BanCommand> = waiting.0.into_iter().map(|(_, command)| command).collect();
        if let Some(&end) = candidates_ends.get(partition as usize) {
            commands.extend(ban_commands_from(&scanner, partition, next_offset..end)?);
        }
        for command in commands {
            bans.apply(&command.change);
        }
        all_bans.merge(&bans);
    }
    Ok(all_bans)
}

/// Reads the bans of another deployment on the same brokers.
pub fn read_bans_under_prefix(cluster: &Cluster, prefix: &str) -> Result<BanList> {
    read_bans(&cluster.under_prefix(prefix))
}
