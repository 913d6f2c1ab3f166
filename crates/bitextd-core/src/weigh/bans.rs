//! The weigher's bans of sites and of single pairs, each with the digest of its journal entry.

use std::sync::Arc;

use hashbrown::HashMap;

use super::ban_change::BanCause;
use super::journal::Digest;
use crate::record::Pair;
use crate::record::host::{ascii_form, domain_and_parents, host_of};

#[derive(Clone, Copy, PartialEq)]
pub enum PairStanding {
    Banned {
        /// Whether the withdrawal has been published on `weights`.
        announced: bool,
        cause: BanCause,
    },
    /// The withdrawal was announced, the ban has been lifted, and the pair has not come again yet.
    Lifted,
}

#[derive(Default)]
pub struct Bans {
    /// The keys are the sites in ASCII form. A site has a journal entry for each spelling that it was
    /// withdrawn in.
    sites: HashMap<Box<str>, HashMap<Box<str>, Digest>>,
    pairs: HashMap<[u8; 16], (PairStanding, Digest)>,
}

impl Bans {
    /// Whether the pair's id is banned, or either of its URLs is on a banned site.
    pub fn cover(&self, pair: &Pair) -> bool {
        let is_on_banned_site =
            |url: &Arc<str>| domain_and_parents(&host_of(url)).any(|domain| self.sites.contains_key(domain));
        self.is_banned(pair.id.0)
            || (!self.sites.is_empty() && pair.src_url.iter().chain(&pair.tgt_url).any(is_on_banned_site))
    }

    pub fn is_banned(&self, id: [u8; 16]) -> bool {
        matches!(self.standing(id), Some(PairStanding::Banned { .. }))
    }

    /// Takes a journal entry, or with no digest a tombstone. Gives the digest of the one that it replaces.
    pub fn set_site(&mut self, site_as_written: &str, digest: Option<Digest>) -> Option<Digest> {
        let ascii = ascii_form(site_as_written);
        let spellings = self.sites.entry(ascii.as_ref().into()).or_default();
        let replaced = match digest {
            Some(digest) => spellings.insert(site_as_written.into(), digest),
            None => spellings.remove(site_as_written),
        };
        if spellings.is_empty() {
            self.sites.remove(ascii.as_ref());
        }
        replaced
    }

    /// Takes a journal entry, or with `None` a tombstone. Gives the digest of the one that it replaces.
    pub fn set_pair(&mut self, id: [u8; 16], entry: Option<(PairStanding, Digest)>) -> Option<Digest> {
        let replaced = match entry {
            Some(entry) => self.pairs.insert(id, entry),
            None => self.pairs.remove(&id),
        };
        replaced.map(|(_, digest)| digest)
    }

    pub fn site_digest(&self, site_as_written: &str) -> Option<Digest> {
        self.sites.get(ascii_form(site_as_written).as_ref())?.get(site_as_written).copied()
    }

    pub fn pair_digest(&self, id: [u8; 16]) -> Option<Digest> {
        self.pairs.get(&id).map(|(_, digest)| *digest)
    }

    /// The keys under which the journal bans the site.
    pub fn spellings(&self, ascii_site: &str) -> impl Iterator<Item = &str> {
        self.sites.get(ascii_site).into_iter().flat_map(|spellings| spellings.keys().map(AsRef::as_ref))
    }

    pub fn standing(&self, id: [u8; 16]) -> Option<PairStanding> {
        self.pairs.get(&id).map(|(standing, _)| *standing)
    }

    pub fn standings(&self) -> impl Iterator<Item = ([u8; 16], PairStanding)> {
        self.pairs.iter().map(|(id, (standing, _))| (*id, *standing))
    }
}
