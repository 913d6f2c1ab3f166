//! One step of the weigh role, worked out but not yet made.

use serde::Serialize;

use super::Weigher;
use super::journal::{self, Counters, Entries, Fact, Head, Key};
use super::ledger::{Ledger, Live};
use crate::language::LangPair;
use crate::record::PairId;

/// A record for the `weights` topic: the key is `id`, and the value is this as JSON.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Revision {
    #[serde(skip)]
    pub langs: LangPair,
    #[serde(skip)]
    pub id: PairId,
    pub weight: f32,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub withdrawn: bool,
    pub rev: u64,
}

/// What to write in one transaction. Once that has been committed, give it to [`Weigher::apply`].
#[must_use]
pub struct Plan {
    pub revisions: Vec<Revision>,
    /// The offset in `candidates` to go on from.
    pub next_offset: i64,
    pub(super) entries: Entries,
    /// How many pairs of which language pair retire.
    pub(super) retirements: Vec<(LangPair, u64)>,
    /// The admission number from which a language pair's revisions go on.
    pub(super) revised_until: Option<(LangPair, u64)>,
}

impl Plan {
    /// The journal's records: keys, with values or tombstones. The head comes last.
    pub fn journal(&self) -> impl Iterator<Item = (Vec<u8>, Option<Vec<u8>>)> {
        self.entries.iter().map(|(key, value)| (key.to_vec(), value.map(<[u8]>::to_vec)))
    }
}

/// Builds a plan, and the head that the state will have after it. No key may be written twice.
pub(super) struct Planner<'a> {
    weigher: &'a Weigher,
    head: Head,
    plan: Plan,
}

impl<'a> Planner<'a> {
    pub fn new(weigher: &'a Weigher) -> Self {
        let head = weigher.head.clone().unwrap_or_default();
        let plan = Plan {
            revisions: Vec::new(),
            next_offset: head.next_offset,
            entries: Entries::default(),
            retirements: Vec::new(),
            revised_until: None,
        };
        Planner { weigher, head, plan }
    }

    pub fn write(&mut self, key: Key, fact: Option<&Fact>) {
        let digest = self.plan.entries.push(key, fact);
        self.head.checksum = journal::replace(self.head.checksum, self.weigher.digest(key), digest);
    }

    pub fn counters(&mut self, ledger: &Ledger) -> &mut Counters {
        self.head.counters_of(ledger.code)
    }

    pub fn next_rev(&mut self, ledger: &Ledger) -> u64 {
        let counters = self.counters(ledger);
        counters.last_rev += 1;
        counters.last_rev
    }

    /// No weight stands for a withdrawal.
    pub fn publish(&mut self, ledger: &Ledger, id: [u8; 16], weight: Option<f32>) {
        let (langs, rev, withdrawn) = (ledger.langs, self.next_rev(ledger), weight.is_none());
        self.plan.revisions.push(Revision {
            langs,
            id: PairId(id),
            weight: weight.unwrap_or(0.0),
            withdrawn,
            rev,
        });
    }

    /// Takes a pair out of the graph, and leaves `remains` in its place.
    pub fn take_out(&mut self, ledger: &Ledger, number: u64, live: &Live, remains: Option<&Fact>) {
        if live.weight_digest.is_some() {
            self.write(Key::Weight(ledger.code, number), None);
        }
        self.write(Key::Pair(ledger.code, number), remains);
        self.counters(ledger).live -= 1;
    }

    /// Makes dedupe forget its `forget` oldest pairs, and retires the `retire` oldest live ones. Either
    /// number may reach into the batch that is being admitted.
    pub fn expire(&mut self, ledger: &Ledger, forget: u64, retire: u64) {
        for retired in ledger.retired.iter().take(forget as usize) {
            self.write(Key::Pair(ledger.code, retired.number), None);
        }
        let forget = forget.saturating_sub(ledger.retired.len() as u64);
        for (age, (number, live, _)) in (0..retire).zip(ledger.graph.since(0)) {
            let remains = Fact::Retired { id: live.id, near_key: live.near_key };
            self.take_out(ledger, number, live, (age >= forget).then_some(&remains));
        }
        if retire > 0 {
            self.plan.retirements.push((ledger.langs, retire));
        }
    }

    /// With no offset, the step consumes no input.
    pub fn finish(mut self, next_offset: Option<i64>) -> Plan {
        self.head.next_offset = next_offset.unwrap_or(self.head.next_offset);
        self.plan.next_offset = self.head.next_offset;
        self.plan.entries.push(Key::Head, Some(&Fact::Head(self.head)));
        self.plan
    }
}
