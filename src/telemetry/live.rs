//! What the status page shows: all that this process has committed since it started.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use super::tally::SAMPLES;
use super::{BatchMetrics, PairSummary, SamplePair};

const SECONDS_OF_FLOW: usize = 180;

#[derive(Clone)]
pub struct Live {
    started: Instant,
    /// A process that only scores sees no final verdicts. It has a flow, but no digest and no samples.
    pub weighs: bool,
    pub uptime: Duration,
    pub processed: u64,
    pub invalid: u64,
    pub digest: PairSummary,
    /// The pairs kept and dropped in each second, ending with the present one.
    pub flow: VecDeque<[u64; 2]>,
    /// The latest first.
    pub kept: VecDeque<SamplePair>,
    pub dropped: VecDeque<SamplePair>,
}

impl Live {
    pub(super) fn new(weighs: bool, language_pairs: usize, now: Instant) -> Self {
        Live {
            started: now,
            weighs,
            uptime: Duration::ZERO,
            processed: 0,
            invalid: 0,
            digest: PairSummary::new(language_pairs),
            flow: vec![[0; 2]; SECONDS_OF_FLOW].into(),
            kept: VecDeque::new(),
            dropped: VecDeque::new(),
        }
    }

    pub(super) fn advance(&mut self, now: Instant) {
        let uptime = self.uptime.max(now - self.started);
        for _ in 0..(uptime.as_secs() - self.uptime.as_secs()).min(SECONDS_OF_FLOW as u64) {
            self.flow.pop_front();
            self.flow.push_back([0; 2]);
        }
        self.uptime = uptime;
    }

    pub(super) fn add(&mut self, tally: BatchMetrics, now: Instant) {
        self.advance(now);
        self.processed += tally.processed;
        self.invalid += tally.invalid.len() as u64;
        let present = &mut self.flow[SECONDS_OF_FLOW - 1];
        if !self.weighs {
            present.iter_mut().zip(tally.candidates).for_each(|(sum, count)| *sum += count);
        }
        for (facts, _) in &tally.pairs {
            self.digest.add(facts);
            present[facts.verdict as usize] += 1;
        }
        for (recent, new) in [(&mut self.kept, tally.kept), (&mut self.dropped, tally.dropped)] {
            new.into_iter().for_each(|sample| recent.push_front(sample));
            recent.truncate(SAMPLES);
        }
    }
}
