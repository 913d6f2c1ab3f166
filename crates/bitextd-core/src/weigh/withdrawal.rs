//! Plans withdrawals. Each leaves bans behind, and each withdrawn id is announced on `weights` once.

use hashbrown::HashSet;
use serde::{Deserialize, Serialize};

use super::journal::{Fact, JournalKey, LangPairCode};
use super::lang_pair_state::LivePair;
use super::plan::Plan;
use super::planner::Planner;
use super::site::Site;
use super::weigher::Weigher;
use crate::language::LangPair;
use crate::record::PairId;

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

/// A published pair whose withdrawal is to be announced.
struct WithdrawnPair {
    code: LangPairCode,
    id: [u8; 16],
}

impl Weigher {
    /// Plans the command at `offset`, or, of a site, as much as takes `limit` pairs out of the graph.
    /// While the plan's `next_offset` is still `offset`, apply it and call again.
    pub fn plan_withdrawal(&self, withdrawal: &Withdrawal, offset: i64, limit: usize) -> Plan {
        let limit = limit.max(1);
        let mut planner = Planner::new(self);
        let withdrawn_pairs = match withdrawal {
            Withdrawal::Site(site) => self.ban_site(site, limit, &mut planner),
            Withdrawal::Pairs(ids) => self.ban_ids(ids, &mut planner),
            Withdrawal::Published { langs, ids } => self.not_yet_announced(*langs, ids),
        };
        let may_have_more = matches!(withdrawal, Withdrawal::Site(_)) && withdrawn_pairs.len() == limit;
        self.remove_and_announce(withdrawn_pairs, &mut planner);
        planner.finish(Some(if may_have_more { offset } else { offset + 1 }))
    }

    /// Bans the site, and gives up to `limit` of its live pairs.
    fn ban_site(&self, site: &Site, limit: usize, planner: &mut Planner) -> Vec<WithdrawnPair> {
        planner.write(JournalKey::SiteBan(&site.to_string()), Some(&Fact::Ban { announced: false }));
        let is_on_site = |live: &LivePair| live.hosts.iter().any(|host| site.covers_ascii_host(host));
        self.find_live_pairs(is_on_site).take(limit).collect()
    }

    /// Bans the ids that are not live, and gives the others, which are banned as they are announced.
    fn ban_ids(&self, ids: &[PairId], planner: &mut Planner) -> Vec<WithdrawnPair> {
        let mut unhandled_ids: HashSet<[u8; 16]> = ids.iter().map(|id| id.0).collect();
        let live_pairs: Vec<_> = self.find_live_pairs(|live| unhandled_ids.contains(&live.id)).collect();
        for pair in &live_pairs {
            unhandled_ids.remove(&pair.id);
        }
        for id in ids {
            if unhandled_ids.remove(&id.0) && self.bans.pair_ban(id.0).is_none() {
                planner.write(JournalKey::PairBan(id.0), Some(&Fact::Ban { announced: false }));
            }
        }
        live_pairs
    }

    /// Gives nothing for a language pair that this weigher does not hold.
    fn not_yet_announced(&self, langs: LangPair, ids: &[PairId]) -> Vec<WithdrawnPair> {
        let code = LangPairCode::of(langs);
        if !self.lang_pairs.contains_key(&code) {
            return Vec::new();
        }
        let is_announced = |id: &PairId| self.bans.pair_ban(id.0).is_some_and(|ban| ban.announced);
        ids.iter().filter(|id| !is_announced(id)).map(|id| WithdrawnPair { code, id: id.0 }).collect()
    }

    fn find_live_pairs(&self, is_wanted: impl Fn(&LivePair) -> bool) -> impl Iterator<Item = WithdrawnPair> {
        let states = self.lang_pairs.values();
        let all_live_pairs = states.flat_map(|state| state.live_pairs().map(|(_, live)| (state.code, live)));
        all_live_pairs
            .filter(move |(_, live)| is_wanted(live))
            .map(|(code, live)| WithdrawnPair { code, id: live.id })
    }

    fn remove_and_announce(&self, mut pairs: Vec<WithdrawnPair>, planner: &mut Planner) {
        let mut distinct_ids = HashSet::new();
        pairs.retain(|pair| distinct_ids.insert(pair.id));
        for state in self.lang_pairs.values() {
            if !pairs.iter().any(|pair| pair.code == state.code) {
                continue;
            }
            // Pairs leave by id, because without dedupe a pair may be live again under another site.
            for (number, live) in state.live_pairs() {
                if distinct_ids.contains(&live.id) {
                    planner.remove_live(state, number, live, None);
                }
            }
        }
        for pair in pairs {
            planner.write(JournalKey::PairBan(pair.id), Some(&Fact::Ban { announced: true }));
            planner.publish_withdrawal(&self.lang_pairs[&pair.code], pair.id);
        }
    }

    /// The withdrawals that would give another deployment the same bans, in a fixed order.
    pub fn bans(&self) -> Vec<Withdrawal> {
        let mut withdrawals: Vec<_> = self.bans.sorted_sites().into_iter().map(Withdrawal::Site).collect();
        let ids = self.bans.sorted_ids();
        if !ids.is_empty() {
            withdrawals.push(Withdrawal::Pairs(ids));
        }
        withdrawals
    }
}
