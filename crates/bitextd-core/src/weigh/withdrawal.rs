//! Plans withdrawals, and the lifting of their bans. A withdrawn pair is announced on `weights` once.

use hashbrown::{HashMap, HashSet};

use super::ban_change::{BanCause, BanChange, BannedPair};
use super::ban_list::BanList;
use super::bans::PairStanding;
use super::journal::{Fact, JournalKey, LangPairCode};
use super::lang_pair_state::LangPairState;
use super::plan::Plan;
use super::planner::Planner;
use super::site::Site;
use super::weigher::Weigher;
use crate::record::PairId;

impl Weigher {
    /// Plans the next step of the change, which consumes no input. A step takes on at most `limit` pairs
    /// of a site. Gives `None` when nothing is left to do.
    pub fn plan_ban_change(&self, change: &BanChange, limit: usize) -> Option<Plan> {
        let limit = limit.max(1);
        let mut planner = Planner::new(self);
        match change {
            BanChange::BanSites(sites) => self.ban_sites(sites, limit, &mut planner),
            BanChange::BanPairs(pairs) => self.ban_pairs(pairs, None, &mut planner),
            BanChange::BanPublished { langs, pairs } => {
                let state = self.lang_pairs.get(&LangPairCode::of(*langs))?;
                self.ban_pairs(pairs, Some(state), &mut planner)
            }
            BanChange::LiftSites(sites) => self.lift_sites(sites, limit, &mut planner),
            BanChange::LiftPairs(ids) => self.lift_pairs(ids.iter().map(|id| id.0), &mut planner),
        }
        planner.has_entries().then(|| planner.finish(None))
    }

    fn ban_sites(&self, sites: &[Site], limit: usize, planner: &mut Planner) {
        let list = BanList::new(sites, &[]);
        for site in list.sites().filter(|site| self.bans.spellings(site.ascii()).next().is_none()) {
            let ban = Fact::Ban { announced: false, cause: BanCause::Unknown };
            planner.write(JournalKey::SiteBan(&site.to_string()), Some(&ban));
        }
        let live_pairs = self.lang_pairs.values().flat_map(LangPairState::live_pairs);
        let pairs_on_sites = live_pairs.filter_map(|(_, live)| {
            let site = live.hosts.iter().find_map(|host| list.site_of_ascii_host(host))?;
            Some(BannedPair { id: PairId(live.id), cause: BanCause::Site(site.key()) })
        });
        self.ban_pairs(&pairs_on_sites.take(limit).collect::<Vec<_>>(), None, planner);
    }

    /// Pairs that are not live are announced only if they are known to have been `published_in` a
    /// language pair.
    fn ban_pairs(&self, pairs: &[BannedPair], published_in: Option<&LangPairState>, planner: &mut Planner) {
        let live_in = self.remove_from_graphs(pairs, planner);
        let mut handled_ids = HashSet::new();
        for pair in pairs.iter().filter(|pair| handled_ids.insert(pair.id)) {
            let id = pair.id.0;
            let standing = self.bans.standing(id);
            let (was_announced, cause) = match standing {
                Some(PairStanding::Banned { announced, cause }) => (announced, cause.followed_by(pair.cause)),
                Some(PairStanding::Lifted) => (true, pair.cause),
                None => (false, pair.cause),
            };
            let announce_in = live_in.get(&id).copied().or(published_in.filter(|_| !was_announced));
            let announced = was_announced || announce_in.is_some();
            if standing != Some(PairStanding::Banned { announced, cause }) {
                planner.write(JournalKey::PairBan(id), Some(&Fact::Ban { announced, cause }));
            }
            if let Some(state) = announce_in {
                planner.publish_withdrawal(state, id);
            }
        }
    }

    /// Gives the language pair of each id that was live.
    fn remove_from_graphs(
        &self,
        pairs: &[BannedPair],
        planner: &mut Planner,
    ) -> HashMap<[u8; 16], &LangPairState> {
        let mut live_in = HashMap::new();
        // A pair that is banned already cannot be live, which mostly spares the search.
        let ids: HashSet<_> =
            pairs.iter().map(|pair| pair.id.0).filter(|id| !self.bans.is_banned(*id)).collect();
        if ids.is_empty() {
            return live_in;
        }
        for state in self.lang_pairs.values() {
            // Pairs leave by id, because without dedupe a pair may be live again under another site.
            for (number, live) in state.live_pairs().filter(|(_, live)| ids.contains(&live.id)) {
                planner.remove_live(state, number, live, None);
                live_in.insert(live.id, state);
            }
        }
        live_in
    }

    fn lift_sites(&self, sites: &[Site], limit: usize, planner: &mut Planner) {
        let mut causes = HashSet::new();
        for site in sites.iter().filter(|site| causes.insert(BanCause::Site(site.key()))) {
            for spelling in self.bans.spellings(site.ascii()) {
                planner.write(JournalKey::SiteBan(spelling), None);
            }
        }
        let ids = self.bans.standings().filter_map(|(id, standing)| {
            matches!(standing, PairStanding::Banned { cause, .. } if causes.contains(&cause)).then_some(id)
        });
        self.lift_pairs(ids.take(limit), planner);
    }

    /// Dedupe may still know a pair that was published, so that one is marked until it comes again.
    fn lift_pairs(&self, ids: impl Iterator<Item = [u8; 16]>, planner: &mut Planner) {
        let mut handled_ids = HashSet::new();
        for id in ids.filter(|id| handled_ids.insert(*id)) {
            if let Some(PairStanding::Banned { announced, .. }) = self.bans.standing(id) {
                planner.write(JournalKey::PairBan(id), announced.then_some(&Fact::Lifted));
            }
        }
    }
}
