//! The sites and pair ids that have been withdrawn. A ban is never forgotten.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};

use super::host::{ascii_form, domain_and_parents, host_of};
use super::journal::Digest;
use super::site::Site;
use crate::record::{Pair, PairId};

#[derive(Clone, Copy)]
pub struct PairBan {
    pub digest: Digest,
    /// Whether the withdrawal has been published on `weights`.
    pub announced: bool,
}

#[derive(Default)]
pub struct Bans {
    /// The sites as the journal's keys spell them. One site may have an entry for each spelling.
    site_digests: HashMap<Box<str>, Digest>,
    /// The same sites in ASCII form, which URLs are matched against.
    ascii_sites: HashSet<Box<str>>,
    pairs: HashMap<[u8; 16], PairBan>,
}

impl Bans {
    /// Whether the pair's id is banned, or either of its URLs is on a banned site.
    pub fn cover(&self, pair: &Pair) -> bool {
        let is_on_banned_site = |url: &Arc<str>| {
            domain_and_parents(&host_of(url)).any(|domain| self.ascii_sites.contains(domain))
        };
        self.pairs.contains_key(&pair.id.0)
            || (!self.ascii_sites.is_empty()
                && pair.src_url.iter().chain(&pair.tgt_url).any(is_on_banned_site))
    }

    /// Gives the digest of the journal entry that this one replaces.
    pub fn add_site(&mut self, site_as_written: &str, digest: Digest) -> Option<Digest> {
        self.ascii_sites.insert(ascii_form(site_as_written).into());
        self.site_digests.insert(site_as_written.into(), digest)
    }

    /// Gives the digest of the journal entry that this one replaces.
    pub fn add_pair(&mut self, id: [u8; 16], ban: PairBan) -> Option<Digest> {
        self.pairs.insert(id, ban).map(|old_ban| old_ban.digest)
    }

    pub fn site_digest(&self, site_as_written: &str) -> Option<Digest> {
        self.site_digests.get(site_as_written).copied()
    }

    pub fn pair_ban(&self, id: [u8; 16]) -> Option<PairBan> {
        self.pairs.get(&id).copied()
    }

    /// Gives each site once, in the first of its spellings.
    pub fn sorted_sites(&self) -> Vec<Site> {
        let mut spellings: Vec<&str> = self.site_digests.keys().map(AsRef::as_ref).collect();
        spellings.sort_unstable();
        let mut sites: Vec<Site> = spellings.iter().filter_map(|spelling| spelling.parse().ok()).collect();
        sites.sort();
        sites.dedup();
        sites
    }

    pub fn sorted_ids(&self) -> Vec<PairId> {
        let mut ids: Vec<PairId> = self.pairs.keys().copied().map(PairId).collect();
        ids.sort();
        ids
    }
}
