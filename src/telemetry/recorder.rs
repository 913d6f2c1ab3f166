//! [`Telemetry`], which holds all that the daemon has recorded, and answers questions about it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use bitextd_core::language::LangPair;
use bitextd_core::record::{Input, Invalid};
use bitextd_core::score::models::PairModels;
use bitextd_core::score::{ScoredRecord, Scorer, Stage};

use super::health::Health;
use super::lang_pair_metrics::LangPairMetrics;
use super::live_figures::LiveFigures;
use super::logs::LogThrottle;
use super::metrics::Metrics;
use super::pages_by_site::{PageTotals, PagesBySite};
use super::role::Role;
use super::site_metrics::{set_page_gauges, set_site_gauges};
use super::sites::Sites;
use crate::settings::TopicSettings;

/// A daemon has one of these, which all its threads share.
pub struct Telemetry {
    pub(super) metrics: Metrics,
    pub(super) throttle: Mutex<LogThrottle>,
    pub(super) health: Mutex<Health>,
    pub(super) lang_pair_metrics: Mutex<LangPairMetrics>,
    pub(super) live: Mutex<LiveFigures>,
    pub(super) sites: Mutex<Sites>,
    pub(super) pages: Mutex<PagesBySite>,
    pub(super) learnt_models: Mutex<BTreeMap<LangPair, Arc<PairModels>>>,
    pub(super) topics: OnceLock<TopicsAddress>,
}

/// What a command needs to reach the daemon's topics.
#[derive(Clone)]
pub struct TopicsAddress {
    /// A report is made to be passed on, and so names none.
    pub brokers: Option<String>,
    pub topics: TopicSettings,
}

/// A panic elsewhere must not take the metrics with it: at worst one batch is half counted.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Telemetry {
    /// `roles` are those that this process runs. Past `max_lang_pairs` labels, the rest are `other`.
    pub fn new(roles: &[Role], max_lang_pairs: usize) -> Arc<Self> {
        Arc::new(Telemetry {
            metrics: Metrics::new(roles),
            throttle: Mutex::default(),
            learnt_models: Mutex::default(),
            sites: Mutex::default(),
            pages: Mutex::default(),
            topics: OnceLock::new(),
            health: Mutex::new(Health::new(roles)),
            lang_pair_metrics: Mutex::new(LangPairMetrics::new(max_lang_pairs)),
            live: Mutex::new(LiveFigures::new(roles.contains(&Role::Weigh), max_lang_pairs, Instant::now())),
        })
    }

    /// Starts the series of these language pairs at 0, so that `rate` and `increase` see their first batch.
    pub fn expect_lang_pairs(&self, expected: &[LangPair]) {
        for langs in expected {
            lock(&self.lang_pair_metrics).label(&self.metrics, *langs);
        }
    }

    /// Scores records and times the stages. That time is spent whether or not the batch commits.
    pub fn score_timed(&self, scorer: &Scorer, inputs: &[&Input]) -> Vec<Result<ScoredRecord, Invalid>> {
        let mut spent = [Duration::ZERO; Stage::ALL.len()];
        let mut since = Instant::now();
        let scored = scorer.score_all(inputs, &mut |stage| {
            let now = Instant::now();
            spent[stage as usize] += now - since;
            since = now;
        });
        for (counter, spent) in self.metrics.scoring_stages.iter().zip(spent) {
            counter.inc_by(spent.as_secs_f64());
        }
        scored
    }

    /// The learnt version that the score role of this process uses for `langs`, if any.
    pub fn learnt_models(&self, langs: LangPair) -> Option<Arc<PairModels>> {
        lock(&self.learnt_models).get(&langs).cloned()
    }

    /// Why `/readyz` is false, if it is.
    pub fn why_not_ready(&self) -> Option<String> {
        lock(&self.health).why_not_ready()
    }

    /// The records that wait in the partitions of this process, for each role that it runs.
    pub fn lags(&self) -> Vec<(Role, i64)> {
        lock(&self.health).lags()
    }

    /// Gives a copy, so that drawing a page never holds up a commit.
    pub fn live_figures(&self) -> LiveFigures {
        let mut live = lock(&self.live);
        live.advance(Instant::now());
        live.clone()
    }

    /// `choose` holds up the commits, so it should only copy what it needs.
    pub fn with_sites<T>(&self, choose: impl FnOnce(&Sites) -> T) -> T {
        choose(&lock(&self.sites))
    }

    /// As [`Telemetry::with_sites`], for pages.
    pub fn with_pages<T>(&self, choose: impl FnOnce(&PagesBySite) -> T) -> T {
        choose(&lock(&self.pages))
    }

    pub fn page_totals(&self) -> PageTotals {
        let waiting = lock(&self.health).waiting_pages();
        PageTotals { waiting, ..lock(&self.pages).totals }
    }

    /// This is known once the daemon has started.
    pub fn topics_address(&self) -> Option<&TopicsAddress> {
        self.topics.get()
    }

    /// All metrics, in Prometheus' text format. Each metric of sites names `site_count` of them for each of its measures.
    pub fn exposition(&self, site_count: usize) -> String {
        // The lock is held to the end, so that one scrape does not reset the gauges under another.
        let health = lock(&self.health);
        health.set_gauges(&self.metrics, Instant::now());
        if site_count > 0 {
            set_site_gauges(&self.metrics, &lock(&self.sites), site_count);
            set_page_gauges(&self.metrics, &lock(&self.pages), site_count);
        }
        self.metrics.encode()
    }
}
