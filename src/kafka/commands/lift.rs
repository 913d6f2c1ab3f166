//! Ending bans.
//!
//! A site's withdrawal also bans each of its pairs, so that none comes back from a mirror. Those bans
//! mostly name their site, and end with it. The outputs are searched for the two kinds that must not be
//! left to that: a ban of format version 1 names no site, and a pair may be on a second banned site.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use anyhow::Result;
use bitextd_core::record::PairId;
use bitextd_core::weigh::{BanCause, BanChange, BanList, BannedPair, Site};

use super::bans::BanChanges;
use crate::kafka::client::{Cluster, TopicScanner};
use crate::kafka::topics::scored::PublishedPair;
use crate::settings::Topic;
use crate::telemetry::Role;

/// The changes that end some bans.
pub struct Lift {
    pub changes: BanChanges,
    /// The bans that are in force afterwards.
    pub remaining: BanList,
}

impl Lift {
    /// Changes nothing. Sites and ids that are not among the bans `in_force` are passed over.
    pub fn find(cluster: &Cluster, in_force: &BanList, sites: &[Site], ids: &[PairId]) -> Result<Lift> {
        let sites: Vec<Site> = sites.iter().filter(|site| in_force.has_site(site)).cloned().collect();
        let scanner = TopicScanner::new(cluster, Role::Weigh)?;
        let searched = scanner.ends(Topic::Scored)?;
        let SitePairs { without_cause, on_another_site } = find_site_pairs(&scanner, in_force, &sites)?;

        let mut lifted_ids: BTreeSet<PairId> =
            without_cause.iter().copied().filter(|id| !on_another_site.contains_key(id)).collect();
        lifted_ids.extend(ids.iter().filter(|id| in_force.cause_of(**id).is_some()));
        let handed_over = on_another_site.into_iter().map(|(id, cause)| BannedPair { id, cause });
        let changes = vec![
            BanChange::BanPairs(handed_over.collect()),
            BanChange::LiftPairs(lifted_ids.into_iter().collect()),
            BanChange::LiftSites(sites),
        ];
        let mut remaining = in_force.clone();
        for change in &changes {
            remaining.apply(change);
        }
        Ok(Lift { changes: BanChanges { changes, searched }, remaining })
    }
}

/// The banned pairs of the sites that are being lifted.
#[derive(Default)]
struct SitePairs {
    without_cause: BTreeSet<PairId>,
    /// These stay banned, with that other site as their cause.
    on_another_site: BTreeMap<PairId, BanCause>,
}

fn find_site_pairs(scanner: &TopicScanner, in_force: &BanList, sites: &[Site]) -> Result<SitePairs> {
    let lifted = BanList::new(sites, &[]);
    let lifted_causes: HashSet<BanCause> = sites.iter().map(|site| BanCause::Site(site.key())).collect();
    let mut topics = Vec::new();
    if !sites.is_empty() {
        topics.push(Topic::Scored);
        // Pairs whose bans were copied from another prefix have never been kept in this one.
        let has_bans_without_cause = in_force.pairs().any(|pair| pair.cause == BanCause::Unknown);
        topics.extend(has_bans_without_cause.then_some(Topic::Rejected));
    }
    let mut found = SitePairs::default();
    for topic in topics {
        scanner.scan_topic(topic, &[], &scanner.ends(topic)?, |message| {
            let Some(pair) = PublishedPair::read(message) else { return Ok(()) };
            let Some(cause) = in_force.cause_of(pair.id) else { return Ok(()) };
            let has_no_cause = cause == BanCause::Unknown;
            if has_no_cause || (topic == Topic::Scored && lifted_causes.contains(&cause)) {
                for site in pair.sites_among(in_force) {
                    if !lifted.has_site(site) {
                        found.on_another_site.insert(pair.id, BanCause::Site(site.key()));
                    } else if has_no_cause {
                        found.without_cause.insert(pair.id);
                    }
                }
            }
            Ok(())
        })?;
    }
    let SitePairs { without_cause, on_another_site } = &mut found;
    on_another_site
        .retain(|id, _| in_force.cause_of(*id) != Some(BanCause::Unknown) || without_cause.contains(id));
    Ok(found)
}
