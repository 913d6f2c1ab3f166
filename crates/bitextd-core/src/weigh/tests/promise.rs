//! The promise to consumers, against a model that takes one pair at a time and solves from scratch.

use super::*;
use crate::weigh::graph::tests::{random_phrases, slow_ranks};

#[derive(Default)]
struct Model {
    /// Oldest first.
    live: Vec<Candidate>,
    retired: Vec<Candidate>,
    banned_ids: Vec<PairId>,
    banned_sites: Vec<Site>,
}

fn print(candidate: &Candidate) -> &Fingerprint {
    candidate.fingerprint.as_ref().unwrap()
}

fn is_from(site: &Site, candidate: &Candidate) -> bool {
    site.covers(candidate.pair.tgt_url.as_deref().unwrap())
}

impl Model {
    fn admit(&mut self, new: &Candidate, rules: &WeighRules) -> Vec<Reason> {
        let mut reasons = Vec::new();
        if self.banned_ids.contains(&new.pair.id) || self.banned_sites.iter().any(|site| is_from(site, new)) {
            reasons.push(Reason::Withdrawn);
        }
        let twin =
            self.live.iter().chain(&self.retired).find(|old| print(old).near_key == print(new).near_key);
        reasons.extend(
            twin.map(
                |old| if old.pair.id == new.pair.id { Reason::Duplicate } else { Reason::NearDuplicate },
            ),
        );
        if reasons.is_empty() {
            self.live.push(new.clone());
        }
        if self.live.len() as u64 > rules.graph.max_pairs {
            self.retired.push(self.live.remove(0));
        }
        if (self.live.len() + self.retired.len()) as u64 > rules.max_remembered() {
            self.retired.remove(0);
        }
        reasons
    }

    fn withdraw(&mut self, withdrawal: &Withdrawal) {
        match withdrawal {
            Withdrawal::Site(site) => {
                self.banned_ids
                    .extend(self.live.iter().filter(|old| is_from(site, old)).map(|old| old.pair.id));
                self.banned_sites.push(site.clone());
            }
            Withdrawal::Pairs(ids) | Withdrawal::Published { ids, .. } => self.banned_ids.extend(ids),
        }
        self.live.retain(|old| !self.banned_ids.contains(&old.pair.id));
    }

    fn weights(&self) -> Vec<(PairId, f64)> {
        let phrases: Vec<&[u64]> = self.live.iter().map(|pair| &print(pair).phrases[..]).collect();
        let ranks = self.live.iter().zip(slow_ranks(&phrases, 0.85));
        let worths: Vec<f64> =
            ranks.map(|(pair, rank)| rank / f64::from(print(pair).tokens).sqrt()).collect();
        let mean = worths.iter().sum::<f64>() / worths.len() as f64;
        self.live.iter().zip(worths).map(|(pair, worth)| (pair.pair.id, worth / mean)).collect()
    }
}

fn random_candidate(random: &mut fastrand::Rng) -> Candidate {
    let (class, variant) = (random.u64(..400), random.u8(..2));
    let phrases = random_phrases(&mut fastrand::Rng::with_seed(class));
    from(&format!("www.site{}.test", random.u8(..12)), candidate(class, variant, phrases))
}

fn random_rules(random: &mut fastrand::Rng) -> WeighRules {
    let mut bound = || [1, 9, 60, 150, 1000][random.usize(..5)];
    rules(bound(), bound())
}

fn random_withdrawal(random: &mut fastrand::Rng, rig: &Rig) -> Option<Withdrawal> {
    let (kind, site) = (random.u8(..3), random.u8(..12));
    let mut id = || random.choice(rig.weights.keys().copied());
    Some(match kind {
        0 => Withdrawal::Site(format!("site{site}.test").parse().unwrap()),
        1 => Withdrawal::Pairs(vec![id()?, id()?, id()?]),
        _ => Withdrawal::Published { langs: "de-en".parse().unwrap(), ids: vec![id()?, id()?, id()?] },
    })
}

