//! Plans a batch of candidates. Verdicts are those of taking the candidates one at a time, so they do
//! not depend on where batches end.

use super::Weigher;
use super::journal::{Admission, Fact, Key};
use super::ledger::{Ledger, code_of};
use super::plan::{Plan, Planner};
use super::site::host_of;
use crate::language::LangPair;
use crate::record::{Pair, Reason, Verdict};
use crate::score::Candidate;
use crate::score::phrase::Fingerprint;
use crate::weigh::dedupe::Repeat;

type Hopeful<'a> = (&'a mut Pair, &'a Fingerprint);

impl Weigher {
    /// Gives each candidate that is kept so far its weight and `rev`, or else rejects it, in place.
    /// `next_offset` is the offset after the batch.
    pub fn plan(&self, candidates: &mut [Candidate], next_offset: i64) -> Plan {
        let mut groups: Vec<(LangPair, Vec<Hopeful>)> = Vec::new();
        for Candidate { pair, fingerprint, .. } in candidates {
            let (Verdict::Keep, Some(fingerprint)) = (pair.verdict, fingerprint) else { continue };
            let langs = pair.langs();
            match groups.iter_mut().find(|(known, _)| *known == langs) {
                Some((_, group)) => group.push((pair, fingerprint)),
                None => groups.push((langs, vec![(pair, fingerprint)])),
            }
        }
        let mut planner = Planner::new(self);
        for (langs, mut group) in groups {
            let new;
            let ledger = match self.ledgers.get(&code_of(langs)) {
                Some(ledger) => ledger,
                None => {
                    new = Ledger::new(langs, &self.rules);
                    &new
                }
            };
            self.judge(ledger, &mut group);
            if !group.is_empty() {
                self.admit(ledger, group, &mut planner);
            }
        }
        planner.finish(Some(next_offset))
    }

    /// Whether the pair is withdrawn, or is in a test set.
    pub fn bars(&self, pair: &Pair) -> bool {
        self.bans.cover(pair) || self.rules.is_test_set(pair)
    }

    /// Leaves the pairs that are kept in `group`.
    fn judge(&self, ledger: &Ledger, group: &mut Vec<Hopeful>) {
        let dedupe = &self.rules.dedupe;
        let mut seen = ledger.seen.draft();
        let mut oldest = ledger.keys();
        let mut kept = std::collections::VecDeque::new();
        let mut room = self.rules.max_remembered().saturating_sub(ledger.remembered());
        group.retain_mut(|(pair, fingerprint)| {
            if self.bans.cover(pair) {
                pair.reject(Reason::Withdrawn);
            }
            if self.rules.is_test_set(pair) {
                pair.reject(Reason::TestSet);
            }
            let key = dedupe.key(pair.id.0, fingerprint.near_key);
            match seen.repeat(key) {
                Some(Repeat::Exact) => pair.reject(Reason::Duplicate),
                Some(Repeat::Near) => pair.reject(Reason::NearDuplicate),
                None => {}
            }
            if pair.verdict == Verdict::Keep && dedupe.enabled {
                seen.remember(key);
                kept.push_back(key);
                if room > 0 {
                    room -= 1;
                } else if let Some(oldest) = oldest.next().or_else(|| kept.pop_front()) {
                    seen.forget(oldest);
                }
            }
            pair.verdict == Verdict::Keep
        });
    }

    fn admit(&self, ledger: &Ledger, group: Vec<Hopeful>, planner: &mut Planner) {
        let arrivals = group.len() as u64;
        // Each arrival pushes out one pair at most. More are due only after a bound has been lowered.
        let excess = |held: u64, bound: u64| (held + arrivals).saturating_sub(bound).min(arrivals);
        let forget = excess(ledger.remembered(), self.rules.max_remembered());
        let retire = excess(ledger.graph.pairs(), self.rules.graph.max_pairs);
        planner.expire(ledger, forget, retire);

        let batch: Vec<_> = group.iter().map(|(_, print)| (&print.phrases[..], print.tokens)).collect();
        let estimates = ledger.graph.fold_in(&batch);
        let mut phrases = Vec::new();
        for (n, ((pair, fingerprint), estimate)) in (0..).zip(group.into_iter().zip(estimates)) {
            pair.weight = Some(estimate.weight);
            pair.rev = Some(planner.next_rev(ledger));
            let counters = planner.counters(ledger);
            let key = Key::Pair(ledger.code, counters.admitted);
            counters.admitted += 1;
            let (id, near_key, tokens) = (pair.id.0, fingerprint.near_key, fingerprint.tokens);
            if ledger.graph.pairs() + n >= retire {
                counters.live += 1;
                phrases.clear();
                phrases.extend(fingerprint.phrases.iter().map(|hash| hash.to_le_bytes()));
                let hosts =
                    [&pair.src_url, &pair.tgt_url].map(|url| host_of(url.as_deref().unwrap_or_default()));
                let (hosts, rank, weight) = ([&*hosts[0], &*hosts[1]], estimate.rank, estimate.weight);
                let admission = Admission { id, near_key, hosts, tokens, rank, weight, phrases: &phrases };
                planner.write(key, Some(&Fact::Live(admission)));
            } else if ledger.remembered() + n >= forget {
                // The batch is larger than the graph, and has itself pushed this pair out.
                planner.write(key, Some(&Fact::Retired { id, near_key }));
            }
        }
    }
}
