//! Withdrawals of sites and of single pairs, and the lifting of their bans.

use super::*;

#[test]
fn a_site_is_withdrawn_once_with_its_retired_pairs() {
    let mut deployment = TestDeployment::new(rules(12, 12));
    let host = |class| if class % 2 == 0 { "WWW.Gone.test" } else { "notgone.test" };
    let batch: Vec<_> = (0..20).map(|class| on_host(host(class), candidate(class, 0, vec![1]))).collect();
    let gone: Vec<_> = batch.iter().step_by(2).map(|candidate| candidate.pair.id).collect();
    deployment.feed(batch);
    let site = ban_site("gone.test");
    let published = ban_published("gone.test", &gone);
    for change in [&site, &published, &site, &published, &ban_ids(&[gone[0]])] {
        deployment.change_bans(change);
        deployment.compact(usize::MAX);
        deployment.restart();
    }
    assert_eq!(deployment.announced, [&gone[4..], &gone[..4]].concat());
    assert_eq!(deployment.weigher.figures()[0].pairs, 6);

    let bans = deployment.ban_list();
    let mut other = TestDeployment::new(rules(12, 12));
    other.change_bans(&BanChange::BanSites(bans.sites().cloned().collect()));
    other.change_bans(&BanChange::BanPairs(bans.pairs().collect()));
    assert_eq!(other.ban_list(), bans);
    for deployment in [&mut deployment, &mut other] {
        let again = vec![
            candidate(0, 0, vec![]),
            candidate(18, 0, vec![]),
            on_host("gone.test", candidate(99, 0, vec![])),
        ];
        assert_eq!(deployment.feed(again), [[Reason::Withdrawn]; 3]);
    }
}

#[test]
fn the_live_and_retired_pairs_of_a_lifted_site_are_kept_once_when_they_come_again() {
    let mut deployment = TestDeployment::new(rules(5, 100));
    let batch: Vec<_> = (0..10).map(|class| on_host("gone.test", candidate(class, 0, vec![1]))).collect();
    let ids: Vec<_> = batch.iter().map(|candidate| candidate.pair.id).collect();
    deployment.feed(batch.clone());
    for _ in 0..2 {
        for change in [ban_published("gone.test", &ids), ban_site("gone.test"), lift_site("gone.test")] {
            deployment.change_bans(&change);
            deployment.compact(usize::MAX);
            deployment.restart();
        }
        assert_eq!(std::mem::take(&mut deployment.announced), ids);
        assert!(deployment.ban_list().is_empty());
        let reasons = deployment.feed([batch.clone(), batch.clone()].concat());
        assert_eq!(reasons[..10], [[]; 10]);
        assert_eq!(reasons[10..], [[Reason::Duplicate]; 10]);
        deployment.restart();
        assert_eq!(deployment.feed(batch.clone()), [[Reason::Duplicate]; 10]);
    }
}

#[test]
fn a_pair_that_was_named_stays_banned_when_its_site_is_lifted() {
    let mut deployment = TestDeployment::new(rules(10, 10));
    let batch: Vec<_> = (0..3).map(|class| on_host("gone.test", candidate(class, 0, vec![1]))).collect();
    let ids: Vec<_> = batch.iter().map(|candidate| candidate.pair.id).collect();
    deployment.feed(batch.clone());
    let mut expected = BanList::default();
    for change in
        [ban_ids(&ids[..1]), ban_published("gone.test", &ids), ban_ids(&ids[1..2]), lift_site("gone.test")]
    {
        deployment.change_bans(&change);
        expected.apply(&change);
        assert_eq!(deployment.ban_list(), expected);
    }
    deployment.announced.clear();
    assert_eq!(deployment.feed(batch.clone()), [vec![Reason::Withdrawn], vec![Reason::Withdrawn], vec![]]);
    deployment.change_bans(&BanChange::LiftPairs(vec![ids[0], ids[0]]));
    assert_eq!(deployment.feed(batch[..2].into()), [vec![], vec![Reason::Withdrawn]]);
}

#[test]
fn an_international_site_is_withdrawn_in_both_spellings_by_either_and_lifted_by_the_other() {
    let spellings = ["bücher.example", "xn--bcher-kva.example"];
    for (site, other_spelling) in [(spellings[0], spellings[1]), (spellings[1], spellings[0])] {
        let mut deployment = TestDeployment::new(rules(10, 10));
        let one_from_each = |first_class: u64| -> Vec<Candidate> {
            (first_class..)
                .zip(spellings)
                .map(|(class, host)| on_host(host, candidate(class, 0, vec![1])))
                .collect()
        };
        deployment.feed(one_from_each(0));
        deployment.change_bans(&ban_site(site));
        assert_eq!(std::mem::take(&mut deployment.announced).len(), 2, "{site}");
        assert_eq!(deployment.feed(one_from_each(2)), [[Reason::Withdrawn]; 2], "{site}");
        deployment.change_bans(&lift_site(other_spelling));
        assert_eq!(deployment.feed(one_from_each(0)), [[]; 2], "{site}");
    }
}

#[test]
fn a_corrected_version_of_a_withdrawn_pair_is_kept() {
    let mut deployment = TestDeployment::new(rules(10, 10));
    deployment.feed(vec![candidate(1, 0, vec![])]);
    deployment.change_bans(&ban_ids(&[candidate(1, 0, vec![]).pair.id]));
    assert_eq!(deployment.feed(vec![candidate(1, 1, vec![])]), [[]]);
}

#[test]
fn without_dedupe_every_copy_of_a_withdrawn_pair_leaves() {
    let dedupe = dedupe::Settings { enabled: false, ..Default::default() };
    let mut deployment = TestDeployment::new(WeighRules { dedupe, ..rules(10, 10) });
    deployment
        .feed(["a.test", "b.test", "a.test"].map(|host| on_host(host, candidate(1, 0, vec![1]))).into());
    deployment.change_bans(&ban_site("a.test"));
    assert_eq!((deployment.weigher.figures()[0].pairs, deployment.announced.len()), (0, 1));
}

#[test]
fn revisions_are_written_as_the_weights_topic_has_them() {
    let langs = "de-en".parse().unwrap();
    let id = PairId([0; 16]);
    let json = |weight, withdrawn| {
        serde_json::to_string(&crate::weigh::plan::Revision { langs, id, weight, withdrawn, rev: 7 }).unwrap()
    };
    assert_eq!(json(1.25, false), r#"{"weight":1.25,"rev":7}"#);
    assert_eq!(json(0.0, true), r#"{"weight":0.0,"withdrawn":true,"rev":7}"#);
}