#[test]
fn settled_weights_are_within_6_percent_of_a_full_solve_whatever_happened() {
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut rig, mut model) = (Rig::new(random_rules(&mut random)), Model::default());
        let mut running: Option<crate::weigh::solving::Solve> = None;
        for _ in 0..random.usize(1..90) {
            match random.u8(..20) {
                0..8 => {
                    let batch: Vec<_> =
                        (0..random.usize(..25)).map(|_| random_candidate(&mut random)).collect();
                    let expected: Vec<_> = batch.iter().map(|new| model.admit(new, &rig.rules)).collect();
                    assert_eq!(rig.feed(batch), expected, "seed {seed}");
                }
                8..13 => match running.take() {
                    Some(solve) => assert!(rig.weigher.finish_solve(solve.run()).converged),
                    None => running = rig.weigher.start_solve(random.bool()),
                },
                13..16 => drop(rig.revise()),
                // Transactions that are aborted.
                16 => drop((
                    rig.weigher.plan(&mut [random_candidate(&mut random)], 0),
                    rig.weigher.plan_revisions(2),
                )),
                17 => {
                    let Some(withdrawal) = random_withdrawal(&mut random, &rig) else { continue };
                    model.withdraw(&withdrawal);
                    rig.withdraw(&withdrawal);
                }
                _ => {
                    running = None;
                    rig.compact(random.usize(..=rig.journal.len()));
                    rig.restart();
                }
            }
        }
        running.map(|solve| rig.weigher.finish_solve(solve.run()));
        rig.settle();
        for (id, exact) in model.weights() {
            assert!((f64::from(rig.weights[&id]) / exact - 1.0).abs() <= 0.06, "seed {seed}");
        }
        let figures = rig.weigher.figures().iter().map(|one| (one.pairs, one.remembered)).next();
        let expected = (model.live.len() as u64, (model.live.len() + model.retired.len()) as u64);
        assert_eq!(figures.unwrap_or_default(), expected, "seed {seed}");
    }
}

#[test]
fn a_corpus_gives_the_verdicts_of_the_stream_and_the_weights_of_a_full_solve() {
    for seed in 0..12 {
        let mut random = fastrand::Rng::with_seed(seed);
        let rules = random_rules(&mut random);
        let (mut corpus, mut model, mut tickets) =
            (BatchWeigher::new(rules.clone()), Model::default(), Vec::new());
        for _ in 0..300 {
            let mut new = random_candidate(&mut random);
            let expected = model.admit(&new, &rules);
            let ticket = corpus.admit(&mut new);
            assert_eq!((ticket.is_some(), new.pair.rev), (expected.is_empty(), None));
            assert_eq!(new.pair.reasons, expected);
            tickets.extend(ticket);
        }
        let weights = corpus.finish();
        let (retired, live) = tickets.split_at(tickets.len() - model.live.len());
        assert!(retired.iter().all(|&ticket| weights.of(ticket) > 0.0));
        for (&ticket, (_, exact)) in live.iter().zip(model.weights()) {
            assert!((f64::from(weights.of(ticket)) / exact - 1.0).abs() <= 2e-4, "seed {seed}");
        }
    }
}

#[test]
fn an_old_pair_gains_weight_when_a_later_one_repeats_its_seen_once_phrase() {
    let mut rig = Rig::new(rules(100, 100));
    let old = candidate(0, 0, vec![7]);
    rig.feed([old.clone()].into_iter().chain((1..40).map(|class| candidate(class, 0, vec![1]))).collect());
    rig.settle();
    let before = rig.weights[&old.pair.id];
    rig.feed(vec![candidate(40, 0, vec![7])]);
    assert!(rig.weigher.start_solve(false).is_none(), "a small change waits for the input to pause");
    rig.settle();
    assert!(rig.weights[&old.pair.id] > 4.0 * before);
}

#[test]
fn a_retired_pair_keeps_its_last_weight_and_a_lowered_bound_is_reached_in_steps() {
    let (mut rig, mut random) = (Rig::new(rules(100, 100)), fastrand::Rng::with_seed(1));
    let batch: Vec<_> = (0..100).map(|class| candidate(class, 0, random_phrases(&mut random))).collect();
    rig.feed(batch.clone());
    rig.settle();
    let before = rig.weights.clone();
    rig.rules = rules(20, 50);
    rig.restart();
    rig.settle();
    let figures = rig.weigher.figures()[0];
    assert_eq!((figures.pairs, figures.remembered, figures.retired), (20, 50, 80));
    let is_unchanged = |old: &Candidate| rig.weights[&old.pair.id] == before[&old.pair.id];
    assert!(batch[..80].iter().all(is_unchanged) && !batch[80..].iter().all(is_unchanged));
    assert_eq!(rig.feed(vec![batch[50].clone(), batch[49].clone()]), [vec![Reason::Duplicate], vec![]]);
}
