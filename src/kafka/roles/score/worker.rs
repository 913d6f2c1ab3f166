//! The loop of the score role, and its commit.
//!
//! The worker hands chunks of input to the pool and commits their results in input order, while the
//! pool is at work on the next ones. What it has taken and not yet committed is bounded in bytes.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::Result;

use super::admission::AdmittedLangPairs;
use super::follower::VersionFollower;
use super::note::OffsetNote;
use super::pool::{FinishedChunk, FinishedRecord, ScoringPool, ScoringSession};
use super::start::find_starting_point;
use crate::kafka::client::{
    DecompressionFailed, Offsets, OutgoingMessage, TopicReader, Transactor, UndecodableBatch,
};
use crate::kafka::halt::halt;
use crate::kafka::lock::lock;
use crate::kafka::roles::assignment::Assignment;
use crate::kafka::roles::raw::RawRecord;
use crate::kafka::stop::StopFlag;
use crate::settings::Topic;
use crate::telemetry::{BatchMetrics, Role};

/// This much input may be in the pool for each thread. It keeps them busy through a commit, and while
/// one long document holds up the line.
const WINDOW_BYTES_PER_THREAD: usize = 2 << 20;
/// With their overhead, this is about as many sentence pairs as go through the stages of scoring together.
const CHUNK_BYTES: usize = 96 << 10;
/// What a record costs beyond its value, so that a flood of empty ones is bounded too.
const RECORD_OVERHEAD: usize = 256;
/// A transaction is made at once when it has this much output.
const BATCH_BYTES: usize = 8 << 20;
const IDLE_POLL: Duration = Duration::from_millis(250);
const BUSY_POLL: Duration = Duration::from_millis(20);
const REPORT_INTERVAL: Duration = Duration::from_secs(1);

/// Finished work that waits for its transaction.
#[derive(Default)]
struct ScoredBatch {
    messages: Vec<OutgoingMessage>,
    bytes: usize,
    offsets: Offsets,
    metrics: BatchMetrics,
    records: u64,
    candidates: u64,
}

impl ScoredBatch {
    fn add(&mut self, record: FinishedRecord) {
        match record.result {
            Ok(counts) => {
                self.candidates += counts.candidates.total();
                self.metrics.count_scored(counts);
            }
            Err(invalid) => self.metrics.count_invalid(&invalid),
        }
        self.records += 1;
        self.offsets.insert(record.partition, record.next_offset);
        self.bytes += record.messages.iter().map(OutgoingMessage::bytes).sum::<usize>();
        self.messages.extend(record.messages);
    }
}

struct PendingChunk {
    input_bytes: usize,
    result: Receiver<FinishedChunk>,
}

pub struct ScoreWorker<'a> {
    assignment: &'a Assignment,
    pool: &'a Arc<ScoringPool>,
    session: Arc<ScoringSession>,
    reader: TopicReader,
    transactor: Transactor,
    /// There is none if learning is turned off.
    follower: Option<VersionFollower<'a>>,
    /// The chunks that are in the pool, in input order.
    window: VecDeque<PendingChunk>,
    window_bytes: usize,
    batch: ScoredBatch,
    /// How far the input has been handed to the pool.
    taken: Offsets,
    committed: Offsets,
    last_commit: Instant,
}

impl<'a> ScoreWorker<'a> {
    /// Takes the transactional id, and then finds where to go on.
    pub fn start(assignment: &'a Assignment, pool: &'a Arc<ScoringPool>) -> Result<Self> {
        // No other member has this partition, so the id is this process's own. Whoever follows a dead
        // process takes the same id, which ends its open transaction without waiting for the timeout.
        let name = format!("score-{}", assignment.partitions[0]);
        let transactor = Transactor::take_id(&assignment.cluster, &assignment.layout, Role::Score, &name)?;
        if transactor.has_long_timeout() {
            // A dead process may have left a transaction open under any of these ids.
            for partition in &assignment.partitions[1..] {
                let name = format!("score-{partition}");
                Transactor::take_id(&assignment.cluster, &assignment.layout, Role::Score, &name)?;
            }
        }
        let reader = TopicReader::new(&assignment.cluster, Role::Score)?;
        let start = find_starting_point(assignment, &reader)?;
        let may_learn = assignment.daemon.settings.learn.enabled != Some(false);
        let follower = may_learn
            .then(|| VersionFollower::start(&assignment.cluster, &pool.scorer.models))
            .transpose()?;
        reader.seek(&start.offsets)?;
        let session = Arc::new(ScoringSession {
            topic: assignment.cluster.topic_name(Topic::Raw),
            layout: assignment.layout.clone(),
            language_pairs: AdmittedLangPairs::new(start.language_pairs, &assignment.daemon.settings.limits),
            abandoned: StopFlag::default(),
        });
        Ok(ScoreWorker {
            assignment,
            pool,
            session,
            reader,
            transactor,
            follower,
            window: VecDeque::new(),
            window_bytes: 0,
            batch: ScoredBatch { offsets: start.uncommitted, ..ScoredBatch::default() },
            taken: start.offsets.clone(),
            committed: start.offsets,
            last_commit: Instant::now(),
        })
    }

    /// Returns when the assignment's stop flag is raised.
    pub fn run(mut self) -> Result<()> {
        let result = self.score_until_stopped();
        self.session.abandoned.raise();
        result
    }

