//! Builds a plan entry by entry, and with it the head that the state will have afterwards.

use super::journal::{EncodedEntries, Fact, Head, HeadNotes, JournalKey, LangPairCounters};
use super::lang_pair_state::{LangPairState, LivePair};
use super::plan::{Plan, Revision};
use super::rules::WeighRules;
use super::weigher::Weigher;
use crate::record::PairId;

/// How many of its oldest pairs a language pair has to give up to keep within its bounds.
#[derive(Clone, Copy)]
pub struct Excess {
    /// Dedupe forgets this many.
    pub to_forget: u64,
    /// This many leave the graph.
    pub to_retire: u64,
}

impl Excess {
    pub fn after_arrivals(arrivals: u64, state: &LangPairState, rules: &WeighRules) -> Self {
        Excess {
            to_forget: (state.remembered() + arrivals).saturating_sub(rules.max_remembered()),
            to_retire: (state.graph.pairs() + arrivals).saturating_sub(rules.graph.max_pairs),
        }
    }

    pub fn at_most(self, limit: u64) -> Self {
        Excess { to_forget: self.to_forget.min(limit), to_retire: self.to_retire.min(limit) }
    }

    pub fn is_zero(self) -> bool {
        self.to_forget == 0 && self.to_retire == 0
    }
}

pub struct Planner<'a> {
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
            entries: EncodedEntries::default(),
            retirements: Vec::new(),
            revised_until: None,
        };
        Planner { weigher, head, plan }
    }

    /// Adds an entry, or with no fact a tombstone. A plan must not write a key twice, because the
    /// checksum gives up the digest that the state holds, and not that of an earlier write.
    pub fn write(&mut self, key: JournalKey, fact: Option<&Fact>) {
        let new_digest = self.plan.entries.push(key, fact);
        self.head.checksum.replace(self.weigher.digest(key), new_digest);
    }

    pub fn has_entries(&self) -> bool {
        !self.plan.entries.is_empty()
    }

    pub fn set_notes(&mut self, notes: HeadNotes) {
        self.head.notes = notes;
    }

    pub fn counters(&mut self, state: &LangPairState) -> &mut LangPairCounters {
        self.head.counters_of(state.code)
    }

    pub fn next_rev(&mut self, state: &LangPairState) -> u64 {
        let counters = self.counters(state);
        counters.last_rev += 1;
        counters.last_rev
    }

    pub fn publish_weight(&mut self, state: &LangPairState, id: [u8; 16], weight: f32) {
        let rev = self.next_rev(state);
        self.plan.revisions.push(Revision {
            langs: state.langs,
            id: PairId(id),
            weight,
            withdrawn: false,
            rev,
        });
    }

    pub fn publish_withdrawal(&mut self, state: &LangPairState, id: [u8; 16]) {
        let rev = self.next_rev(state);
        self.plan.revisions.push(Revision {
            langs: state.langs,
            id: PairId(id),
            weight: 0.0,
            withdrawn: true,
            rev,
        });
    }

    /// Takes a pair out of the graph. Its journal entry becomes `replacement`, or else a tombstone.
    pub fn remove_live(
        &mut self,
        state: &LangPairState,
        number: u64,
        live: &LivePair,
        replacement: Option<&Fact>,
    ) {
        if live.weight_digest.is_some() {
            self.write(JournalKey::Weight(state.code, number), None);
        }
        self.write(JournalKey::Pair(state.code, number), replacement);
        self.counters(state).live -= 1;
    }

    /// Forgets and retires the oldest pairs. Either number may reach into the batch that is being
    /// admitted, and that part is left to the caller.
    pub fn expire(&mut self, state: &LangPairState, excess: Excess) {
        for retired in state.retired.iter().take(excess.to_forget as usize) {
            self.write(JournalKey::Pair(state.code, retired.number), None);
        }
        let live_pairs_to_forget = excess.to_forget.saturating_sub(state.retired.len() as u64);
        for (older_pairs, (number, live)) in (0..excess.to_retire).zip(state.live_pairs()) {
            let is_remembered = older_pairs >= live_pairs_to_forget;
            let retired = Fact::Retired { id: live.id, near_key: live.near_key };
            self.remove_live(state, number, live, is_remembered.then_some(&retired));
        }
        if excess.to_retire > 0 {
            self.plan.retirements.push((state.code, excess.to_retire));
        }
    }

    /// Ends the plan with its head. With no offset, the step consumes no input.
    pub fn finish(mut self, next_offset: Option<i64>) -> Plan {
        self.head.next_offset = next_offset.unwrap_or(self.head.next_offset);
        self.plan.next_offset = self.head.next_offset;
        self.plan.entries.push(JournalKey::Head, Some(&Fact::Head(self.head)));
        self.plan
    }
}
