//! Every metric's name, help, labels and buckets. A test holds `docs/metrics.md` to this file.

use std::cell::RefCell;
use std::time::Duration;

use bitextd_core::pages::UnpairedReason;
use bitextd_core::record::Fault;
use bitextd_core::score::Stage;
use prometheus::core::Collector;
use prometheus::{
    Counter, CounterVec, GaugeVec, HistogramOpts, HistogramVec, IntCounter, IntCounterVec, IntGauge,
    IntGaugeVec, Opts, Registry, TextEncoder,
};
use strum::VariantArray;

use super::role::Role;

const FRACTION_BUCKETS: [f64; 10] = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0];
const WEIGHT_BUCKETS: [f64; 10] = [0.125, 0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 4.0, 8.0];
const DURATION_BUCKETS: [f64; 13] =
    [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 15.0, 60.0, 300.0];
const DELAY_BUCKETS: [f64; 13] =
    [0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 15.0, 60.0, 300.0, 900.0, 3600.0, 21600.0, 86400.0];

pub struct Metrics {
    registry: Registry,

    pub ready: IntGauge,
    pub records: IntCounterVec,
    pub dead_letters: IntCounterVec,
    pub consecutive_invalid: IntGauge,
    pub lag: IntGaugeVec,
    pub offset: IntGaugeVec,
    pub lost_offsets: IntCounterVec,
    pub delay: HistogramVec,
    pub stage_seconds: CounterVec,
    /// The series of `stage_seconds` that belong to scoring, indexed by [`Stage`].
    pub scoring_stages: [Counter; Stage::ALL.len()],
    pub transactions: IntCounterVec,
    pub transaction_seconds: HistogramVec,
    pub errors: IntCounterVec,
    pub assignments: IntCounterVec,
    pub restore_progress: GaugeVec,
    pub restore_seconds: GaugeVec,

    pub pages_read: IntCounter,
    pub pages: IntCounterVec,
    pub unpaired_pages: IntCounterVec,
    pub page_pairs: IntCounter,
    pub waiting_pages: IntGaugeVec,
    pub held_pages: IntGaugeVec,

    pub model: IntGaugeVec,
    pub pairs: IntCounterVec,
    pub drops: IntCounterVec,
    pub flags: IntCounterVec,
    pub score: HistogramVec,
    pub machine: HistogramVec,
    pub quality: HistogramVec,
    pub match_degree: HistogramVec,
    pub weight: HistogramVec,
    pub beads: IntCounterVec,
    pub anchors: IntCounterVec,
    pub revisions: IntCounterVec,
    pub withdrawals: IntCounterVec,
    pub learnt: IntCounterVec,
    pub graph_pairs: IntGaugeVec,
    pub graph_max_pairs: IntGaugeVec,
    pub graph_phrases: IntGaugeVec,
    pub graph_edges: IntGaugeVec,
    pub graph_bytes: IntGaugeVec,
    pub solve_seconds: HistogramVec,
    pub weights_age: GaugeVec,

    pub site_keep_ratio: GaugeVec,
    pub site_machine_ratio: GaugeVec,
    pub site_templates: IntGaugeVec,
    pub site_pages: IntGaugeVec,
}

impl Metrics {
    pub fn new(roles: &[Role]) -> Self {
        let declared = DeclaredMetrics::default();
        let metrics = Self::declare(&declared);
        #[cfg(target_os = "linux")]
        declared.0.borrow_mut().push(Box::new(prometheus::process_collector::ProcessCollector::for_self()));
        for collector in declared.0.take() {
            metrics.registry.register(collector).expect("names are distinct");
        }
        // A counter that starts at 0 shows its first step in `rate` and `increase`.
        for outcome in ["processed", "invalid"] {
            metrics.records.with_label_values(&[outcome]);
        }
        for fault in Fault::ALL {
            metrics.dead_letters.with_label_values(&[fault.code()]);
        }
        for outcome in ["paired", "unpaired", "dead"] {
            metrics.pages.with_label_values(&[outcome]);
        }
        for reason in UnpairedReason::VARIANTS {
            metrics.unpaired_pages.with_label_values(&[reason.code()]);
        }
        for kind in ["unreachable", "client", "fenced"] {
            metrics.errors.with_label_values(&[kind]);
        }
        for role in roles.iter().map(|role| role.code()) {
            metrics.lost_offsets.with_label_values(&[role]);
            metrics.assignments.with_label_values(&[role]);
            metrics.transaction_seconds.with_label_values(&[role]);
            for outcome in ["committed", "aborted"] {
                metrics.transactions.with_label_values(&[role, outcome]);
            }
        }
        metrics
    }