    fn score_until_stopped(&mut self) -> Result<()> {
        self.commit()?;
        self.assignment.mark_ready();
        let interval = self.assignment.daemon.settings.daemon.commit_interval();
        let mut last_report = Instant::now();
        while !self.assignment.cluster.stop.is_raised() {
            let until_due = interval.saturating_sub(self.last_commit.elapsed());
            let wait = match (self.batch.offsets.is_empty(), self.window.is_empty()) {
                (true, true) => IDLE_POLL,
                (true, false) => BUSY_POLL,
                (false, _) => until_due.min(BUSY_POLL),
            };
            let (for_input, for_results) =
                if self.window.is_empty() { (wait, Duration::ZERO) } else { (Duration::ZERO, wait) };
            if let Some(follower) = &mut self.follower {
                follower.catch_up()?;
            }
            self.fill_window(for_input)?;
            self.collect_results(for_results)?;
            if self.batch.bytes >= BATCH_BYTES || self.last_commit.elapsed() >= interval {
                self.commit()?;
            }
            if last_report.elapsed() >= REPORT_INTERVAL {
                last_report = Instant::now();
                self.skip_transaction_markers()?;
                self.reader.report_lag(&self.committed);
                self.transactor.drain_events();
            }
        }
        self.commit()
    }

    /// Hands input to the pool until the window is full. Only the first poll waits.
    fn fill_window(&mut self, mut wait: Duration) -> Result<()> {
        let threads = self.pool.threads();
        while self.window_bytes < threads * WINDOW_BYTES_PER_THREAD || self.window.len() <= threads {
            let mut records = Vec::new();
            let mut bytes = 0;
            while bytes < CHUNK_BYTES
                && let Some(record) = self.next_record(std::mem::take(&mut wait))?
            {
                bytes += record.bytes() + RECORD_OVERHEAD;
                records.push(record);
            }
            if records.is_empty() {
                break;
            }
            self.window.push_back(PendingChunk {
                input_bytes: bytes,
                result: self.pool.submit(&self.session, records),
            });
            self.window_bytes += bytes;
        }
        Ok(())
    }

    fn next_record(&mut self, wait: Duration) -> Result<Option<RawRecord>> {
        let Assignment { daemon, cluster, layout, .. } = self.assignment;
        let failure = match self.reader.poll(wait) {
            Ok(None) => return Ok(None),
            Ok(Some(message)) => {
                let record = RawRecord::copy_from(&message, &daemon.settings.limits, layout);
                self.taken.insert(record.partition, record.offsets.end);
                return Ok(Some(record));
            }
            Err(error) => error.downcast::<DecompressionFailed>()?,
        };
        // The reader would go on inflating the batch meanwhile.
        self.reader.seek(&Offsets::new())?;
        let batch = UndecodableBatch::locate(cluster, Role::Score, failure, &self.taken)?;
        self.taken.insert(batch.partition, batch.offsets.end);
        self.reader.seek(&self.taken)?;
        // Its dead letter is committed with the offset after it, as that of any record is.
        Ok(Some(RawRecord::in_place_of(batch)))
    }

    /// Moves the finished chunks at the front of the window into the batch.
    fn collect_results(&mut self, mut wait: Duration) -> Result<()> {
        while self.batch.bytes < BATCH_BYTES
            && let Some(PendingChunk { input_bytes, result }) = self.window.front()
        {
            let chunk = match result.recv_timeout(std::mem::take(&mut wait)) {
                Ok(chunk) => chunk,
                Err(RecvTimeoutError::Timeout) => break,
                Err(RecvTimeoutError::Disconnected) => halt!("a scoring thread was lost, which is a bug"),
            };
            self.window_bytes -= input_bytes;
            self.window.pop_front();
            for record in chunk {
                self.batch.add(record);
            }
        }
        Ok(())
    }

    /// An input that is written in transactions ends in a marker, which would count as lag for ever.
    fn skip_transaction_markers(&mut self) -> Result<()> {
        if self.window.is_empty()
            && self.batch.offsets.is_empty()
            && self.last_commit.elapsed() >= REPORT_INTERVAL
        {
            self.batch.offsets = self.reader.positions()?;
            self.batch.offsets.retain(|partition, next| *next > self.committed[partition]);
            self.taken.extend(&self.batch.offsets);
        }
        Ok(())
    }

    /// Commits the batch with its input offsets. Those go with the group's generation, so the broker
    /// refuses the commit of a worker whose partitions have moved.
    fn commit(&mut self) -> Result<()> {
        if self.batch.offsets.is_empty() {
            return Ok(());
        }
        let batch = std::mem::take(&mut self.batch);
        let facts = self.assignment.daemon.topic_facts();
        let note = OffsetNote::new(&self.assignment.layout, &facts, &self.session.language_pairs.holders());
        let offsets = self.reader.offset_list(&batch.offsets, &note.to_string())?;
        self.last_commit = Instant::now();
        let took = self.transactor.commit(&batch.messages, Some((&offsets, &self.assignment.generation)))?;
        self.assignment.cluster.telemetry.count_committed(Role::Score, batch.metrics, took);
        self.committed.extend(batch.offsets);
        self.reader.report_lag(&self.committed);
        let mut progress = lock(&self.assignment.daemon.progress);
        progress.scored_records += batch.records;
        progress.written_candidates += batch.candidates;
        Ok(())
    }
}
