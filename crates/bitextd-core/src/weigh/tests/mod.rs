//! The role as its callers see it: through a journal, and through a consumer of what it publishes.

mod caps;
mod journal;
mod promise;
mod sites;
mod withdrawal;

use std::collections::BTreeMap;
use std::sync::Arc;

use super::*;
use crate::language::{Lang, LangPair};
use crate::record::{Pair, PairId, Reason};
use crate::score::Candidate;
use crate::score::phrase::Fingerprint;

type JournalRecord = (Vec<u8>, Option<Vec<u8>>);

fn rules(max_pairs: u64, max_remembered: u64) -> WeighRules {
    let graph = graph::Settings { max_pairs, length_exponent: 0.5, ..Default::default() };
    let dedupe = dedupe::Settings { max_pairs: max_remembered, ..Default::default() };
    WeighRules::new(&graph, &dedupe, TestSets::default())
}

/// Candidates of one `class` are near-duplicates, and exact ones if they are the same `variant` too.
fn candidate(class: u64, variant: u8, phrases: Vec<u64>) -> Candidate {
    let pair =
        Pair::new("doc".into(), Lang::DE, Lang::EN, format!("Satz {class}"), format!("Line {variant}"));
    let tokens = 2 + 2 * phrases.len() as u32;
    Candidate::new(pair, Some(Fingerprint { near_key: class, tokens, phrases }))
}

fn on_host(host: &str, mut candidate: Candidate) -> Candidate {
    candidate.pair.tgt_url = Some(format!("https://{host}/page").into());
    candidate
}

fn ban_site(site: &str) -> BanChange {
    BanChange::BanSites(vec![site.parse().unwrap()])
}

fn lift_site(site: &str) -> BanChange {
    BanChange::LiftSites(vec![site.parse().unwrap()])
}

fn ban_ids(ids: &[PairId]) -> BanChange {
    BanChange::BanPairs(ids.iter().map(|&id| BannedPair { id, cause: BanCause::Named }).collect())
}

fn ban_published(site: &str, ids: &[PairId]) -> BanChange {
    let cause = BanCause::Site(site.parse::<Site>().unwrap().key());
    let pairs = ids.iter().map(|&id| BannedPair { id, cause }).collect();
    BanChange::BanPublished { langs: "de-en".parse().unwrap(), pairs }
}

fn restored(rules: &WeighRules, journal: &[JournalRecord]) -> Result<Weigher, JournalError> {
    let mut weigher = Weigher::new(rules.clone());
    journal.iter().try_for_each(|(key, value)| weigher.restore(key, value.as_deref()))?;
    weigher.finish_restore().map(|_| weigher)
}

/// A weigher with its journal, and a consumer that checks what it publishes.
struct TestDeployment {
    rules: WeighRules,
    weigher: Weigher,
    journal: Vec<JournalRecord>,
    offset: i64,
    /// What a consumer holds: each id's latest weight.
    weights: BTreeMap<PairId, f32>,
    last_revs: BTreeMap<LangPair, u64>,
    announced: Vec<PairId>,
}

impl TestDeployment {
    fn new(rules: WeighRules) -> Self {
        TestDeployment {
            weigher: Weigher::new(rules.clone()),
            rules,
            journal: Vec::new(),
            offset: 0,
            weights: BTreeMap::new(),
            last_revs: BTreeMap::new(),
            announced: Vec::new(),
        }
    }

    fn consume(&mut self, langs: LangPair, id: PairId, weight: f32, rev: u64) {
        assert!(self.last_revs.insert(langs, rev) < Some(rev), "rev rises");
        assert!(!self.announced.contains(&id), "a withdrawal is the last word");
        assert!(weight.is_finite() && weight >= 0.0);
        self.weights.insert(id, weight);
    }

    fn commit(&mut self, plan: Plan) {
        for revision in &plan.revisions {
            self.consume(revision.langs, revision.id, revision.weight, revision.rev);
            self.announced.extend(revision.withdrawn.then_some(revision.id));
        }
        self.journal.extend(plan.journal());
        self.offset = plan.next_offset;
        self.weigher.apply(plan);
    }

    /// Admits a batch, and gives the reasons for which each candidate was rejected.
    fn feed(&mut self, mut batch: Vec<Candidate>) -> Vec<Vec<Reason>> {
        let plan = self.weigher.plan_admissions(&mut batch, self.offset + 1);
        for Candidate { pair, .. } in batch.iter().filter(|candidate| candidate.pair.reasons.is_empty()) {
            self.consume(pair.langs(), pair.id, pair.weight.unwrap(), pair.rev.unwrap());
        }
        self.commit(plan);
        batch.into_iter().map(|candidate| candidate.pair.reasons).collect()
    }

