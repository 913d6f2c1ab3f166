//! The HTTP routes of a real daemon.

use std::io::Write;

use serde_json::{Value, json};

use crate::daemon::Daemon;
use crate::http;
use crate::process::{bitextd, eventually};
use crate::records::{documents, pair};

#[test]
fn the_metrics_follow_the_records() {
    let daemon = Daemon::start();
    let lag = || daemon.metric_sum("bitextd_consumer_lag");
    eventually(|| (lag() == 0.0).then_some(()).ok_or(format!("the lag stays at {}", lag())));
    assert_eq!(http::get(&daemon.address, "/healthz").status, 200);
    eventually(|| {
        let ready = http::get(&daemon.address, "/readyz");
        (ready.status == 200).then_some(()).ok_or(ready.body)
    });

    let copy = json!({"src_lang": "en", "tgt_lang": "fi", "src": "The same text", "tgt": "The same text"});
    daemon.send(&[copy.clone(), copy]);
    let drops = r#"bitextd_drops_total{lang_pair="fi-en",reason="untranslated"}"#;
    eventually(|| (daemon.metric_sum(drops) == 2.0).then_some(()).ok_or(format!("{drops} is not 2")));
    assert_eq!(daemon.metric_sum(r#"bitextd_pairs_total{lang_pair="fi-en""#), 2.0);
    daemon.server.wait_for_line(|line| {
        serde_json::from_str::<Value>(line).ok().filter(|line| line["message"] == "ready")
    });
}

#[test]
fn the_form_refuses_what_is_wrong_or_too_much_and_goes_on_working() {
    let daemon = Daemon::start();
    let post =
        |record: &Value| http::request(&daemon.address, "POST", "/", "application/json", &record.to_string());
    let refusal = |record: Value| {
        let response = post(&record);
        format!("{} {}", response.status, response.body)
    };
    assert!(refusal(pair("书", &"long ".repeat(14_000))).starts_with("413 the form takes at most 64 KiB"));
    let many = json!({"src_lang": "zh", "tgt_lang": "en", "src_doc": vec!["书"; 501], "tgt_doc": ["Book"]});
    let too_many = refusal(many);
    assert!(
        too_many.starts_with("413 Source text has more sentences than the form takes, 500"),
        "{too_many}"
    );
    let same = refusal(json!({"src_lang": "en", "tgt_lang": "en", "src": "a", "tgt": "b"}));
    assert_eq!(same, "400 Source language and Target language are both en");
    let pages = |src: &str, tgt: &str| refusal(json!({"src_html": src, "tgt_html": tgt}));
    let english = "<p>The swimming pool is open every day, and children can come for free.";
    assert!(
        pages(&format!("<!--{}-->", "-x".repeat(100_000)), english).contains("Source HTML has no main text")
    );
    assert!(pages(english, english).contains("Both pages are in English"));
    assert!(pages(english, &"<div>".repeat(2000)).starts_with("413 Target HTML: "));
    let unknown = refusal(json!({"src_lang": "xx", "tgt_lang": "en", "src": "a", "tgt": "b"}));
    assert!(unknown.starts_with("400") && unknown.contains("not a language code"), "{unknown}");
    let from_another_site =
        http::request(&daemon.address, "POST", "/", "text/plain", &pair("书", "Book").to_string());
    assert_eq!(from_another_site.status, 415);

    let statuses: Vec<_> = std::thread::scope(|scope| {
        let askers: Vec<_> = (0..24).map(|_| scope.spawn(|| post(&documents(0..60)).status)).collect();
        assert_eq!(http::get(&daemon.address, "/healthz").status, 200);
        askers.into_iter().map(|asker| asker.join().unwrap()).collect()
    });
    assert!(statuses.contains(&200) && statuses.contains(&429), "{statuses:?}");
    assert_eq!(post(&pair("书", "Book")).status, 200);
}

#[test]
fn one_signal_stops_a_demo_whose_input_is_still_open() {
    let (input, mut pipe) = std::io::pipe().unwrap();
    writeln!(pipe, "{}", pair("书", "Book")).unwrap();
    let mut daemon = Daemon::with_input(&["-"], input.into());
    daemon.server.signal("TERM");
    assert!(daemon.server.wait_for_exit().success());
}

#[test]
fn a_port_that_is_taken_is_named() {
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap().to_string();
    let output = bitextd(&["demo", "--serve", "--listen", &address]).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains(&format!("cannot listen on \"{address}\"")));
}