    #[rustfmt::skip]
    pub(super) fn declare(new: &DeclaredMetrics) -> Self {
        let build = new.gauges("build_info", &["version"], "Always 1. The label names the release.");
        build.with_label_values(&[env!("CARGO_PKG_VERSION")]).set(1);
        let stage_seconds = new.remember(CounterVec::new(
            opts("stage_seconds_total", "Time that threads have spent in each stage."), &["stage"]));
        let lang = &["lang_pair"];
        let partition = &["role", "partition"];
        Metrics {
            ready: new.gauge("ready", "1 while /readyz is true."),
            records: new.counters("records_total", &["outcome"], "Input records, processed or invalid."),
            dead_letters: new.counters("dead_letters_total", &["reason"], "Invalid records, by reason."),
            consecutive_invalid: new.gauge("consecutive_invalid_records",
                "Invalid records since the last valid one."),
            lag: new.gauges("consumer_lag", partition,
                "Offsets that wait in a partition that this process holds."),
            offset: new.gauges("consumer_offset", partition, "The next offset to be processed."),
            lost_offsets: new.counters("lost_offsets_total", &["role"],
                "Input offsets that the broker removed before they were read."),
            delay: new.histograms("delay_seconds", lang, &DELAY_BUCKETS,
                "Time from an input record's timestamp to the commit of each of its pairs."),
            scoring_stages: Stage::ALL.map(|stage| stage_seconds.with_label_values(&[stage.code()])),
            stage_seconds,
            transactions: new.counters("transactions_total", &["role", "outcome"],
                "Transactions, committed or aborted."),
            transaction_seconds: new.histograms("transaction_duration_seconds", &["role"], &DURATION_BUCKETS,
                "Time from the start of a transaction to its commit."),
            errors: new.counters("kafka_errors_total", &["kind"], "Errors of the Kafka clients."),
            assignments: new.counters("assignments_total", &["role"],
                "Times that the consumer group gave this process partitions."),
            restore_progress: new.fractional_gauges("restore_progress_ratio", &["partition"],
                "The share of a journal partition that has been restored."),
            restore_seconds: new.fractional_gauges("restore_duration_seconds", &["partition"],
                "Time that a partition's restore took, or has taken so far."),

            pages_read: new.counter("pages_read_total", "Records that were read from the pages topic."),
            pages: new.counters("pages_total", &["outcome"], "Pages whose fate is known: paired, unpaired or dead."),
            unpaired_pages: new.counters("unpaired_pages_total", &["reason"],
                "Pages that have left with no partner, by reason."),
            page_pairs: new.counter("page_pairs_total", "Pairs of pages that were written to the input topic."),
            waiting_pages: new.gauges("waiting_pages", &["partition"], "Held pages that have had no partner yet."),
            held_pages: new.gauges("held_pages", &["partition"],
                "Pages that are held for partners, whether or not they have one."),

            model: new.gauges("model_info", &["lang_pair", "model"],
                "Always 1. The label names the models that scored the latest pair."),
            pairs: new.counters("pairs_total", &["lang_pair", "verdict"], "Pairs, kept or dropped."),
            drops: new.counters("drops_total", &["lang_pair", "reason"],
                "Reasons of dropped pairs. A pair may have several."),
            flags: new.counters("flags_total", &["lang_pair", "flag"], "Flags of pairs, kept or dropped."),
            score: new.histograms("pair_score", lang, &FRACTION_BUCKETS,
                "Scores of the pairs that passed the rules."),
            machine: new.histograms("pair_machine", lang, &FRACTION_BUCKETS,
                "How likely the pairs that passed the rules are machine translation."),
            quality: new.histograms("pair_quality", lang, &FRACTION_BUCKETS,
                "Qualities of the pairs that passed the rules."),
            match_degree: new.histograms("pair_match_degree", lang, &FRACTION_BUCKETS,
                "Match degrees of the pairs that have one."),
            weight: new.histograms("pair_weight", lang, &WEIGHT_BUCKETS,
                "Weights of kept pairs on arrival."),
            beads: new.counters("beads_total", &["lang_pair", "type"],
                "Beads of aligned documents, by the number of sentences on each side."),
            anchors: new.counters("anchors_total", lang, "Anchors of aligned documents."),
            revisions: new.counters("weight_revisions_total", lang, "Revised weights that were published."),
            withdrawals: new.counters("withdrawals_total", lang, "Published pairs that were taken back."),
            learnt: new.counters("learnt_pairs_total", lang, "Pairs that the lexicon has learnt from."),
            graph_pairs: new.gauges("graph_pairs", lang, "Sentence pairs in the graph."),
            graph_max_pairs: new.gauges("graph_max_pairs", lang, "The most pairs that the graph may hold."),
            graph_phrases: new.gauges("graph_phrases", lang, "Phrase pairs that join sentence pairs."),
            graph_edges: new.gauges("graph_edges", lang, "Edges between sentence pairs and phrase pairs."),
            graph_bytes: new.gauges("graph_bytes", lang, "Estimated memory of the graph and of dedupe."),
            solve_seconds: new.histograms("solve_duration_seconds", lang, &DURATION_BUCKETS,
                "Time that a solve of the graph took."),
            weights_age: new.fractional_gauges("weights_age_seconds", lang,
                "Age of the oldest change to the graph that no solve has taken in, or 0."),

            site_keep_ratio: new.fractional_gauges("site_keep_ratio", &["site"],
                "The share of a site's pairs that was kept, for the sites where it is lowest."),
            site_machine_ratio: new.fractional_gauges("site_machine_ratio", &["site"],
                "The mean machine of a site's kept pairs, for the sites where it is highest."),
            site_templates: new.gauges("site_template_pairs", &["site"],
                "Pairs that were dropped as templates, for the sites with the most."),
            site_pages: new.gauges("site_pages", &["site", "state"],
                "Pages that are waiting, paired or unpaired, for the sites with the most of each."),
            registry: Registry::new(),
        }
    }