    fn change_bans(&mut self, change: &BanChange) {
        while let Some(plan) = self.weigher.plan_ban_change(change, 3) {
            self.commit(plan);
        }
    }

    /// The bans as a command reads them from the journal.
    fn ban_list(&self) -> BanList {
        let mut list = BanList::default();
        for (key, value) in &self.journal {
            list.restore(key, value.as_deref()).unwrap();
        }
        list
    }

    /// Commits one step of revisions, and says whether there was one.
    fn revise(&mut self) -> bool {
        let Some(plan) = self.weigher.plan_revisions(7) else { return false };
        assert!(plan.revisions.len() <= 7 && plan.journal().count() <= 3 * 7 + 1, "a step is bounded");
        self.commit(plan);
        true
    }

    fn settle(&mut self) {
        while !self.weigher.is_settled() {
            while self.revise() {}
            if let Some(solve) = self.weigher.start_solve(true) {
                assert!(self.weigher.finish_solve(solve.run()).converged);
            }
        }
    }

    /// Compacts the first `records`, as a broker does.
    fn compact(&mut self, records: usize) {
        let mut last_index_of_key = BTreeMap::new();
        for (index, (key, _)) in self.journal.iter().enumerate() {
            last_index_of_key.insert(key.clone(), index);
        }
        for (index, (key, value)) in std::mem::take(&mut self.journal).into_iter().enumerate() {
            let still_counts = last_index_of_key[&key] == index && value.is_some();
            if index >= records || still_counts {
                self.journal.push((key, value));
            }
        }
    }

    fn restart(&mut self) {
        self.weigher = restored(&self.rules, &self.journal).unwrap();
        assert_eq!(self.weigher.finish_restore().unwrap().unwrap_or(0), self.offset);
    }
}

#[test]
fn every_failure_of_the_stage_is_a_reason_and_a_dropped_pair_is_not_remembered() {
    let test_sets = Arc::new(TestSets::from_iter(["LINE 1!"]));
    let mut deployment = TestDeployment::new(WeighRules { test_sets, ..rules(10, 10) });
    deployment.change_bans(&ban_site("gone.test"));
    let variant = |variant| candidate(1, variant, vec![]);
    let reasons = deployment.feed(vec![
        variant(1),
        variant(0),
        variant(0),
        variant(2),
        variant(2),
        on_host("gone.test", variant(1)),
    ]);
    use Reason::*;
    let expected: [&[Reason]; 6] = [
        &[TestSet],
        &[],
        &[Duplicate],
        &[NearDuplicate],
        &[NearDuplicate],
        &[Withdrawn, TestSet, NearDuplicate],
    ];
    assert_eq!(reasons, expected);
}

#[test]
fn dedupe_can_be_turned_off_or_kept_to_exact_copies() {
    for (enabled, near_duplicates, kept) in [(true, true, 1), (true, false, 2), (false, true, 3)] {
        let dedupe = dedupe::Settings { enabled, near_duplicates, ..Default::default() };
        let mut deployment = TestDeployment::new(WeighRules { dedupe, ..rules(10, 10) });
        let reasons = deployment.feed([0, 1, 0].map(|variant| candidate(1, variant, vec![])).into());
        assert_eq!(reasons.iter().filter(|reasons| reasons.is_empty()).count(), kept);
    }
}

#[test]
fn language_pairs_share_nothing_and_take_turns_to_be_solved() {
    let mut deployment = TestDeployment::new(rules(10, 10));
    let mut solved = Vec::new();
    for class in 0..4 {
        let german = candidate(class, 0, vec![1]);
        let mut french = candidate(class, 1, vec![1]);
        french.pair.src_lang = Lang::FR;
        assert_eq!(deployment.feed(vec![german, french]), [[], []]);
        let solve = deployment.weigher.start_solve(true).unwrap();
        solved.push(deployment.weigher.finish_solve(solve.run()).langs.to_string());
        while deployment.revise() {}
    }
    assert_eq!(solved, ["de-en", "fr-en", "de-en", "fr-en"]);
    assert!(deployment.last_revs.values().all(|&rev| rev < 8), "each counts its own revs");
}
