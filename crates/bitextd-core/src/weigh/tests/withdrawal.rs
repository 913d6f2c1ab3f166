//! Withdrawals of sites and of single pairs.

use super::*;

#[test]
fn a_site_is_withdrawn_once_and_for_ever_with_its_retired_pairs() {
    let mut deployment = TestDeployment::new(rules(12, 12));
    let host = |class| if class % 2 == 0 { "WWW.Gone.test" } else { "notgone.test" };
    let batch: Vec<_> = (0..20).map(|class| on_host(host(class), candidate(class, 0, vec![1]))).collect();
    let gone: Vec<_> = batch.iter().step_by(2).map(|candidate| candidate.pair.id).collect();
    deployment.feed(batch);
    let site = Withdrawal::Site("gone.test".parse().unwrap());
    let published = Withdrawal::Published { langs: "de-en".parse().unwrap(), ids: gone.clone() };
    for withdrawal in [&site, &published, &site, &published, &Withdrawal::Pairs(vec![gone[0]])] {
        deployment.withdraw(withdrawal);
        deployment.compact(usize::MAX);
        deployment.restart();
    }
    assert_eq!(deployment.announced, [&gone[4..], &gone[..4]].concat());
    assert_eq!(deployment.weigher.figures()[0].pairs, 6);

    let mut other = TestDeployment::new(rules(12, 12));
    deployment.weigher.bans().iter().for_each(|ban| other.withdraw(ban));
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
fn an_international_site_is_withdrawn_in_both_spellings_by_either() {
    let spellings = ["bücher.example", "xn--bcher-kva.example"];
    for site in spellings {
        let mut deployment = TestDeployment::new(rules(10, 10));
        let one_from_each = |first_class: u64| -> Vec<Candidate> {
            (first_class..)
                .zip(spellings)
                .map(|(class, host)| on_host(host, candidate(class, 0, vec![1])))
                .collect()
        };
        deployment.feed(one_from_each(0));
        deployment.withdraw(&Withdrawal::Site(site.parse().unwrap()));
        assert_eq!(deployment.announced.len(), 2, "{site}");
        assert_eq!(deployment.feed(one_from_each(2)), [[Reason::Withdrawn]; 2], "{site}");
    }
}

#[test]
fn a_corrected_version_of_a_withdrawn_pair_is_kept() {
    let mut deployment = TestDeployment::new(rules(10, 10));
    deployment.feed(vec![candidate(1, 0, vec![])]);
    deployment.withdraw(&Withdrawal::Pairs(vec![candidate(1, 0, vec![]).pair.id]));
    assert_eq!(deployment.feed(vec![candidate(1, 1, vec![])]), [[]]);
}

#[test]
fn without_dedupe_every_copy_of_a_withdrawn_pair_leaves() {
    let dedupe = dedupe::Settings { enabled: false, ..Default::default() };
    let mut deployment = TestDeployment::new(WeighRules { dedupe, ..rules(10, 10) });
    deployment
        .feed(["a.test", "b.test", "a.test"].map(|host| on_host(host, candidate(1, 0, vec![1]))).into());
    deployment.withdraw(&Withdrawal::Site("a.test".parse().unwrap()));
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
