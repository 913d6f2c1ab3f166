//! Moves what a batch has counted into the metrics and the status page, once the batch has committed.

use std::time::{Duration, Instant, SystemTime};

use super::batch_metrics::BatchMetrics;
use super::event::Event;
use super::recorder::{Telemetry, lock};
use super::role::Role;

impl Telemetry {
    /// Counts a batch whose transaction has committed, `took` after it was begun.
    pub fn count_committed(&self, role: Role, batch: BatchMetrics, took: Duration) {
        let metrics = &self.metrics;
        metrics.count_transaction(role, took);
        metrics.records.with_label_values(&["processed"]).inc_by(batch.processed);
        for invalid in &batch.invalid {
            self.emit(Event::DeadLetter(invalid));
        }
        if batch.processed > 0 {
            metrics.consecutive_invalid.set(batch.consecutive_invalid);
        } else {
            metrics.consecutive_invalid.add(batch.consecutive_invalid);
        }
        lock(&self.lang_pair_metrics).count(metrics, &batch, SystemTime::now());
        lock(&self.live).add(&batch, Instant::now());
        let mut sites = lock(&self.sites);
        batch.pairs.iter().for_each(|pair| sites.add(&pair.sample));
    }
}
