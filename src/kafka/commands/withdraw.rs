//! Taking published pairs back.
//!
//! `scored` alone knows every published pair, so it is searched here. What was found goes to
//! `candidates` together with the ban, in one transaction, and the weigh role does the rest.

use anyhow::Result;
use bitextd_core::weigh::{BanChange, BanList};

use super::bans::BanChanges;
use crate::kafka::client::{Cluster, TopicScanner};
use crate::kafka::topics::scored::CoveredPairs;
use crate::settings::Topic;
use crate::telemetry::Role;

/// The published pairs that some new bans cover, and the changes that withdraw them.
pub struct Withdrawal {
    pub covered: CoveredPairs,
    pub changes: BanChanges,
}

impl Withdrawal {
    /// Searches for the pairs that the bans cover, and changes nothing.
    pub fn find(cluster: &Cluster, bans: &BanList) -> Result<Withdrawal> {
        cluster.wait_until_reachable()?;
        let scanner = TopicScanner::new(cluster, Role::Weigh)?;
        let searched = scanner.ends(Topic::Scored)?;
        let covered = CoveredPairs::find(&scanner, bans, &[], &searched)?;
        let mut changes: Vec<_> =
            covered.by_lang_pair().map(|(langs, pairs)| BanChange::BanPublished { langs, pairs }).collect();
        changes.push(BanChange::BanSites(bans.sites().cloned().collect()));
        changes.push(BanChange::BanPairs(bans.pairs().collect()));
        Ok(Withdrawal { covered, changes: BanChanges { changes, searched } })
    }
}
