//! Withdrawals, and the bans that they leave. A ban is never forgotten, and each withdrawn id is
//! announced on `weights` once.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

use super::Weigher;
use super::journal::{Digest, Fact, Key};
use super::ledger::{Live, code_of};
use super::plan::{Plan, Planner};
use super::site::{Site, domains_of, host_of};
use crate::language::LangPair;
use crate::record::{Pair, PairId};

/// Any of these may be given to every partition, and more than once.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Withdrawal {
    /// Bans the site. Its live pairs leave the graph, and their ids are banned and announced.
    Site(Site),
    /// Bans the ids. Those that are live leave the graph and are announced.
    Pairs(Vec<PairId>),
    /// Bans and announces pairs that were found in `scored`, which alone knows the retired ones.
    Published { langs: LangPair, ids: Vec<PairId> },
}

#[derive(Default)]
pub(super) struct Bans {
    pub sites: HashMap<Box<str>, Digest>,
    /// With whether the withdrawal has been announced.
    pub pairs: HashMap<[u8; 16], (Digest, bool)>,
}

impl Bans {
    pub fn cover(&self, pair: &Pair) -> bool {
        let is_banned =
            |url: &Arc<str>| domains_of(&host_of(url)).any(|domain| self.sites.contains_key(domain));
        self.pairs.contains_key(&pair.id.0)
            || (!self.sites.is_empty() && pair.src_url.iter().chain(&pair.tgt_url).any(is_banned))
    }

    fn is_announced(&self, id: &[u8; 16]) -> bool {
        self.pairs.get(id).is_some_and(|&(_, announced)| announced)
    }
}

impl Weigher {
    /// Plans the command at `offset`, or, of a site, as much as takes `limit` pairs out of the graph.
    /// While the plan's `next_offset` is still `offset`, apply it and call again.
    pub fn plan_withdrawal(&self, withdrawal: &Withdrawal, offset: i64, limit: usize) -> Plan {
        let mut planner = Planner::new(self);
        let limit = limit.max(1);
        let mut ids: Vec<(LangPair, [u8; 16])> = match withdrawal {
            Withdrawal::Site(site) => {
                planner.write(Key::SiteBan(&site.to_string()), Some(&Fact::Ban { announced: false }));
                self.live_ids(|live| live.hosts.iter().any(|host| site.covers_host(host)))
                    .take(limit)
                    .collect()
            }
            Withdrawal::Pairs(ids) => {
                let mut wanted: HashSet<_> = ids.iter().map(|id| id.0).collect();
                let found: Vec<_> = self.live_ids(|live| wanted.contains(&live.id)).collect();
                for (_, id) in &found {
                    wanted.remove(id);
                }
                for id in ids.iter().filter(|id| wanted.remove(&id.0) && !self.bans.pairs.contains_key(&id.0))
                {
                    planner.write(Key::PairBan(id.0), Some(&Fact::Ban { announced: false }));
                }
                found
            }
            Withdrawal::Published { langs, ids } if self.ledgers.contains_key(&code_of(*langs)) => {
                ids.iter().filter(|id| !self.bans.is_announced(&id.0)).map(|id| (*langs, id.0)).collect()
            }
            Withdrawal::Published { .. } => Vec::new(),
        };
        let unfinished = matches!(withdrawal, Withdrawal::Site(_)) && ids.len() == limit;
        let mut leaving = HashSet::new();
        ids.retain(|&(_, id)| leaving.insert(id));
        // By id, because without dedupe a pair may be live again under another site.
        for ledger in
            self.ledgers.values().filter(|ledger| ids.iter().any(|(langs, _)| *langs == ledger.langs))
        {
            for (number, live, _) in ledger.graph.since(0).filter(|(_, live, _)| leaving.contains(&live.id)) {
                planner.take_out(ledger, number, live, None);
            }
        }
        for (langs, id) in ids {
            planner.write(Key::PairBan(id), Some(&Fact::Ban { announced: true }));
            planner.publish(&self.ledgers[&code_of(langs)], id, None);
        }
        planner.finish(Some(if unfinished { offset } else { offset + 1 }))
    }

    fn live_ids(&self, wanted: impl Fn(&Live) -> bool) -> impl Iterator<Item = (LangPair, [u8; 16])> {
        let ledgers = self.ledgers.values();
        let all = ledgers.flat_map(|ledger| ledger.graph.since(0).map(|(_, live, _)| (ledger.langs, live)));
        all.filter(move |(_, live)| wanted(live)).map(|(langs, live)| (langs, live.id))
    }

    /// The withdrawals that would give another deployment the same bans, in a fixed order.
    pub fn bans(&self) -> Vec<Withdrawal> {
        let mut sites: Vec<Site> = self.bans.sites.keys().filter_map(|site| site.parse().ok()).collect();
        let mut ids: Vec<PairId> = self.bans.pairs.keys().copied().map(PairId).collect();
        sites.sort();
        ids.sort();
        sites
            .into_iter()
            .map(Withdrawal::Site)
            .chain((!ids.is_empty()).then_some(Withdrawal::Pairs(ids)))
            .collect()
    }
}
