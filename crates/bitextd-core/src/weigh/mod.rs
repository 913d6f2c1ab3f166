//! The weigh role: an ordered fold over candidates that drops repeats, keeps the graph and publishes
//! weights. It knows neither Kafka nor the clock.
//!
//! It works in steps. A `plan…` method works one out and leaves the state as it is; the caller commits
//! the plan's outputs and journal entries together; [`Weigher::apply`] then reads those entries, as a
//! restore does. So the state is always the one that the committed journal describes. Only one plan
//! may be open at a time. Solves change ranks alone, which are not durable.

mod admission;
mod corpus;
pub mod dedupe;
pub mod graph;
mod journal;
mod ledger;
mod plan;
mod site;
mod solving;
#[cfg(test)]
mod tests;
mod withdrawal;

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::sync::Arc;

use crate::language::LangPair;
use crate::record::Pair;
pub use crate::weigh::dedupe::TestSets;
pub use corpus::{BatchWeigher, FinalWeights, WeightId};
pub use journal::JournalError;
use journal::{Digest, Fact, Head, Key, Langs};
use ledger::{Ledger, code_of, langs_of};
pub use plan::Plan;
pub use site::{Site, host_of, site_of};
pub use solving::{Solution, SolveReport};
use withdrawal::Bans;
pub use withdrawal::Withdrawal;

/// The settings of the role, with the test sets read.
#[derive(Clone, Debug)]
pub struct WeighRules {
    graph: graph::Settings,
    dedupe: dedupe::Settings,
    test_sets: Arc<TestSets>,
}

impl WeighRules {
    pub fn new(graph: &graph::Settings, dedupe: &dedupe::Settings, test_sets: TestSets) -> Self {
        WeighRules { graph: graph.clone(), dedupe: dedupe.clone(), test_sets: Arc::new(test_sets) }
    }

    pub fn is_test_set(&self, pair: &Pair) -> bool {
        self.test_sets.contains(&pair.src) || self.test_sets.contains(&pair.tgt)
    }

    /// Live and retired pairs together.
    fn max_remembered(&self) -> u64 {
        self.graph.max_pairs.max(if self.dedupe.enabled { self.dedupe.max_pairs } else { 0 })
    }
}

/// The state of one language pair, for those who watch it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GraphFigures {
    pub langs: LangPair,
    /// Live ones.
    pub pairs: u64,
    pub max_pairs: u64,
    /// Phrase vertices.
    pub phrases: u64,
    /// At the last solve.
    pub edges: u64,
    /// Live pairs, and the retired ones that dedupe knows.
    pub remembered: u64,
    /// Admissions and removals since the last solve started.
    pub unsolved: u64,
    /// Since the restore.
    pub retired: u64,
    /// Without what a running solve takes.
    pub bytes: u64,
}

/// The state behind one partition of `candidates` and of the journal.
pub struct Weigher {
    rules: WeighRules,
    ledgers: BTreeMap<Langs, Ledger>,
    bans: Bans,
    /// The last one read.
    head: Option<Head>,
    /// Of the entries that the state holds.
    checksum: u64,
    last_solved: Langs,
}

impl Weigher {
    pub fn new(rules: WeighRules) -> Self {
        let (ledgers, bans, last_solved) = Default::default();
        Weigher { rules, ledgers, bans, head: None, checksum: 0, last_solved }
    }

    /// Makes a step whose plan has been committed.
    pub fn apply(&mut self, plan: Plan) {
        for (key, value) in plan.entries.iter() {
            self.restore(key, value).expect("a plan fits the state that it was made from");
        }
        debug_assert_eq!(self.finish_restore(), Ok(Some(plan.next_offset)));
        for (langs, pairs) in plan.retirements {
            self.ledgers.entry(code_of(langs)).and_modify(|ledger| ledger.progress.retired += pairs);
        }
        if let Some((langs, number)) = plan.revised_until {
            self.ledgers.entry(code_of(langs)).and_modify(|ledger| ledger.progress.revised_until(number));
        }
    }

