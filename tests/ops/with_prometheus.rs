//! Has Prometheus' own tools read a real daemon's metrics, and runs what Grafana would ask.

use std::process::Command;

use serde_json::{Value, json};

use crate::daemon::Daemon;
use crate::http;
use crate::process::{ROOT, Server, eventually, output_of};
use crate::records::{documents, pair, templated_pairs};

struct Prometheus {
    address: String,
    _server: Server,
    _folder: tempfile::TempDir,
}

impl Prometheus {
    fn scraping(daemon: &Daemon) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let scrape = json!({"job_name": "bitextd", "static_configs": [{"targets": [daemon.address]}]});
        let config = json!({"global": {"scrape_interval": "1s"}, "scrape_configs": [scrape]});
        std::fs::write(folder.path().join("config.yml"), config.to_string()).unwrap();
        let mut command = Command::new("prometheus");
        command.args([
            "--config.file=config.yml",
            "--storage.tsdb.path=data",
            "--web.listen-address=127.0.0.1:0",
        ]);
        let server = Server::start(command.current_dir(folder.path()));
        let address = server
            .wait_for_line(|line| Some(line.split_once("\"Listening on\"")?.1.rsplit('=').next()?.into()));
        server.wait_for_line(|line| line.contains("ready to receive web requests").then_some(()));
        Prometheus { address, _server: server, _folder: folder }
    }

    /// The series that have a number. 0 divided by 0 is a series too, but a panel shows it as a gap.
    fn query(&self, query: &str) -> Vec<Value> {
        let encoded: String = query.bytes().map(|byte| format!("%{byte:02X}")).collect();
        let response = http::get(&self.address, &format!("/api/v1/query?query={encoded}"));
        assert_eq!(response.status, 200, "{query}: {}", response.body);
        let answer: Value = serde_json::from_str(&response.body).unwrap();
        let has_number =
            |series: &&Value| series["value"][1].as_str().unwrap().parse().is_ok_and(f64::is_finite);
        answer["data"]["result"].as_array().unwrap().iter().filter(has_number).cloned().collect()
    }
}

/// Each query, with the labels that its legend or its variable needs.
fn dashboard_queries() -> Vec<(String, Vec<String>)> {
    let mut queries = Vec::new();
    let text = |value: &Value| value.as_str().unwrap().to_owned();
    for file in std::fs::read_dir(format!("{ROOT}/dashboards")).unwrap() {
        let dashboard: Value = serde_json::from_slice(&std::fs::read(file.unwrap().path()).unwrap()).unwrap();
        let variables = dashboard["templating"]["list"].as_array().unwrap();
        assert_eq!(
            variables.iter().map(|one| text(&one["name"])).collect::<Vec<_>>(),
            ["datasource", "job", "lang_pair"]
        );
        for variable in &variables[1..] {
            let call = text(&variable["query"]);
            let arguments = call.strip_prefix("label_values(").unwrap().strip_suffix(')').unwrap();
            let (series, label) = arguments.rsplit_once(", ").unwrap();
            queries.push((series.to_owned(), vec![label.to_owned()]));
        }
        for panel in dashboard["panels"].as_array().unwrap().iter().filter(|panel| panel["type"] != "row") {
            assert_eq!(panel["datasource"]["uid"], "${datasource}", "{}", panel["title"]);
            for target in panel["targets"].as_array().unwrap() {
                let legend = text(&target["legendFormat"]);
                let labels =
                    legend.split("{{").skip(1).map(|rest| rest.split("}}").next().unwrap().to_owned());
                queries.push((text(&target["expr"]), labels.collect()));
            }
        }
    }
    queries
}

fn with_variables(query: &str, lang_pair: &str) -> String {
    let query = query.replace("$job", "bitextd").replace("$lang_pair", lang_pair);
    query.replace("$__rate_interval", "5m").replace("$__range", "1h")
}

#[test]
#[ignore = "needs Prometheus"]
fn the_panels_show_the_first_and_only_batch_of_a_language_pair() {
    let daemon = Daemon::start();
    let prometheus = Prometheus::scraping(&daemon);
    let record = |src, tgt| json!({"src_lang": "nl", "tgt_lang": "en", "src": src, "tgt": tgt});
    daemon.send(&[
        record("Het museum is op maandag gesloten.", "The museum is closed on Monday."),
        record("", ""),
    ]);

    let counts_pairs = |query: &String| query.contains("$lang_pair") && query.contains("bitextd_pairs_total");
    let queries = dashboard_queries().into_iter().map(|(query, _)| query).filter(counts_pairs);
    let values = queries.map(|query| {
        let query = with_variables(&query, "nl-en");
        let above_zero = || prometheus.query(&format!("({query}) > 0")).pop();
        let series = eventually(|| above_zero().ok_or(format!("nothing counted in {query}")));
        series["value"][1].as_str().unwrap().to_owned()
    });
    // One pair was kept, which is half of them.
    let values: Vec<_> = values.collect();
    assert!(["1", "0.5"].iter().all(|value| values.contains(&value.to_string())), "{values:?}");
}

#[test]
#[ignore = "needs Prometheus"]
fn every_panel_has_data() {
    let daemon = Daemon::start();
    let prometheus = Prometheus::scraping(&daemon);
    let scraped = || prometheus.query(r#"bitextd_pairs_total{lang_pair="zh-en"}"#).pop();
    eventually(|| scraped().ok_or("Prometheus has not scraped the daemon".into()));
    // Rates need something to happen between two scrapes.
    daemon.send(&[documents(0..40), pair("The same text", "The same text")]);
    daemon.send(&templated_pairs());

    let queries = dashboard_queries();
    assert!(queries.len() > 40);
    for lang_pair in [".+", "zh-en"] {
        for (query, labels) in &queries {
            let query = with_variables(query, lang_pair);
            let series = eventually(|| prometheus.query(&query).pop().ok_or(format!("no data for {query}")));
            for label in labels {
                assert!(series["metric"][label].is_string(), "{query} gives no label {label}");
            }
        }
    }
}

#[test]
#[ignore = "needs Prometheus"]
fn the_metrics_keep_to_the_naming_rules() {
    let daemon = Daemon::start();
    // A metric is shown only once it has a series, and those of a language pair begin with its first pair.
    eventually(|| {
        (daemon.metric_sum("bitextd_pairs_total") > 0.0).then_some(()).ok_or("no pair is counted".into())
    });
    let metrics = http::get(&daemon.address, "/metrics").body;
    output_of(Command::new("promtool").args(["check", "metrics"]), &metrics);
}
