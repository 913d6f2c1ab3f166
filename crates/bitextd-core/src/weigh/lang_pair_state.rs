//! The state of one language pair: its live pairs, and the retired ones that dedupe still knows.
//! Every retired pair is older than every live one.

use std::collections::VecDeque;

use super::dedupe::{self, CapCounts, CapPlaces, DedupeKey, SeenPairs};
use super::graph::{Graph, NewPair, Prior};
use super::host_pool::{HostPool, PairHosts};
use super::journal::{Admission, Checksum, Digest, JournalError, LangPairCode};
use super::own_quality::OwnQuality;
use super::rules::WeighRules;
use super::site_evidence::SitesSoFar;
use super::solve_progress::SolveProgress;
use crate::language::LangPair;

/// A pair that is in the graph.
pub struct LivePair {
    pub id: [u8; 16],
    pub near_key: u64,
    pub hosts: PairHosts,
    pub cap_places: CapPlaces,
    pub own_quality: OwnQuality,
    /// The weight that consumers have last been told.
    pub published_weight: f32,
    /// The digest of the journal entry that admitted the pair.
    pub admission_digest: Digest,
    /// The digest of the journal entry of its last revision, if it has been revised.
    pub weight_digest: Option<Digest>,
}

/// A pair that has left the graph for lack of room, and whose repeats are still dropped.
pub struct RetiredPair {
    pub number: u64,
    key: DedupeKey,
    digest: Digest,
}

pub struct LangPairState {
    pub langs: LangPair,
    pub code: LangPairCode,
    pub graph: Graph<LivePair>,
    /// The oldest is at the front.
    pub retired: VecDeque<RetiredPair>,
    /// This stays empty while dedupe is off.
    pub seen: SeenPairs,
    pub caps: CapCounts,
    pub sites: SitesSoFar,
    pub progress: SolveProgress,
    pub retired_since_restore: u64,
    pub edges_at_last_solve: u64,
    prior: Prior,
    dedupe: dedupe::Settings,
    host_pool: HostPool,
}

impl LangPairState {
    pub fn new(langs: LangPair, rules: &WeighRules) -> Self {
        LangPairState {
            langs,
            code: LangPairCode::of(langs),
            graph: Graph::new(rules.graph.clone()),
            retired: VecDeque::new(),
            seen: SeenPairs::default(),
            caps: CapCounts::default(),
            sites: SitesSoFar::default(),
            progress: SolveProgress::default(),
            retired_since_restore: 0,
            edges_at_last_solve: 0,
            prior: rules.graph.prior,
            dedupe: rules.dedupe.clone(),
            host_pool: HostPool::default(),
        }
    }

    /// The number of live and retired pairs together.
    pub fn remembered(&self) -> u64 {
        self.graph.pairs() + self.retired.len() as u64
    }

    /// The live pairs with their admission numbers, oldest first.
    pub fn live_pairs(&self) -> impl Iterator<Item = (u64, &LivePair)> {
        self.graph.since(0).map(|(number, live, _)| (number, live))
    }

    /// The keys of all remembered pairs, in the order in which they are forgotten.
    pub fn dedupe_keys(&self) -> impl Iterator<Item = DedupeKey> {
        let live_keys = self.live_pairs().map(|(_, live)| self.dedupe.key(live.id, live.near_key));
        self.retired.iter().map(|retired| retired.key).chain(live_keys)
    }

    /// The digest of the journal's entry for this pair, whether it is live or retired.
    pub fn pair_digest(&self, number: u64) -> Option<Digest> {
        match self.graph.get(number) {
            Some(live) => Some(live.admission_digest),
            None => self.retired_index(number).map(|index| self.retired[index].digest),
        }
    }

    fn retired_index(&self, number: u64) -> Option<usize> {
        // Nearly every call is for the oldest pair or for a new one, and those need no search.
        if number == self.retired.front()?.number {
            Some(0)
        } else if number > self.retired.back()?.number {
            None
        } else {
            self.retired.binary_search_by_key(&number, |retired| retired.number).ok()
        }
    }

    /// The prior of a pair that is new to the graph. It holds until the next solve.
    pub fn first_prior(&self, own_quality: OwnQuality) -> f32 {
        self.prior.of(|| own_quality.given(|site_pair| self.sites.machine_of(site_pair, false)))
    }

    pub fn add_live(
        &mut self,
        number: u64,
        admission: &Admission,
        digest: Digest,
    ) -> Result<(), JournalError> {
        let phrase_hashes: Vec<u64> =
            admission.phrase_hashes.iter().copied().map(u64::from_le_bytes).collect();
        if !self.graph.can_take(number) || !phrase_hashes.is_sorted() {
            return Err(JournalError::damaged(format!("pair {number} of {} is out of order", self.langs)));
        }
        let live = LivePair {
            id: admission.id,
            near_key: admission.near_key,
            hosts: self.host_pool.share(admission.hosts),
            cap_places: admission.cap_places,
            own_quality: admission.own_quality,
            published_weight: admission.weight,
            admission_digest: digest,
            weight_digest: None,
        };
        self.remember(self.dedupe.key(live.id, live.near_key));
        self.caps.take(live.cap_places);
        let prior = self.first_prior(live.own_quality);
        let new_pair = NewPair { phrase_hashes: &phrase_hashes, tokens: admission.tokens, prior };
        self.graph.insert(number, new_pair, admission.rank, live);
        self.progress.unsolved_changes += 1;
        Ok(())
    }

    pub fn add_retired(
        &mut self,
        number: u64,
        id: [u8; 16],
        near_key: u64,
        digest: Digest,
    ) -> Result<(), JournalError> {
        if self.retired.back().is_some_and(|newest| newest.number >= number) {
            let how = format!("pair {number} of {} retires out of order", self.langs);
            return Err(JournalError::damaged(how));
        }
        let key = self.dedupe.key(id, near_key);
        self.remember(key);
        self.retired.push_back(RetiredPair { number, key, digest });
        Ok(())
    }

    fn remember(&mut self, key: DedupeKey) {
        if self.dedupe.enabled {
            self.seen.remember(key);
        }
    }

    /// Forgets all about a pair, and takes its entries out of `checksum`.
    pub fn erase(&mut self, number: u64, checksum: &mut Checksum) {
        if let Some(live) = self.graph.remove(number) {
            self.seen.forget(self.dedupe.key(live.id, live.near_key));
            self.caps.give_up(live.cap_places);
            self.progress.unsolved_changes += 1;
            checksum.replace(Some(live.admission_digest), None);
            checksum.replace(live.weight_digest, None);
        } else if let Some(retired) = self.retired_index(number).and_then(|index| self.retired.remove(index))
        {
            self.seen.forget(retired.key);
            checksum.replace(Some(retired.digest), None);
        }
    }

    pub fn bytes(&self) -> usize {
        self.graph.bytes()
            + self.seen.bytes()
            + self.caps.bytes()
            + self.sites.bytes()
            + self.retired.len() * size_of::<RetiredPair>()
    }
}
