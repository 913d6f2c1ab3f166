//! Plans a batch of candidates. Verdicts are those of taking the candidates one at a time, so they do
//! not depend on where batches end.

use std::collections::{BTreeSet, VecDeque};

use hashbrown::HashSet;

use super::bans::PairStanding;
use super::dedupe::{CapPlaces, Repeat};
use super::graph::NewPair;
use super::journal::{Admission, Fact, JournalKey, LangPairCode};
use super::lang_pair_state::LangPairState;
use super::own_quality::OwnQuality;
use super::plan::Plan;
use super::planner::{Excess, Planner};
use super::site_evidence::SitesSoFar;
use super::weigher::Weigher;
use crate::language::LangPair;
use crate::record::host::host_as_written;
use crate::record::{Pair, Reason, Verdict};
use crate::score::phrase::Fingerprint;
use crate::score::{Candidate, CapKeys};

/// A candidate that nothing has rejected so far.
struct KeptCandidate<'a> {
    pair: &'a mut Pair,
    fingerprint: &'a Fingerprint,
    cap_keys: Option<&'a CapKeys>,
    own_quality: OwnQuality,
    /// These are filled in once the caps have let the pair pass.
    cap_places: CapPlaces,
}

impl Weigher {
    /// Gives each candidate that is kept so far its weight and `rev`, or else rejects it, in place.
    /// Each one's `machine` takes in what its site has shown so far. `next_offset` is the offset after the batch.
    pub fn plan_admissions(&self, candidates: &mut [Candidate], next_offset: i64) -> Plan {
        let mut planner = self.give_verdicts(candidates);
        self.judge_by_sites(candidates, &mut planner);
        planner.finish(Some(next_offset))
    }

