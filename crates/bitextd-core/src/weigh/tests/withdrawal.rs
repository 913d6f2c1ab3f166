use super::*;

#[test]
fn a_site_is_withdrawn_once_and_for_ever_with_its_retired_pairs() {
    let mut rig = Rig::new(rules(12, 12));
    let host = |class| if class % 2 == 0 { "WWW.Gone.test" } else { "notgone.test" };
    let batch: Vec<_> = (0..20).map(|class| from(host(class), candidate(class, 0, vec![1]))).collect();
    let gone: Vec<_> = batch.iter().step_by(2).map(|candidate| candidate.pair.id).collect();
    rig.feed(batch);
    let site = Withdrawal::Site("gone.test".parse().unwrap());
    let published = Withdrawal::Published { langs: "de-en".parse().unwrap(), ids: gone.clone() };
    for withdrawal in [&site, &published, &site, &published, &Withdrawal::Pairs(vec![gone[0]])] {
        rig.withdraw(withdrawal);
        rig.compact(usize::MAX);
        rig.restart();
    }
    assert_eq!(rig.announced, [&gone[4..], &gone[..4]].concat());
    assert_eq!(rig.weigher.figures()[0].pairs, 6);

    let mut other = Rig::new(rules(12, 12));
    rig.weigher.bans().iter().for_each(|ban| other.withdraw(ban));
    for rig in [&mut rig, &mut other] {
        let again = vec![
            candidate(0, 0, vec![]),
            candidate(18, 0, vec![]),
            from("gone.test", candidate(99, 0, vec![])),
        ];
        assert_eq!(rig.feed(again), [[Reason::Withdrawn]; 3]);
    }
}

#[test]
fn a_corrected_version_of_a_withdrawn_pair_is_kept() {
    let mut rig = Rig::new(rules(10, 10));
    rig.feed(vec![candidate(1, 0, vec![])]);
    rig.withdraw(&Withdrawal::Pairs(vec![candidate(1, 0, vec![]).pair.id]));
    assert_eq!(rig.feed(vec![candidate(1, 1, vec![])]), [[]]);
}

#[test]
fn without_dedupe_every_copy_of_a_withdrawn_pair_leaves() {
    let dedupe = dedupe::Settings { enabled: false, ..Default::default() };
    let mut rig = Rig::new(WeighRules { dedupe, ..rules(10, 10) });
    rig.feed(["a.test", "b.test", "a.test"].map(|host| from(host, candidate(1, 0, vec![1]))).into());
    rig.withdraw(&Withdrawal::Site("a.test".parse().unwrap()));
    assert_eq!((rig.weigher.figures()[0].pairs, rig.announced.len()), (0, 1));
}

#[test]
fn revisions_are_written_as_the_weights_topic_has_them() {
    let (langs, id) = ("de-en".parse().unwrap(), PairId([0; 16]));
    let json = |weight, withdrawn| {
        serde_json::to_string(&crate::weigh::plan::Revision { langs, id, weight, withdrawn, rev: 7 }).unwrap()
    };
    assert_eq!(json(1.25, false), r#"{"weight":1.25,"rev":7}"#);
    assert_eq!(json(0.0, true), r#"{"weight":0.0,"withdrawn":true,"rev":7}"#);
}
