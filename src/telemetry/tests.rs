//! Tests of what events and committed batches do to the metrics and to readiness.

use std::time::Duration;

use bitextd_core::language::Lang;
use bitextd_core::pages::{Content, HeldPages, Page, PreparedPage, UnpairedReason};
use bitextd_core::record::{Fault, Input, Invalid, LangDefaults, Limits, Pair, Reason};
use bitextd_core::score::ScoredRecord;
use bitextd_core::weigh::{self, SolveReport};

use super::*;

const BOTH_ROLES: [Role; 2] = [Role::Score, Role::Weigh];

fn value(telemetry: &Telemetry, series: &str) -> Option<f64> {
    let prefix = format!("bitextd_{series} ");
    telemetry.exposition(2).lines().find_map(|line| line.strip_prefix(&prefix)?.parse().ok())
}

fn pair(src_lang: Lang, reasons: &[Reason]) -> Pair {
    let mut pair = Pair::new("d".into(), src_lang, Lang::EN, "a".into(), "b".into());
    reasons.iter().for_each(|reason| pair.reject(*reason));
    pair
}

fn commit(telemetry: &Telemetry, pairs: &[Pair]) {
    let mut batch = BatchMetrics::default();
    pairs.iter().for_each(|pair| batch.count_pair(pair, None));
    telemetry.count_committed(Role::Weigh, batch, Duration::ZERO);
}

fn graph(unsolved: u64) -> weigh::GraphFigures {
    let langs = "zh-en".parse().unwrap();
    weigh::GraphFigures {
        langs,
        pairs: 5,
        max_pairs: 10,
        phrases: 3,
        edges: 7,
        remembered: 5,
        unsolved,
        retired: 0,
        bytes: 99,
    }
}

