//! A list of bans without the state around it: what a command asks for, or what is in force.

use std::collections::BTreeMap;

use hashbrown::HashSet;

use super::ban_change::{BanCause, BanChange, BannedPair};
use super::journal::{self, Fact, JournalError, JournalKey};
use super::site::Site;
use crate::record::PairId;
use crate::record::host::{domain_and_parents, host_of};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct BanList {
    /// The keys are the sites in ASCII form.
    sites: BTreeMap<String, Site>,
    pairs: BTreeMap<PairId, BanCause>,
}

impl BanList {
    pub fn new(sites: &[Site], pairs: &[BannedPair]) -> Self {
        let mut list = BanList::default();
        list.add_sites(sites);
        list.ban_pairs(pairs.iter().copied());
        list
    }

    pub fn is_empty(&self) -> bool {
        self.sites.is_empty() && self.pairs.is_empty()
    }

    /// Gives each site once, in the first of its spellings that the list was given.
    pub fn sites(&self) -> impl ExactSizeIterator<Item = &Site> {
        self.sites.values()
    }

    pub fn pairs(&self) -> impl ExactSizeIterator<Item = BannedPair> {
        self.pairs.iter().map(|(&id, &cause)| BannedPair { id, cause })
    }

    pub fn has_site(&self, site: &Site) -> bool {
        self.sites.contains_key(site.ascii())
    }

    /// Gives `None` unless the pair is banned by its id.
    pub fn cause_of(&self, id: PairId) -> Option<BanCause> {
        self.pairs.get(&id).copied()
    }

    /// The banned sites that the URL is on, the narrowest first.
    pub fn sites_of_url(&self, url: &str) -> Vec<&Site> {
        if self.sites.is_empty() {
            return Vec::new();
        }
        domain_and_parents(&host_of(url)).filter_map(|domain| self.sites.get(domain)).collect()
    }

    pub(super) fn site_of_ascii_host(&self, host: &str) -> Option<&Site> {
        domain_and_parents(host).find_map(|domain| self.sites.get(domain))
    }

    /// Does to the list what the weigh role does to its bans, but knows of no live pairs.
    pub fn apply(&mut self, change: &BanChange) {
        match change {
            BanChange::BanSites(sites) => self.add_sites(sites),
            BanChange::BanPairs(pairs) | BanChange::BanPublished { pairs, .. } => {
                self.ban_pairs(pairs.iter().copied())
            }
            BanChange::LiftSites(sites) => {
                let causes: HashSet<BanCause> = sites.iter().map(|site| BanCause::Site(site.key())).collect();
                self.pairs.retain(|_, cause| !causes.contains(cause));
                for site in sites {
                    self.sites.remove(site.ascii());
                }
            }
            BanChange::LiftPairs(ids) => {
                for id in ids {
                    self.pairs.remove(id);
                }
            }
        }
    }

    /// Takes the next committed record of one partition of the journal. Most are not about bans.
    pub fn restore(&mut self, key: &[u8], value: Option<&[u8]>) -> Result<(), JournalError> {
        match journal::decode(key, value)? {
            (JournalKey::SiteBan(spelling), fact) => {
                let site = spelling.parse().map_err(JournalError::damaged)?;
                // A lift ends every spelling of a site in one step.
                match fact {
                    Some(_) => self.add_sites(&[site]),
                    None => drop(self.sites.remove(site.ascii())),
                }
            }
            (JournalKey::PairBan(id), Some(Fact::Ban { cause, .. })) => {
                self.pairs.insert(PairId(id), cause);
            }
            (JournalKey::PairBan(id), _) => {
                self.pairs.remove(&PairId(id));
            }
            _ => {}
        }
        Ok(())
    }

    /// Adds the bans of another partition.
    pub fn merge(&mut self, other: &BanList) {
        self.add_sites(other.sites());
        self.ban_pairs(other.pairs());
    }

    fn add_sites<'a>(&mut self, sites: impl IntoIterator<Item = &'a Site>) {
        for site in sites {
            self.sites.entry(site.ascii().to_owned()).or_insert_with(|| site.clone());
        }
    }

    fn ban_pairs(&mut self, pairs: impl Iterator<Item = BannedPair>) {
        for pair in pairs {
            let cause = self.pairs.entry(pair.id).or_default();
            *cause = cause.followed_by(pair.cause);
        }
    }
}
