//! From journal entries to state. A restore and a committed plan take the same way.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use super::bans::PairStanding;
use super::journal::{self, Checksum, Fact, JournalError, JournalKey, LangPairCode};
use super::lang_pair_state::LangPairState;
use super::plan::Plan;
use super::rules::WeighRules;
use super::weigher::Weigher;

impl Weigher {
    /// Makes a step whose plan has been committed.
    pub fn apply(&mut self, plan: Plan) {
        for (key, value) in plan.entries.iter() {
            self.restore(key, value).expect("a plan fits the state that it was made from");
        }
        debug_assert_eq!(self.finish_restore(), Ok(Some(plan.next_offset)));
        for (code, retired_pairs) in plan.retirements {
            if let Some(state) = self.lang_pairs.get_mut(&code) {
                state.retired_since_restore += retired_pairs;
            }
        }
        if let Some((code, number)) = plan.revised_until
            && let Some(state) = self.lang_pairs.get_mut(&code)
        {
            state.progress.mark_revised_until(number);
        }
    }

    /// Takes the next committed record of the journal, however far that has been compacted.
    pub fn restore(&mut self, key: &[u8], value: Option<&[u8]>) -> Result<(), JournalError> {
        let digest = journal::digest(key, value.unwrap_or_default());
        let (key, fact) = journal::decode(key, value)?;
        let new_digest = fact.is_some().then_some(digest);
        let old_digest = match (key, fact) {
            (JournalKey::Head, Some(Fact::Head(head))) => {
                for counters in &head.counters {
                    state_or_new(&mut self.lang_pairs, counters.code, &self.rules)?;
                }
                self.head = Some(head);
                return Ok(());
            }
            (JournalKey::Head, None) => return Err(JournalError::damaged("its head has been deleted")),
            (JournalKey::Pair(code, number), fact @ (None | Some(Fact::Live(_) | Fact::Retired { .. }))) => {
                let state = state_or_new(&mut self.lang_pairs, code, &self.rules)?;
                // This also takes the pair's old entries out of the checksum.
                state.erase(number, &mut self.checksum);
                match fact {
                    Some(Fact::Live(admission)) => state.add_live(number, &admission, digest)?,
                    Some(Fact::Retired { id, near_key }) => {
                        state.add_retired(number, id, near_key, digest)?
                    }
                    _ => {}
                }
                None
            }
            (JournalKey::Weight(code, number), fact @ (None | Some(Fact::Weight(_)))) => {
                // Compaction may take a pair's entry before that of its weight.
                let state = self.lang_pairs.get_mut(&code);
                let Some(live) = state.and_then(|state| state.graph.get_mut(number)) else {
                    return Ok(());
                };
                if let Some(Fact::Weight(weight)) = fact {
                    live.published_weight = weight;
                }
                std::mem::replace(&mut live.weight_digest, new_digest)
            }
            (JournalKey::SiteBan(site), None | Some(Fact::Ban { .. })) => {
                self.bans.set_site(site, new_digest)
            }
            (JournalKey::PairBan(id), Some(Fact::Ban { announced, cause })) => {
                self.bans.set_pair(id, Some((PairStanding::Banned { announced, cause }, digest)))
            }
            (JournalKey::PairBan(id), Some(Fact::Lifted)) => {
                self.bans.set_pair(id, Some((PairStanding::Lifted, digest)))
            }
            (JournalKey::PairBan(id), None) => self.bans.set_pair(id, None),
            (JournalKey::SiteSlot(code, number), Some(Fact::SiteSlot(slot))) => {
                state_or_new(&mut self.lang_pairs, code, &self.rules)?.sites.set(number, slot, digest)
            }
            _ => return Err(JournalError::damaged("an entry does not fit its key")),
        };
        self.checksum.replace(old_digest, new_digest);
        Ok(())
    }

    /// Checks the state against the journal's head. Gives the offset in `candidates` to go on from,
    /// or `None` if the journal was empty.
    pub fn finish_restore(&self) -> Result<Option<i64>, JournalError> {
        let Some(head) = &self.head else {
            if self.lang_pairs.is_empty() && self.checksum == Checksum::default() {
                return Ok(None);
            }
            return Err(JournalError::damaged("it has entries but no head"));
        };
        for (code, state) in &self.lang_pairs {
            let counters = head.counters.iter().find(|counters| counters.code == *code);
            let expected = counters.map_or(0, |counters| counters.live);
            let found = state.graph.pairs();
            if expected != found {
                let langs = state.langs;
                let how = format!("its head counts {expected} live pairs of {langs}, but it holds {found}");
                return Err(JournalError::damaged(how));
            }
        }
        if head.checksum != self.checksum {
            return Err(JournalError::damaged("its entries disagree with the checksum in its head"));
        }
        Ok(Some(head.next_offset))
    }
}

fn state_or_new<'a>(
    lang_pairs: &'a mut BTreeMap<LangPairCode, LangPairState>,
    code: LangPairCode,
    rules: &WeighRules,
) -> Result<&'a mut LangPairState, JournalError> {
    match lang_pairs.entry(code) {
        Entry::Occupied(entry) => Ok(entry.into_mut()),
        Entry::Vacant(entry) => {
            let langs =
                code.lang_pair().ok_or_else(|| JournalError::damaged("an entry names no language pair"))?;
            Ok(entry.insert(LangPairState::new(langs, rules)))
        }
    }
}
