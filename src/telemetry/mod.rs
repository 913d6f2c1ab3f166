//! What the daemon tells of itself: log lines, metrics, and the figures of the status page.
//!
//! Whatever happens is an [`Event`], whose log line and metric are written in one place. Whatever
//! is counted of the data waits in a [`BatchMetrics`] until its transaction has committed. No label takes
//! its value from a record, except the language pair, whose values are bounded.

mod digest;
mod event;
mod health;
mod live;
mod logs;
mod metrics;
mod quality;
#[cfg(test)]
mod reference;
mod sites;
mod tally;
#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use bitextd_core::record::{Input, Invalid};
use bitextd_core::score::{Scored, Scorer, Stage};

pub use digest::{Bead, Bins, Figures, PairFacts, PairSummary, SamplePair};
pub use event::Event;
use health::Health;
use live::Live;
use logs::Throttle;
pub use logs::init_logs;
use metrics::Metrics;
use quality::Quality;
pub use tally::BatchMetrics;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Role {
    Score,
    Weigh,
}

impl Role {
    pub fn code(self) -> &'static str {
        match self {
            Role::Score => "score",
            Role::Weigh => "weigh",
        }
    }
}

/// One for a daemon, shared by all its threads.
pub struct Telemetry {
    metrics: Metrics,
    throttle: Mutex<Throttle>,
    health: Mutex<Health>,
    quality: Mutex<Quality>,
    live: Mutex<Live>,
}

/// A panic elsewhere must not take the metrics with it: at worst one batch is half counted.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Telemetry {
    /// `roles` are those that this process runs. Past `language_pairs` labels, the rest are `other`.
    pub fn new(roles: &[Role], language_pairs: usize) -> Arc<Self> {
        Arc::new(Telemetry {
            metrics: Metrics::new(roles),
            throttle: Mutex::default(),
            health: Mutex::new(Health::new(roles)),
            quality: Mutex::new(Quality::new(language_pairs)),
            live: Mutex::new(Live::new(roles.contains(&Role::Weigh), language_pairs, Instant::now())),
        })
    }

    /// Scores records and times the stages. That time is spent whether or not the batch commits.
    pub fn score(&self, scorer: &Scorer, inputs: &[&Input]) -> Vec<Result<Scored, Invalid>> {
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

    /// Counts a batch whose transaction has committed, `took` after it was begun.
    pub fn committed(&self, role: Role, tally: BatchMetrics, took: Duration) {
        let metrics = &self.metrics;
        metrics.transactions.with_label_values(&[role.code(), "committed"]).inc();
        metrics.transaction_seconds.with_label_values(&[role.code()]).observe(took.as_secs_f64());
        metrics.records.with_label_values(&["processed"]).inc_by(tally.processed);
        for invalid in &tally.invalid {
            self.emit(Event::DeadLetter(invalid));
        }
        if tally.processed > 0 {
            metrics.invalid_run.set(tally.invalid_run);
        } else {
            metrics.invalid_run.add(tally.invalid_run);
        }
        lock(&self.quality).count(metrics, &tally, SystemTime::now());
        lock(&self.live).add(tally, Instant::now());
    }

    /// Why `/readyz` is false, if it is.
    pub fn not_ready(&self) -> Option<String> {
        lock(&self.health).not_ready()
    }

    /// The records that wait in the partitions of this process, for each role that it runs.
    pub fn lags(&self) -> Vec<(Role, i64)> {
        lock(&self.health).lags()
    }

    /// A copy, so that drawing a page never holds up a commit.
    pub fn live(&self) -> Live {
        let mut live = lock(&self.live);
        live.advance(Instant::now());
        live.clone()
    }

    /// All metrics, in Prometheus' text format.
    pub fn exposition(&self) -> String {
        // Held to the end, so that one scrape does not reset the gauges under another.
        let health = lock(&self.health);
        health.set_gauges(&self.metrics, Instant::now());
        self.metrics.encode()
    }
}
