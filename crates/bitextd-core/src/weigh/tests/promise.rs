//! The promise to consumers, against a model that takes one pair at a time and solves from scratch.

use super::*;
use crate::record::quality_of;
use crate::weigh::graph::Prior;
use crate::weigh::graph::tests::{random_phrases, slow_ranks_with_priors};

#[derive(Default)]
struct SlowModel {
    /// The oldest comes first, here and in `retired`.
    live: Vec<Candidate>,
    retired: Vec<Candidate>,
    /// Every pair that was ever kept counts here.
    sites: SiteEvidence,
    banned_ids: Vec<PairId>,
    banned_sites: Vec<Site>,
}

fn fingerprint(candidate: &Candidate) -> &Fingerprint {
    candidate.fingerprint.as_ref().unwrap()
}

fn is_from(site: &Site, candidate: &Candidate) -> bool {
    site.covers(candidate.pair.tgt_url.as_deref().unwrap())
}

impl SlowModel {
    fn admit(&mut self, new: &Candidate, rules: &WeighRules) -> Vec<Reason> {
        let mut reasons = Vec::new();
        if self.banned_ids.contains(&new.pair.id) || self.banned_sites.iter().any(|site| is_from(site, new)) {
            reasons.push(Reason::Withdrawn);
        }
        let mut remembered = self.live.iter().chain(&self.retired);
        if let Some(old) = remembered.find(|old| fingerprint(old).near_key == fingerprint(new).near_key) {
            reasons.push(if old.pair.id == new.pair.id { Reason::Duplicate } else { Reason::NearDuplicate });
        }
        if reasons.is_empty() {
            self.live.push(new.clone());
            SitePair::of(&new.pair).iter().for_each(|kept| self.sites.add_kept(kept));
        }
        if self.live.len() as u64 > rules.graph.max_pairs {
            self.retired.push(self.live.remove(0));
        }
        if (self.live.len() + self.retired.len()) as u64 > rules.max_remembered() {
            self.retired.remove(0);
        }
        reasons
    }

    fn withdraw(&mut self, change: &BanChange) {
        match change {
            BanChange::BanSites(sites) => {
                let is_covered = |old: &&Candidate| sites.iter().any(|site| is_from(site, old));
                self.banned_ids.extend(self.live.iter().filter(is_covered).map(|old| old.pair.id));
                self.banned_sites.extend_from_slice(sites);
            }
            BanChange::BanPairs(pairs) | BanChange::BanPublished { pairs, .. } => {
                self.banned_ids.extend(pairs.iter().map(|pair| pair.id))
            }
            BanChange::LiftSites(_) | BanChange::LiftPairs(_) => unreachable!("the model only bans"),
        }
        self.live.retain(|old| !self.banned_ids.contains(&old.pair.id));
    }

    fn prior(&self, pair: &Pair, rules: &WeighRules) -> f64 {
        let machine = SitePair::of(pair).map(|site_pair| self.sites.machine_of(&site_pair, true));
        match rules.graph.prior {
            Prior::Uniform => 1.0,
            Prior::Quality => f64::from(quality_of(pair.score, machine)).max(0.01),
        }
    }

    fn weights(&self, rules: &WeighRules) -> Vec<(PairId, f64)> {
        let phrases: Vec<&[u64]> = self.live.iter().map(|pair| &fingerprint(pair).phrases[..]).collect();
        let priors: Vec<f64> = self.live.iter().map(|live| self.prior(&live.pair, rules)).collect();
        let ranks = self.live.iter().zip(slow_ranks_with_priors(&phrases, &priors, rules.graph.damping));
        let raw_weights: Vec<f64> =
            ranks.map(|(pair, rank)| rank / f64::from(fingerprint(pair).tokens).sqrt()).collect();
        let mean = raw_weights.iter().sum::<f64>() / raw_weights.len() as f64;
        self.live
            .iter()
            .zip(raw_weights)
            .map(|(pair, raw_weight)| (pair.pair.id, raw_weight / mean))
            .collect()
    }
}

fn random_candidate(random: &mut fastrand::Rng) -> Candidate {
    let class = random.u64(..400);
    let variant = random.u8(..2);
    let phrases = random_phrases(&mut fastrand::Rng::with_seed(class));
    let site = random.u8(..12);
    let mut candidate = on_host(&format!("www.site{site}.test"), candidate(class, variant, phrases));
    candidate.pair.score = (1.2 * random.f32() - 0.2).max(0.0);
    candidate.pair.quality = None;
    if random.u8(..8) > 0 {
        candidate.pair.set_machine_alone(0.01 + f32::from(site) / 12.0 * random.f32());
    }
    candidate
}

fn random_rules(random: &mut fastrand::Rng) -> WeighRules {
    let mut bound = || [1, 9, 60, 150, 1000][random.usize(..5)];
    let mut rules = rules(bound(), bound());
    choose_prior(&mut rules, random);
    rules
}

fn choose_prior(rules: &mut WeighRules, random: &mut fastrand::Rng) {
    let choices = [(Prior::Uniform, 0.85), (Prior::Quality, 0.85), (Prior::Quality, 0.2)];
    (rules.graph.prior, rules.graph.damping) = choices[random.usize(..choices.len())];
}

fn random_withdrawal(random: &mut fastrand::Rng, deployment: &TestDeployment) -> Option<BanChange> {
    let kind = random.u8(..3);
    let site = random.u8(..12);
    let mut id = || random.choice(deployment.weights.keys().copied());
    Some(match kind {
        0 => ban_site(&format!("site{site}.test")),
        1 => ban_ids(&[id()?, id()?, id()?]),
        _ => ban_published("elsewhere.test", &[id()?, id()?, id()?]),
    })
}

