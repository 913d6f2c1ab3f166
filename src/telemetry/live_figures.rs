//! What the status page shows: all that this process has committed since it started.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use bitextd_core::record::Verdict;

use super::batch_metrics::{BatchMetrics, WeighedPair};
use super::pair_summary::PairSummary;
use super::sample_pair::SamplePair;
use super::verdict_counts::VerdictCounts;

const SECONDS_OF_FLOW: usize = 180;
const RECENT_PAIRS_OF_EACH_VERDICT: usize = 8;

#[derive(Clone)]
pub struct LiveFigures {
    started: Instant,
    /// A process that only scores sees no final verdicts. It has a flow, but no summary and no samples.
    pub weighs: bool,
    pub uptime: Duration,
    pub processed: u64,
    pub invalid: u64,
    pub summary: PairSummary,
    /// The pairs kept and dropped in each second, ending with the present one.
    pub flow: VecDeque<VerdictCounts>,
    /// In both lists of samples, the latest comes first.
    pub kept_samples: VecDeque<Arc<SamplePair>>,
    pub dropped_samples: VecDeque<Arc<SamplePair>>,
}

impl LiveFigures {
    pub(super) fn new(weighs: bool, max_lang_pairs: usize, now: Instant) -> Self {
        LiveFigures {
            started: now,
            weighs,
            uptime: Duration::ZERO,
            processed: 0,
            invalid: 0,
            summary: PairSummary::new(max_lang_pairs),
            flow: vec![VerdictCounts::default(); SECONDS_OF_FLOW].into(),
            kept_samples: VecDeque::new(),
            dropped_samples: VecDeque::new(),
        }
    }

    /// Moves the flow on to the second that `now` is in.
    pub(super) fn advance(&mut self, now: Instant) {
        let uptime = self.uptime.max(now - self.started);
        for _ in 0..(uptime.as_secs() - self.uptime.as_secs()).min(SECONDS_OF_FLOW as u64) {
            self.flow.pop_front();
            self.flow.push_back(VerdictCounts::default());
        }
        self.uptime = uptime;
    }

    pub(super) fn add(&mut self, batch: &BatchMetrics, now: Instant) {
        self.advance(now);
        self.processed += batch.processed;
        self.invalid += batch.invalid.len() as u64;
        let present = &mut self.flow[SECONDS_OF_FLOW - 1];
        if !self.weighs {
            *present += batch.candidates;
        }
        for WeighedPair { sample, .. } in &batch.pairs {
            self.summary.add(sample);
            present.count(sample.facts.verdict);
        }
        for (recent, verdict) in
            [(&mut self.kept_samples, Verdict::Keep), (&mut self.dropped_samples, Verdict::Drop)]
        {
            let new = batch.pairs.iter().filter(|pair| pair.sample.facts.verdict == verdict);
            new.take(RECENT_PAIRS_OF_EACH_VERDICT).for_each(|pair| recent.push_front(pair.sample.clone()));
            recent.truncate(RECENT_PAIRS_OF_EACH_VERDICT);
        }
    }
}