    /// Takes the next committed record of the journal, however far that has been compacted.
    pub fn restore(&mut self, key: &[u8], value: Option<&[u8]>) -> Result<(), JournalError> {
        let digest = journal::digest(key, value.unwrap_or_default());
        let (key, fact) = journal::decode(key, value)?;
        let new = fact.as_ref().map(|_| digest);
        let old = match (key, fact) {
            (Key::Head, Some(Fact::Head(head))) => {
                for counters in &head.counters {
                    Self::ledger(&mut self.ledgers, counters.langs, &self.rules)?;
                }
                self.head = Some(head);
                return Ok(());
            }
            (Key::Pair(langs, number), fact @ (None | Some(Fact::Live(_) | Fact::Retired { .. }))) => {
                let ledger = Self::ledger(&mut self.ledgers, langs, &self.rules)?;
                ledger.erase(number, &mut self.checksum);
                match fact {
                    Some(Fact::Live(admission)) => ledger.admit(number, &admission, digest)?,
                    Some(Fact::Retired { id, near_key }) => {
                        ledger.keep_retired(number, id, near_key, digest)?
                    }
                    _ => {}
                }
                None
            }
            (Key::Weight(langs, number), fact @ (None | Some(Fact::Weight(_)))) => {
                // Compaction may take a pair's entry before that of its weight.
                let ledger = self.ledgers.get_mut(&langs);
                let Some(live) = ledger.and_then(|ledger| ledger.graph.get_mut(number)) else {
                    return Ok(());
                };
                if let Some(Fact::Weight(weight)) = fact {
                    live.weight = weight;
                }
                std::mem::replace(&mut live.weight_digest, new)
            }
            (Key::SiteBan(site), Some(Fact::Ban { .. })) => self.bans.sites.insert(site.into(), digest),
            (Key::PairBan(id), Some(Fact::Ban { announced })) => {
                self.bans.pairs.insert(id, (digest, announced)).map(|(old, _)| old)
            }
            _ => return Err(JournalError::damaged("an entry does not fit its key")),
        };
        self.checksum = journal::replace(self.checksum, old, new);
        Ok(())
    }

    fn ledger<'a>(
        ledgers: &'a mut BTreeMap<Langs, Ledger>,
        code: Langs,
        rules: &WeighRules,
    ) -> Result<&'a mut Ledger, JournalError> {
        Ok(match ledgers.entry(code) {
            Entry::Occupied(ledger) => ledger.into_mut(),
            Entry::Vacant(place) => {
                let langs = langs_of(code).filter(|&langs| code_of(langs) == code);
                let langs = langs.ok_or_else(|| JournalError::damaged("an entry names no language pair"))?;
                place.insert(Ledger::new(langs, rules))
            }
        })
    }

    /// Of the entry that the state holds under `key`.
    fn digest(&self, key: Key) -> Option<Digest> {
        match key {
            Key::Head => None,
            Key::Pair(langs, number) => self.ledgers.get(&langs)?.digest(number),
            Key::Weight(langs, number) => self.ledgers.get(&langs)?.graph.get(number)?.weight_digest,
            Key::SiteBan(site) => self.bans.sites.get(site).copied(),
            Key::PairBan(id) => self.bans.pairs.get(&id).map(|&(digest, _)| digest),
        }
    }

    /// Checks the state against the journal's head. Gives the offset in `candidates` to go on from,
    /// or `None` if the journal was empty.
    pub fn finish_restore(&self) -> Result<Option<i64>, JournalError> {
        let Some(head) = &self.head else {
            let is_empty = self.ledgers.is_empty() && self.checksum == 0;
            return if is_empty {
                Ok(None)
            } else {
                Err(JournalError::damaged("it has entries but no head"))
            };
        };
        for (code, ledger) in &self.ledgers {
            let counters = head.counters.iter().find(|counters| counters.langs == *code);
            let (expected, found) = (counters.map_or(0, |counters| counters.live), ledger.graph.pairs());
            if expected != found {
                let langs = ledger.langs;
                let how = format!("its head counts {expected} live pairs of {langs}, but it holds {found}");
                return Err(JournalError::Damaged(how));
            }
        }
        if head.checksum != self.checksum {
            return Err(JournalError::damaged("its entries disagree with the checksum in its head"));
        }
        Ok(Some(head.next_offset))
    }

    pub fn figures(&self) -> Vec<GraphFigures> {
        let figures = self.ledgers.values().map(|ledger| GraphFigures {
            langs: ledger.langs,
            pairs: ledger.graph.pairs(),
            max_pairs: self.rules.graph.max_pairs,
            phrases: ledger.graph.phrase_vertices(),
            edges: ledger.progress.edges,
            remembered: ledger.remembered(),
            unsolved: ledger.progress.unsolved,
            retired: ledger.progress.retired,
            bytes: ledger.bytes() as u64,
        });
        figures.collect()
    }
}