#[test]
fn a_pair_counts_once_and_each_of_its_reasons_once() {
    let telemetry = Telemetry::new(&BOTH_ROLES, 8);
    let ruled_out = pair(Lang::ZH, &[Reason::LengthRatio, Reason::NotText]);
    commit(&telemetry, &[pair(Lang::ZH, &[]), ruled_out, pair(Lang::ZH, &[Reason::LowScore])]);
    assert_eq!(value(&telemetry, r#"pairs_total{lang_pair="zh-en",verdict="drop"}"#), Some(2.0));
    assert_eq!(value(&telemetry, r#"drops_total{lang_pair="zh-en",reason="not_text"}"#), Some(1.0));
    assert_eq!(value(&telemetry, r#"drops_total{lang_pair="zh-en",reason="duplicate"}"#), Some(0.0));
    assert_eq!(value(&telemetry, r#"pair_score_count{lang_pair="zh-en"}"#), Some(2.0));
    assert_eq!(telemetry.live_figures().flow.iter().map(|second| second.total()).sum::<u64>(), 3);
}

#[test]
fn language_pairs_past_the_limit_share_one_label() {
    let telemetry = Telemetry::new(&BOTH_ROLES, 1);
    commit(&telemetry, &[Lang::ZH, Lang::DE, Lang::FR, Lang::ZH].map(|lang| pair(lang, &[])));
    assert_eq!(value(&telemetry, r#"pairs_total{lang_pair="zh-en",verdict="keep"}"#), Some(2.0));
    assert_eq!(value(&telemetry, r#"pairs_total{lang_pair="other",verdict="keep"}"#), Some(2.0));
    assert!(!telemetry.exposition(2).contains("de-en"));
}

#[test]
fn junk_language_codes_leave_a_real_pair_its_label() {
    let telemetry = Telemetry::new(&BOTH_ROLES, 1);
    commit(&telemetry, &["aaa", "aab", "zh"].map(|code| pair(code.parse().unwrap(), &[])));
    assert_eq!(value(&telemetry, r#"pairs_total{lang_pair="zh-en",verdict="keep"}"#), Some(1.0));
    assert_eq!(value(&telemetry, r#"pairs_total{lang_pair="other",verdict="keep"}"#), Some(1.0));
}

#[test]
fn a_new_model_takes_the_place_of_the_old_one() {
    let telemetry = Telemetry::new(&BOTH_ROLES, 8);
    for model in ["old", "new"] {
        commit(&telemetry, &[Pair { model: model.into(), ..pair(Lang::ZH, &[]) }]);
    }
    assert_eq!(value(&telemetry, r#"model_info{lang_pair="zh-en",model="old"}"#), None);
    assert_eq!(value(&telemetry, r#"model_info{lang_pair="zh-en",model="new"}"#), Some(1.0));
}

#[test]
fn a_run_of_invalid_records_spans_batches_and_ends_at_a_valid_one() {
    let telemetry = Telemetry::new(&BOTH_ROLES, 8);
    let record = br#"{"src_lang":"de","tgt_lang":"en","src":"Ja","tgt":"Yes"}"#;
    let input = Input::parse(record, "here", LangDefaults::default(), &Limits::default()).unwrap();
    let run_after = |records: &str| {
        let mut batch = BatchMetrics::default();
        for record in records.chars() {
            match record {
                'x' => batch.count_invalid(&Invalid::new("d", Fault::NotJson, "no")),
                _ => batch.count_scored(super::RecordCounts::of(&input, &ScoredRecord::default())),
            }
        }
        telemetry.count_committed(Role::Score, batch, Duration::ZERO);
        value(&telemetry, "consecutive_invalid_records").unwrap()
    };
    assert_eq!(["xx", "", "xxx", "x.x", "."].map(run_after), [2.0, 2.0, 5.0, 1.0, 0.0]);
    assert_eq!(value(&telemetry, r#"records_total{outcome="invalid"}"#), Some(7.0));
}

#[test]
fn the_daemon_is_ready_when_every_role_is_and_nothing_is_being_restored() {
    let telemetry = Telemetry::new(&BOTH_ROLES, 8);
    let after = |event| {
        telemetry.emit(event);
        telemetry.why_not_ready()
    };
    assert!(after(Event::Ready { role: Role::Score, ready: true }).unwrap().contains("weigh"));
    assert_eq!(after(Event::Ready { role: Role::Weigh, ready: true }), None);
    let restoring = |partition| Event::Restoring { partition, done: 1, total: 4 };
    assert_eq!(after(restoring(2)).unwrap(), "restoring partition 2: 25%");
    assert_eq!(after(Event::Restored { partition: 2, pairs: 9 }), None);
    assert!(after(restoring(2)).is_some());
    assert_eq!(after(Event::Revoked { role: Role::Weigh, partitions: &[2] }), None);
    assert_eq!(after(Event::Stopping).unwrap(), "stopping");
}

#[test]
fn a_partition_takes_its_gauges_with_it() {
    let telemetry = Telemetry::new(&BOTH_ROLES, 8);
    for role in BOTH_ROLES {
        telemetry.emit(Event::Position { role, partition: 1, offset: 4, lag: 6 });
    }
    telemetry.emit(Event::Graph { partition: 1, figures: &graph(0) });
    assert_eq!(value(&telemetry, r#"graph_pairs{lang_pair="zh-en"}"#), Some(5.0));
    telemetry.emit(Event::Revoked { role: Role::Weigh, partitions: &[1] });
    assert_eq!(value(&telemetry, r#"graph_pairs{lang_pair="zh-en"}"#), None);
    assert_eq!(value(&telemetry, r#"consumer_lag{partition="1",role="weigh"}"#), None);
    assert_eq!(value(&telemetry, r#"consumer_lag{partition="1",role="score"}"#), Some(6.0));
}

#[test]
fn weights_age_from_the_first_change_to_the_end_of_the_next_solve() {
    let telemetry = Telemetry::new(&BOTH_ROLES, 8);
    let age = || value(&telemetry, r#"weights_age_seconds{lang_pair="zh-en"}"#).unwrap();
    telemetry.emit(Event::Graph { partition: 0, figures: &graph(0) });
    assert_eq!(age(), 0.0);
    telemetry.emit(Event::Graph { partition: 0, figures: &graph(3) });
    telemetry.emit(Event::Graph { partition: 0, figures: &graph(0) });
    assert!(age() > 0.0);
    let langs = graph(0).langs;
    let report =
        SolveReport { langs, pairs: 5, phrases: 3, edges: 7, sweeps: 9, residual: 0.0, converged: true };
    telemetry.emit(Event::Solved { report: &report, took: Duration::ZERO });
    assert_eq!(age(), 0.0);
}

#[test]
fn the_metrics_name_no_site_unless_asked_and_then_only_a_few_plain_ones() {
    let telemetry = Telemetry::new(&BOTH_ROLES, 8);
    let from = |host: &str, reasons| Pair {
        src_url: Some(format!("http://{host}/").into()),
        ..pair(Lang::DE, reasons)
    };
    commit(&telemetry, &Vec::from_iter((0..50).map(|n| from(&format!("{n}.example"), &[]))));
    commit(
        &telemetry,
        &[from("bad.example", &[Reason::Template]), from("\"odd\".example", &[Reason::Template])],
    );
    assert!(!telemetry.exposition(0).contains(".example"));
    assert_eq!(value(&telemetry, r#"site_keep_ratio{site="bad.example"}"#), Some(0.0));
    assert_eq!(value(&telemetry, r#"site_template_pairs{site="bad.example"}"#), Some(1.0));
    assert_eq!(telemetry.exposition(2).matches(".example").count(), 2);
}

#[test]
fn a_site_has_its_waiting_pages_while_their_partition_is_held() {
    let telemetry = Telemetry::new(&[Role::Pair], 8);
    let mut held = HeldPages::new(Default::default());
    let english = "The swimming pool is open every day, and children can come for free.";
    let german = "Das Schwimmbad ist jeden Tag geöffnet, und Kinder haben freien Eintritt.";
    for (number, text) in (0..).zip([german, german, english, english]) {
        let page =
            Page::new(format!("http://stadt.example/{number}"), Content::Text(text.into()), None).unwrap();
        held.add(number, PreparedPage::from_page(&page, &Default::default()).unwrap(), 0);
    }
    held.bind([0, 2]);
    held.release(1, UnpairedReason::NoPartner);
    let after = |event| {
        telemetry.emit(event);
        ["waiting", "paired", "unpaired"].map(|state| {
            value(&telemetry, &format!(r#"site_pages{{site="stadt.example",state="{state}"}}"#)).unwrap()
        })
    };
    let changes = held.take_changes();
    assert_eq!(after(Event::PagesChanged { partition: 3, held: &held, changes: &changes }), [1.0, 2.0, 1.0]);
    assert_eq!(after(Event::Revoked { role: Role::Pair, partitions: &[3] }), [0.0, 2.0, 1.0]);
    assert_eq!(after(Event::PagesRestored { partition: 3, held: &held }), [1.0, 2.0, 1.0]);
}
