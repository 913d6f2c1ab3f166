//! The score role: `raw` in, `candidates` and `dead` out.
//!
//! The worker hands chunks of input to the pool and commits their results in input order, while the
//! pool is at work on the next ones. What it has taken and not yet committed is bounded in bytes.

mod outputs;
mod pool;
mod start;

use std::collections::VecDeque;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use anyhow::Result;

use super::client::{Message, Offsets, Reader, Transactor, halt};
use super::group::Shift;
use super::lock;
use super::models::Follower;
use super::stop::Stop;
use super::topics::Topic;
use crate::telemetry::{BatchMetrics, Role};
pub use pool::Pool;
use pool::{Chunk, Raw, Session};
use start::Note;
pub use start::Start;

/// Of input that is being scored, for each thread. It keeps them busy through a commit, and while
/// one long document holds up the line.
const WINDOW_BYTES: usize = 2 << 20;
const CHUNK_BYTES: usize = 32 << 10;
/// What a record costs beyond its value, so that a flood of empty ones is bounded too.
const RECORD_OVERHEAD: usize = 256;
/// A transaction is made at once when it has this much output.
const BATCH_BYTES: usize = 8 << 20;
const IDLE_POLL: Duration = Duration::from_millis(250);
const BUSY_POLL: Duration = Duration::from_millis(20);
const BETWEEN_REPORTS: Duration = Duration::from_secs(1);

/// Finished work that waits for its transaction.
#[derive(Default)]
struct Batch {
    messages: Vec<Message>,
    bytes: usize,
    offsets: Offsets,
    tally: BatchMetrics,
    records: u64,
    candidates: u64,
}

struct Worker<'a> {
    shift: &'a Shift,
    pool: &'a Arc<Pool>,
    session: Arc<Session>,
    reader: Reader,
    transactor: Transactor,
    /// Unless learning is turned off.
    follower: Option<Follower<'a>>,
    /// Each chunk's bytes and its result, in input order.
    window: VecDeque<(usize, Receiver<Chunk>)>,
    window_bytes: usize,
    batch: Batch,
    committed: Offsets,
    last_commit: Instant,
}

/// Returns when it is stopped. Work that is not committed by then is done again by the next owner.
pub fn work(shift: &Shift, pool: &Arc<Pool>) -> Result<()> {
    // No other member has this partition, so the id is this process's own. Whoever follows a dead
    // process takes the same id, which ends its open transaction without waiting for the timeout.
    let name = format!("score-{}", shift.partitions[0]);
    let transactor = Transactor::take(&shift.cluster, &shift.layout, Role::Score, &name)?;
    let reader = Reader::new(&shift.cluster, Role::Score)?;
    let found = start::find(shift, &reader)?;
    let may_learn = shift.daemon.settings.learn.enabled != Some(false);
    let follower = may_learn.then(|| Follower::start(&shift.cluster, &pool.scorer.models)).transpose()?;
    reader.seek(&found.offsets)?;
    let session = Arc::new(Session {
        topic: shift.cluster.name(Topic::Raw),
        layout: shift.layout.clone(),
        language_pairs: Mutex::new(found.language_pairs),
        over: Stop::default(),
    });
    let mut worker = Worker {
        shift,
        pool,
        session: session.clone(),
        reader,
        transactor,
        follower,
        window: VecDeque::new(),
        window_bytes: 0,
        batch: Batch { offsets: found.uncommitted, ..Batch::default() },
        committed: found.offsets,
        last_commit: Instant::now(),
    };
    let result = worker.run();
    session.over.raise();
    result
}