    /// Starts a plan of admissions, and leaves the sites out of it.
    pub(super) fn give_verdicts(&self, candidates: &mut [Candidate]) -> Planner<'_> {
        let mut planner = Planner::new(self);
        for (langs, mut group) in kept_by_lang_pair(candidates) {
            let empty_state;
            let state = match self.lang_pairs.get(&LangPairCode::of(langs)) {
                Some(state) => state,
                None => {
                    empty_state = LangPairState::new(langs, &self.rules);
                    &empty_state
                }
            };
            self.reject_barred_and_repeated(state, &mut group, &mut planner);
            if !group.is_empty() {
                self.admit(state, group, &mut planner);
            }
        }
        planner
    }

    fn judge_by_sites(&self, candidates: &mut [Candidate], planner: &mut Planner) {
        let no_sites = SitesSoFar::default();
        for langs in BTreeSet::from_iter(candidates.iter().map(|candidate| candidate.pair.langs())) {
            let code = LangPairCode::of(langs);
            let sites = self.lang_pairs.get(&code).map_or(&no_sites, |state| &state.sites);
            let pairs = candidates.iter_mut().map(|candidate| &mut candidate.pair);
            for (number, slot) in sites.judge(pairs.filter(|pair| pair.langs() == langs)) {
                planner.write(JournalKey::SiteSlot(code, number), Some(&Fact::SiteSlot(slot)));
            }
        }
    }

    /// Whether the pair is withdrawn, or is in a test set.
    pub fn is_barred(&self, pair: &Pair) -> bool {
        self.bans.cover(pair) || self.rules.is_in_test_set(pair)
    }

    /// Gives each pair every reason that applies to it, and leaves in `group` those with none. The caps
    /// are asked only about a pair that would otherwise be kept.
    fn reject_barred_and_repeated(
        &self,
        state: &LangPairState,
        group: &mut Vec<KeptCandidate>,
        planner: &mut Planner,
    ) {
        let dedupe = &self.rules.dedupe;
        let mut seen = state.seen.draft();
        let mut keys_from_before = state.dedupe_keys();
        let mut keys_from_batch = VecDeque::new();
        let mut room = self.rules.max_remembered().saturating_sub(state.remembered());
        let mut caps = state.caps.draft();
        let mut places_from_before = state.live_pairs().map(|(_, live)| live.cap_places);
        let mut places_from_batch = VecDeque::new();
        let mut room_in_graph = self.rules.graph.max_pairs.saturating_sub(state.graph.pairs());
        let mut returned_ids = HashSet::new();
        group.retain_mut(|KeptCandidate { pair, fingerprint, cap_keys, cap_places, .. }| {
            if self.bans.cover(pair) {
                pair.reject(Reason::Withdrawn);
            }
            if self.rules.is_in_test_set(pair) {
                pair.reject(Reason::TestSet);
            }
            let key = dedupe.key(pair.id.0, fingerprint.near_key);
            // The copy that dedupe knows of a lifted pair is the one that was withdrawn.
            let is_returning = self.bans.standing(pair.id.0) == Some(PairStanding::Lifted)
                && !returned_ids.contains(&pair.id);
            match seen.repeat(key) {
                Some(Repeat::Exact) if is_returning => {}
                Some(Repeat::Exact) => pair.reject(Reason::Duplicate),
                Some(Repeat::Near) => pair.reject(Reason::NearDuplicate),
                None => {}
            }
            if let Some(keys) = cap_keys.filter(|_| dedupe.enabled && pair.verdict == Verdict::Keep) {
                let refusal;
                (*cap_places, refusal) = caps.find_places(keys, dedupe);
                // The lift of a ban promises the pair back, even if another has taken its place.
                if let Some(reason) = refusal.filter(|_| !is_returning) {
                    pair.reject(reason);
                }
            }
            let is_kept = pair.verdict == Verdict::Keep;
            if is_kept && is_returning {
                returned_ids.insert(pair.id);
                planner.write(JournalKey::PairBan(pair.id.0), None);
            }
            if is_kept && dedupe.enabled {
                seen.remember(key);
                keys_from_batch.push_back(key);
                if room > 0 {
                    room -= 1;
                } else if let Some(oldest_key) =
                    keys_from_before.next().or_else(|| keys_from_batch.pop_front())
                {
                    seen.forget(oldest_key);
                }
                caps.take(*cap_places);
                places_from_batch.push_back(*cap_places);
                if room_in_graph > 0 {
                    room_in_graph -= 1;
                } else if let Some(oldest_places) =
                    places_from_before.next().or_else(|| places_from_batch.pop_front())
                {
                    caps.give_up(oldest_places);
                }
            }
            is_kept
        });
    }

    /// Makes room for the group, folds it in, and writes its journal entries.
    fn admit(&self, state: &LangPairState, group: Vec<KeptCandidate>, planner: &mut Planner) {
        let arrivals = group.len() as u64;
        // Each arrival pushes out one pair at most. More are due only after a bound has been lowered.
        let excess = Excess::after_arrivals(arrivals, state, &self.rules).at_most(arrivals);
        planner.expire(state, excess);

        let new_pairs: Vec<NewPair> = group
            .iter()
            .map(|kept| NewPair {
                phrase_hashes: &kept.fingerprint.phrases,
                tokens: kept.fingerprint.tokens,
                prior: state.first_prior(kept.own_quality),
            })
            .collect();
        let estimates = state.graph.fold_in(&new_pairs);
        let mut phrase_hashes = Vec::new();
        for (earlier_arrivals, (kept, estimate)) in (0..).zip(group.into_iter().zip(estimates)) {
            let KeptCandidate { pair, fingerprint, cap_places, own_quality, .. } = kept;
            pair.weight = Some(estimate.weight);
            pair.rev = Some(planner.next_rev(state));
            let counters = planner.counters(state);
            let key = JournalKey::Pair(state.code, counters.admitted);
            counters.admitted += 1;

            // A batch that is larger than a bound pushes its own first pairs out.
            let stays_live = state.graph.pairs() + earlier_arrivals >= excess.to_retire;
            let stays_remembered = state.remembered() + earlier_arrivals >= excess.to_forget;
            if stays_live {
                counters.live += 1;
                phrase_hashes.clear();
                phrase_hashes.extend(fingerprint.phrases.iter().map(|hash| hash.to_le_bytes()));
                let source_host = host_as_written(pair.src_url.as_deref().unwrap_or_default());
                let target_host = host_as_written(pair.tgt_url.as_deref().unwrap_or_default());
                let admission = Admission {
                    id: pair.id.0,
                    near_key: fingerprint.near_key,
                    hosts: [&source_host, &target_host],
                    tokens: fingerprint.tokens,
                    rank: estimate.rank,
                    weight: estimate.weight,
                    phrase_hashes: &phrase_hashes,
                    cap_places,
                    own_quality,
                };
                planner.write(key, Some(&Fact::Live(admission)));
            } else if stays_remembered {
                planner.write(key, Some(&Fact::Retired { id: pair.id.0, near_key: fingerprint.near_key }));
            }
        }
    }
}

/// The groups, and the candidates in each, keep the order of the input.
fn kept_by_lang_pair(candidates: &mut [Candidate]) -> Vec<(LangPair, Vec<KeptCandidate<'_>>)> {
    let mut groups: Vec<(LangPair, Vec<KeptCandidate>)> = Vec::new();
    for Candidate { pair, fingerprint, cap_keys, .. } in candidates {
        let Some(fingerprint) = fingerprint else { continue };
        if pair.verdict != Verdict::Keep {
            continue;
        }
        let langs = pair.langs();
        let kept = KeptCandidate {
            own_quality: OwnQuality::of(pair),
            pair,
            fingerprint,
            cap_keys: cap_keys.as_ref(),
            cap_places: CapPlaces::default(),
        };
        match groups.iter_mut().find(|(group_langs, _)| *group_langs == langs) {
            Some((_, group)) => group.push(kept),
            None => groups.push((langs, vec![kept])),
        }
    }
    groups
}
