//! The threads that score. Whatever a record holds, it comes back as messages that fit their topics.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::Receiver;
use std::sync::{Arc, mpsc};

use anyhow::Result;
use bitextd_core::record::{Fault, Input, Invalid, Limits};
use bitextd_core::score::Scorer;

use super::admission::AdmittedLangPairs;
use super::outputs::pack_candidates;
use crate::kafka::client::{OutgoingMessage, TopicLayout};
use crate::kafka::failpoint;
use crate::kafka::roles::raw::RawRecord;
use crate::kafka::stop::StopFlag;
use crate::settings::Settings;
use crate::telemetry::{RecordCounts, Role, Telemetry};

pub struct FinishedRecord {
    pub partition: i32,
    pub next_offset: i64,
    pub result: Result<RecordCounts, Invalid>,
    pub messages: Vec<OutgoingMessage>,
}

pub type FinishedChunk = Vec<FinishedRecord>;

/// What the chunks of one worker share.
pub struct ScoringSession {
    pub topic: String,
    pub layout: TopicLayout,
    pub language_pairs: AdmittedLangPairs,
    /// This is raised when nobody waits for results any more.
    pub abandoned: StopFlag,
}

pub struct ScoringPool {
    threads: rayon::ThreadPool,
    pub scorer: Scorer,
    limits: Limits,
    telemetry: Arc<Telemetry>,
}

impl ScoringPool {
    pub fn new(scorer: Scorer, settings: &Settings, telemetry: Arc<Telemetry>) -> Result<Arc<ScoringPool>> {
        let threads = rayon::ThreadPoolBuilder::new()
            .num_threads(settings.daemon.threads)
            .thread_name(|index| format!("scoring-{index}"))
            .build()?;
        Ok(Arc::new(ScoringPool { threads, scorer, limits: settings.limits.clone(), telemetry }))
    }

    pub fn threads(&self) -> usize {
        self.threads.current_num_threads()
    }

    /// Scores the records on one of the threads. The receiver gets them all at once, in order.
    pub fn submit(
        self: &Arc<Self>,
        session: &Arc<ScoringSession>,
        records: Vec<RawRecord>,
    ) -> Receiver<FinishedChunk> {
        let pool = self.clone();
        let session = session.clone();
        let (sender, receiver) = mpsc::sync_channel(1);
        self.threads.spawn_fifo(move || {
            if !session.abandoned.is_raised() {
                let _unwanted = sender.send(pool.score_chunk(&session, &records));
            }
        });
        receiver
    }

    fn score_chunk(&self, session: &ScoringSession, records: &[RawRecord]) -> FinishedChunk {
        let mut origins = Vec::with_capacity(records.len());
        let mut inputs = Vec::with_capacity(records.len());
        for record in records {
            let origin = format!("{}/{}/{}", session.topic, record.partition, record.offsets.start);
            inputs.push(catch_panic(&origin, || self.read_input(session, record, &origin)));
            origins.push(origin);
        }
        let valid_inputs: Vec<&Input> = inputs.iter().flatten().collect();
        let mut results = self.telemetry.score_timed(&self.scorer, &valid_inputs).into_iter();

        let mut chunk = Vec::with_capacity(records.len());
        for ((record, origin), input) in records.iter().zip(origins).zip(inputs) {
            let outcome = input.and_then(|input| {
                let scored = results.next().expect("each input has a result")?;
                let messages = catch_panic(&origin, || {
                    pack_candidates(&scored.candidates, record.timestamp, &session.layout)
                        .map_err(|error| Invalid::new(&*input.id, Fault::OverLimit, error))
                })?;
                session.language_pairs.admit(&input, &scored)?;
                Ok((RecordCounts::of(&input, &scored), messages))
            });
            let (result, messages) = match outcome {
                Ok((counts, messages)) => (Ok(counts), messages),
                Err(invalid) => {
                    let letter = record.dead_letter(&invalid, &origin, &session.layout);
                    (Err(invalid), vec![letter])
                }
            };
            chunk.push(FinishedRecord {
                partition: record.partition,
                next_offset: record.offsets.end,
                result,
                messages,
            });
        }
        chunk
    }

    fn read_input(
        &self,
        session: &ScoringSession,
        record: &RawRecord,
        origin: &str,
    ) -> Result<Input, Invalid> {
        assert!(!failpoint::reach(Role::Score, "panic"), "a fail point");
        let input = record.parse(origin, &self.limits)?;
        session.language_pairs.check(&input)?;
        Ok(input)
    }
}

/// Turns a panic into the fault of this one record.
fn catch_panic<T>(origin: &str, work: impl FnOnce() -> Result<T, Invalid>) -> Result<T, Invalid> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        Err(Invalid::new(origin, Fault::InternalError, "bitextd panicked on this record"))
    })
}