impl Worker<'_> {
    fn run(&mut self) -> Result<()> {
        self.commit()?;
        self.shift.ready.store(true, Ordering::Relaxed);
        let (interval, mut last_report) =
            (self.shift.daemon.settings.daemon.commit_interval(), Instant::now());
        while !self.shift.cluster.stop.is_raised() {
            let until_due = interval.saturating_sub(self.last_commit.elapsed());
            let wait = match (self.batch.offsets.is_empty(), self.window.is_empty()) {
                (true, true) => IDLE_POLL,
                (true, false) => BUSY_POLL,
                (false, _) => until_due.min(BUSY_POLL),
            };
            let (for_input, for_results) =
                if self.window.is_empty() { (wait, Duration::ZERO) } else { (Duration::ZERO, wait) };
            self.follower.as_mut().map_or(Ok(()), Follower::catch_up)?;
            self.fill_window(for_input)?;
            self.collect(for_results)?;
            if self.batch.bytes >= BATCH_BYTES || self.last_commit.elapsed() >= interval {
                self.commit()?;
            }
            if last_report.elapsed() >= BETWEEN_REPORTS {
                last_report = Instant::now();
                self.pass_markers()?;
                self.reader.report(&self.committed);
                self.transactor.serve();
            }
        }
        self.commit()
    }

    fn fill_window(&mut self, mut wait: Duration) -> Result<()> {
        let threads = self.pool.threads();
        while self.window_bytes < threads * WINDOW_BYTES || self.window.len() <= threads {
            let (mut records, mut bytes) = (Vec::new(), 0);
            while bytes < CHUNK_BYTES
                && let Some(message) = self.reader.poll(std::mem::take(&mut wait))?
            {
                let record = Raw::of(&message);
                bytes += record.value.len() + RECORD_OVERHEAD;
                records.push(record);
            }
            if records.is_empty() {
                break;
            }
            self.window.push_back((bytes, self.pool.submit(&self.session, records)));
            self.window_bytes += bytes;
        }
        Ok(())
    }

    /// Moves the finished chunks at the front of the window into the batch.
    fn collect(&mut self, mut wait: Duration) -> Result<()> {
        while self.batch.bytes < BATCH_BYTES
            && let Some((bytes, result)) = self.window.front()
        {
            let chunk = match result.recv_timeout(std::mem::take(&mut wait)) {
                Ok(chunk) => chunk,
                Err(RecvTimeoutError::Timeout) => break,
                Err(RecvTimeoutError::Disconnected) => halt!("a scoring thread was lost, which is a bug"),
            };
            self.window_bytes -= bytes;
            self.window.pop_front();
            let batch = &mut self.batch;
            for record in chunk {
                match &record.result {
                    Ok((input, scored)) => {
                        batch.tally.scored(input, scored);
                        batch.candidates += scored.candidates.len() as u64;
                    }
                    Err(invalid) => batch.tally.invalid(invalid),
                }
                batch.records += 1;
                batch.offsets.insert(record.partition, record.offset + 1);
                batch.bytes += record.messages.iter().map(Message::bytes).sum::<usize>();
                batch.messages.extend(record.messages);
            }
        }
        Ok(())
    }

    /// An input that is written in transactions ends in a marker, which would count as lag for ever.
    fn pass_markers(&mut self) -> Result<()> {
        if self.window.is_empty()
            && self.batch.offsets.is_empty()
            && self.last_commit.elapsed() >= BETWEEN_REPORTS
        {
            self.batch.offsets = self.reader.positions()?;
            self.batch.offsets.retain(|partition, next| *next > self.committed[partition]);
        }
        Ok(())
    }

    fn commit(&mut self) -> Result<()> {
        if self.batch.offsets.is_empty() {
            return Ok(());
        }
        let batch = std::mem::take(&mut self.batch);
        let note = Note::new(&self.shift.layout, &lock(&self.session.language_pairs));
        let offsets = self.reader.list(&batch.offsets, &note.to_string())?;
        self.last_commit = Instant::now();
        let took = self.transactor.commit(&batch.messages, Some((&offsets, &self.shift.generation)))?;
        self.shift.cluster.telemetry.committed(Role::Score, batch.tally, took);
        self.committed.extend(batch.offsets);
        self.reader.report(&self.committed);
        let mut progress = lock(&self.shift.daemon.progress);
        progress.records += batch.records;
        progress.candidates += batch.candidates;
        Ok(())
    }
}
