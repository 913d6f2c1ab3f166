//! Tests that hold the metrics reference, the dashboards and the alerts to the code.

use std::collections::{BTreeMap, BTreeSet};

use super::metrics::{DeclaredMetrics, Metrics};

const DASHBOARDS: [&str; 2] = ["dashboards/service-health.json", "dashboards/data-quality.json"];
const ALERTS: &str = "deploy/prometheus/alerts.yml";

fn read(path: &str) -> String {
    std::fs::read_to_string(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

struct MetricDescription {
    kind: String,
    labels: Vec<String>,
    help: String,
}

fn declared() -> BTreeMap<String, MetricDescription> {
    let declared = DeclaredMetrics::default();
    Metrics::declare(&declared);
    let describe = |collector: Box<dyn prometheus::core::Collector>| {
        let kind = format!("{:?}", collector.collect()[0].get_field_type()).to_lowercase();
        let desc = collector.desc()[0].clone();
        (desc.fq_name, MetricDescription { kind, labels: desc.variable_labels, help: desc.help })
    };
    declared.0.take().into_iter().map(describe).collect()
}

/// The metrics that a text names, each with the labels that it selects by.
fn mentions(text: &str, metrics: &BTreeMap<String, MetricDescription>) -> Vec<(String, Vec<String>)> {
    let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let mention = |(start, _)| {
        let text: &str = &text[start..];
        let (series, rest) = text.split_at(text.find(|c| !is_word(c)).unwrap_or(text.len()));
        let histogram = ["_bucket", "_sum", "_count"].iter().find_map(|suffix| series.strip_suffix(suffix));
        let histogram =
            histogram.filter(|name| metrics.get(*name).is_some_and(|metric| metric.kind == "histogram"));
        let selector = rest.strip_prefix('{').and_then(|rest| rest.split('}').next());
        let matchers = selector.into_iter().flat_map(|selector| selector.split(','));
        let labels = matchers.map(|matcher| matcher.trim().chars().take_while(|c| is_word(*c)).collect());
        (histogram.unwrap_or(series).to_owned(), labels.collect())
    };
    text.match_indices("bitextd_").map(mention).collect()
}

#[test]
fn the_reference_has_a_row_for_every_metric_and_no_other() {
    let row = |(name, MetricDescription { kind, labels, help }): (String, MetricDescription)| {
        let labels: Vec<_> = labels.iter().map(|label| format!("`{label}`")).collect();
        format!("| `{name}` | {kind} | {} | {help} |", labels.join(", "))
    };
    let expected: BTreeSet<_> = declared().into_iter().map(row).collect();
    let page = read("docs/metrics.md");
    let found = page.lines().filter(|line| line.starts_with("| `bitextd_")).map(String::from).collect();
    let differing: Vec<_> = expected.symmetric_difference(&found).cloned().collect();
    assert!(differing.is_empty(), "in the code or the reference alone:\n{}", differing.join("\n"));
}

#[test]
fn dashboards_alerts_and_docs_name_only_metrics_and_labels_that_exist() {
    let metrics = declared();
    let others = [ALERTS, "deploy/prometheus/alerts.test.yml", "docs/metrics.md", "docs/operations.md"];
    for path in DASHBOARDS.into_iter().chain(others) {
        for (name, labels) in mentions(&read(path), &metrics) {
            let metric = metrics.get(&name).unwrap_or_else(|| panic!("{path}: there is no {name}"));
            for label in labels.iter().filter(|label| !["job", "instance"].contains(&label.as_str())) {
                assert!(metric.labels.contains(label), "{path}: {name} has no label {label}");
            }
        }
    }
}

#[test]
fn every_metric_is_on_a_dashboard() {
    let mut metrics = declared();
    for (name, _) in mentions(&DASHBOARDS.map(read).concat(), &metrics) {
        metrics.remove(&name);
    }
    assert_eq!(metrics.into_keys().collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn every_alert_has_a_test_a_line_of_runbook_and_a_row_in_the_docs() {
    let rules = read(ALERTS);
    let tests = read("deploy/prometheus/alerts.test.yml");
    let mut names = BTreeSet::new();
    for rule in rules.split("- alert: ").skip(1) {
        let name = rule.lines().next().unwrap();
        assert!(rule.contains("runbook: "), "{name} has no runbook");
        assert!(tests.contains(&format!("alertname=\"{name}\"")), "{name} has no test");
        names.insert(name);
    }
    let page = read("docs/operations.md");
    let rows = page.lines().filter(|line| line.starts_with("| `Bitextd"));
    assert_eq!(names, rows.filter_map(|row| row.split('`').nth(1)).collect());
}