    pub fn count_transaction(&self, role: Role, took: Duration) {
        self.transactions.with_label_values(&[role.code(), "committed"]).inc();
        self.transaction_seconds.with_label_values(&[role.code()]).observe(took.as_secs_f64());
    }

    pub fn encode(&self) -> String {
        let families = self.registry.gather();
        TextEncoder::new().encode_to_string(&families).expect("a gathered family has a name and a metric")
    }
}

fn opts(name: &str, help: &str) -> Opts {
    Opts::new(name, help).namespace("bitextd")
}

/// Makes metrics and lists them. A registry would not list those that have no series yet.
#[derive(Default)]
pub struct DeclaredMetrics(pub RefCell<Vec<Box<dyn Collector>>>);

impl DeclaredMetrics {
    fn remember<M: Collector + Clone + 'static>(&self, metric: prometheus::Result<M>) -> M {
        let metric = metric.expect("names are well formed");
        self.0.borrow_mut().push(Box::new(metric.clone()));
        metric
    }

    fn counter(&self, name: &str, help: &str) -> IntCounter {
        self.remember(IntCounter::with_opts(opts(name, help)))
    }

    fn counters(&self, name: &str, labels: &[&str], help: &str) -> IntCounterVec {
        self.remember(IntCounterVec::new(opts(name, help), labels))
    }

    fn gauge(&self, name: &str, help: &str) -> IntGauge {
        self.remember(IntGauge::with_opts(opts(name, help)))
    }

    fn gauges(&self, name: &str, labels: &[&str], help: &str) -> IntGaugeVec {
        self.remember(IntGaugeVec::new(opts(name, help), labels))
    }

    fn fractional_gauges(&self, name: &str, labels: &[&str], help: &str) -> GaugeVec {
        self.remember(GaugeVec::new(opts(name, help), labels))
    }

    fn histograms(&self, name: &str, labels: &[&str], buckets: &[f64], help: &str) -> HistogramVec {
        self.remember(HistogramVec::new(
            HistogramOpts::from(opts(name, help)).buckets(buckets.into()),
            labels,
        ))
    }
}
