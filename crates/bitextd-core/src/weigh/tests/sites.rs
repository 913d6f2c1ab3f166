//! The evidence of sites in the daemon, against that of a whole corpus.

use super::*;

fn random_candidate(random: &mut fastrand::Rng) -> Candidate {
    let mut candidate = candidate(random.u64(..300), 0, vec![]);
    candidate.pair.score = 0.8;
    candidate.pair.set_machine_alone(0.01 + 0.9 * random.f32());
    match random.u8(..6) {
        0 => candidate,
        site => on_host(&format!("{}.site{site}.test", random.u8(..)), candidate),
    }
}

#[test]
fn a_pair_is_judged_by_the_pairs_kept_before_it_whatever_the_batches_aborts_and_restarts() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut deployment = TestDeployment::new(rules(20, 1000));
    let mut earlier = SiteEvidence::default();
    let mut moved = 0;
    for offset in 1..60 {
        let mut batch: Vec<_> = (0..random.usize(..12)).map(|_| random_candidate(&mut random)).collect();
        drop(deployment.weigher.plan_admissions(&mut batch.clone(), offset));
        deployment.commit(deployment.weigher.plan_admissions(&mut batch, offset));
        for Candidate { pair, .. } in &batch {
            let site_pair = SitePair::of(pair);
            let expected = site_pair.map(|site_pair| earlier.machine_of(&site_pair, false));
            assert_eq!(pair.machine, expected.or(pair.machine_alone));
            assert_eq!(pair.quality, Some(crate::record::quality_of(0.8, pair.machine)));
            moved += usize::from(pair.machine != pair.machine_alone);
            site_pair.iter().filter(|_| pair.reasons.is_empty()).for_each(|kept| earlier.add_kept(kept));
        }
        if random.bool() {
            deployment.compact(random.usize(..=deployment.journal.len()));
            deployment.restart();
        }
    }
    assert!(moved > 200);
}

#[test]
fn the_loss_of_a_sites_entry_is_noticed() {
    let mut deployment = TestDeployment::new(rules(20, 20));
    let mut new = on_host("shop.test", candidate(1, 0, vec![]));
    new.pair.set_machine_alone(0.5);
    deployment.feed(vec![new]);
    assert_eq!(deployment.journal.len(), 3, "a pair, a site and the head");
    deployment.journal.remove(1);
    assert!(restored(&deployment.rules, &deployment.journal).is_err());
}