#[test]
fn settled_weights_are_within_6_percent_of_a_full_solve_whatever_happened() {
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut deployment = TestDeployment::new(random_rules(&mut random));
        let mut model = SlowModel::default();
        let mut running_solve: Option<crate::weigh::solving::LangPairSolve> = None;
        for _ in 0..random.usize(1..90) {
            match random.u8(..20) {
                0..8 => {
                    let batch: Vec<_> =
                        (0..random.usize(..25)).map(|_| random_candidate(&mut random)).collect();
                    let expected: Vec<_> =
                        batch.iter().map(|new| model.admit(new, &deployment.rules)).collect();
                    assert_eq!(deployment.feed(batch), expected, "seed {seed}");
                }
                8..13 => match running_solve.take() {
                    Some(solve) => assert!(deployment.weigher.finish_solve(solve.run()).converged),
                    None => running_solve = deployment.weigher.start_solve(random.bool()),
                },
                13..16 => drop(deployment.revise()),
                // These plans are never applied, as when a transaction is aborted.
                16 => drop((
                    deployment.weigher.plan_admissions(&mut [random_candidate(&mut random)], 0),
                    deployment.weigher.plan_revisions(2),
                )),
                17 => {
                    let Some(withdrawal) = random_withdrawal(&mut random, &deployment) else { continue };
                    model.withdraw(&withdrawal);
                    deployment.change_bans(&withdrawal);
                }
                _ => {
                    running_solve = None;
                    deployment.compact(random.usize(..=deployment.journal.len()));
                    choose_prior(&mut deployment.rules, &mut random);
                    deployment.restart();
                }
            }
        }
        running_solve.map(|solve| deployment.weigher.finish_solve(solve.run()));
        deployment.settle();
        for (id, exact) in model.weights(&deployment.rules) {
            assert!((f64::from(deployment.weights[&id]) / exact - 1.0).abs() <= 0.06, "seed {seed}");
        }
        let figures = deployment.weigher.figures().iter().map(|one| (one.pairs, one.remembered)).next();
        let expected = (model.live.len() as u64, (model.live.len() + model.retired.len()) as u64);
        assert_eq!(figures.unwrap_or_default(), expected, "seed {seed}");
    }
}

#[test]
fn a_corpus_gives_the_verdicts_of_the_stream_and_the_weights_of_a_full_solve() {
    for seed in 0..12 {
        let mut random = fastrand::Rng::with_seed(seed);
        let rules = random_rules(&mut random);
        let mut batch_weigher = BatchWeigher::new(rules.clone());
        let mut model = SlowModel::default();
        let mut weight_ids = Vec::new();
        for _ in 0..300 {
            let mut new = random_candidate(&mut random);
            let expected = model.admit(&new, &rules);
            let weight_id = batch_weigher.admit(&mut new);
            assert_eq!((weight_id.is_some(), new.pair.rev), (expected.is_empty(), None));
            assert_eq!(new.pair.reasons, expected);
            weight_ids.extend(weight_id);
        }
        let (weights, _) = batch_weigher.finish();
        let (retired, live) = weight_ids.split_at(weight_ids.len() - model.live.len());
        assert!(retired.iter().all(|&weight_id| weights.of(weight_id) > 0.0));
        for (&weight_id, (_, exact)) in live.iter().zip(model.weights(&rules)) {
            assert!((f64::from(weights.of(weight_id)) / exact - 1.0).abs() <= 2e-4, "seed {seed}");
        }
    }
}

#[test]
fn an_old_pair_gains_weight_when_a_later_one_repeats_its_seen_once_phrase() {
    let mut deployment = TestDeployment::new(rules(100, 100));
    let old = candidate(0, 0, vec![7]);
    deployment
        .feed([old.clone()].into_iter().chain((1..40).map(|class| candidate(class, 0, vec![1]))).collect());
    deployment.settle();
    let before = deployment.weights[&old.pair.id];
    deployment.feed(vec![candidate(40, 0, vec![7])]);
    assert!(deployment.weigher.start_solve(false).is_none(), "a small change waits for the input to pause");
    deployment.settle();
    assert!(deployment.weights[&old.pair.id] > 4.0 * before);
}

#[test]
fn a_retired_pair_keeps_its_last_weight_and_a_lowered_bound_is_reached_in_steps() {
    let mut deployment = TestDeployment::new(rules(100, 100));
    let mut random = fastrand::Rng::with_seed(1);
    let batch: Vec<_> = (0..100).map(|class| candidate(class, 0, random_phrases(&mut random))).collect();
    deployment.feed(batch.clone());
    deployment.settle();
    let before = deployment.weights.clone();
    deployment.rules = rules(20, 50);
    deployment.restart();
    deployment.settle();
    let figures = deployment.weigher.figures()[0];
    assert_eq!((figures.pairs, figures.remembered, figures.retired), (20, 50, 80));
    let is_unchanged = |old: &Candidate| deployment.weights[&old.pair.id] == before[&old.pair.id];
    assert!(batch[..80].iter().all(is_unchanged) && !batch[80..].iter().all(is_unchanged));
    assert_eq!(
        deployment.feed(vec![batch[50].clone(), batch[49].clone()]),
        [vec![Reason::Duplicate], vec![]]
    );
}
