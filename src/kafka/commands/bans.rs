//! Collects the bans of a deployment, so that a replay under another prefix can take them over.

use std::collections::BTreeSet;

use anyhow::Result;
use bitextd_core::weigh::{WeighRules, Weigher, Withdrawal};

use crate::kafka::client::{Cluster, TopicScanner};
use crate::kafka::topics::candidates::{Ban, Command, pending_commands};
use crate::kafka::topics::journal::read_journal;
use crate::settings::{Settings, Topic};
use crate::telemetry::Role;

/// Reads every ban of the deployment under `prefix`, whether or not its weigh role has seen it yet.
pub fn bans_under_prefix(cluster: &Cluster, prefix: &str, settings: &Settings) -> Result<Vec<Ban>> {
    let mut cluster = cluster.clone();
    cluster.topics.prefix = prefix.into();
    cluster.wait_until_reachable()?;
    let scanner = TopicScanner::new(&cluster, Role::Weigh)?;
    // A command that is carried out after this is in the journal by the time that is read.
    let mut withdrawals = Vec::new();
    for command in pending_commands(&scanner)? {
        match command {
            Command::Published { ids, .. } => withdrawals.push(Withdrawal::Pairs(ids)),
            Command::Ban { ban, .. } => withdrawals.push(ban.to_withdrawal()),
            Command::Rollback(_) => {}
        }
    }
    let rules = WeighRules::new(&settings.graph, &settings.dedupe, Default::default());
    for partition in 0..scanner.partitions(Topic::Journal)? {
        let mut weigher = Weigher::new(rules.clone());
        read_journal(&cluster, &scanner, partition, &mut weigher)?;
        withdrawals.extend(weigher.bans());
    }
    let mut sites = BTreeSet::new();
    let mut ids = BTreeSet::new();
    for withdrawal in withdrawals {
        match withdrawal {
            Withdrawal::Site(site) => drop(sites.insert(site)),
            Withdrawal::Pairs(more) | Withdrawal::Published { ids: more, .. } => ids.extend(more),
        }
    }
    let pairs = (!ids.is_empty()).then(|| Ban::Pairs(ids.into_iter().collect()));
    Ok(sites.into_iter().map(Ban::Site).chain(pairs).collect())
}
