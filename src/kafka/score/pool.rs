//! The threads that score. Whatever a record holds, it comes back as messages that fit their topics.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex};

use anyhow::Result;
use bitextd_core::language::LangPair;
use bitextd_core::record::{Fault, Input, Invalid, LangDefaults, Limits};
use bitextd_core::score::{Scored, Scorer};
use rdkafka::message::{BorrowedMessage, Headers, Message as _};

use super::outputs;
use crate::kafka::client::Message;
use crate::kafka::stop::Stop;
use crate::kafka::topics::Layout;
use crate::kafka::{dead, failpoint, lock};
use crate::settings::Settings;
use crate::telemetry::{Role, Telemetry};

pub struct Raw {
    partition: i32,
    offset: i64,
    timestamp: Option<i64>,
    pub value: Vec<u8>,
    unreadable: Option<Vec<u8>>,
}

impl Raw {
    pub fn of(message: &BorrowedMessage<'_>) -> Raw {
        // The crate panics at a header whose name is not UTF-8.
        let unreadable = message.headers().and_then(|headers| {
            let find =
                || headers.iter().find(|header| header.key == dead::UNREADABLE)?.value.map(<[u8]>::to_vec);
            catch_unwind(AssertUnwindSafe(find)).ok().flatten()
        });
        Raw {
            partition: message.partition(),
            offset: message.offset(),
            timestamp: message.timestamp().to_millis(),
            value: message.payload().unwrap_or_default().to_vec(),
            unreadable,
        }
    }
}

pub struct Finished {
    pub partition: i32,
    pub offset: i64,
    pub result: Result<(Input, Scored), Invalid>,
    pub messages: Vec<Message>,
}

pub type Chunk = Vec<Finished>;

/// What the chunks of one worker share.
pub struct Session {
    pub topic: String,
    pub layout: Layout,
    /// Those that count towards `limits.language_pairs`.
    pub language_pairs: Mutex<BTreeSet<LangPair>>,
    /// Raised when nobody waits for results any more.
    pub over: Stop,
}

pub struct Pool {
    threads: rayon::ThreadPool,
    pub scorer: Scorer,
    limits: Limits,
    telemetry: Arc<Telemetry>,
}

impl Pool {
    pub fn new(scorer: Scorer, settings: &Settings, telemetry: Arc<Telemetry>) -> Result<Arc<Pool>> {
        let threads = rayon::ThreadPoolBuilder::new()
            .num_threads(settings.daemon.threads)
            .thread_name(|index| format!("scoring-{index}"))
            .build()?;
        Ok(Arc::new(Pool { threads, scorer, limits: settings.limits.clone(), telemetry }))
    }

    pub fn threads(&self) -> usize {
        self.threads.current_num_threads()
    }

    pub fn submit(self: &Arc<Self>, session: &Arc<Session>, records: Vec<Raw>) -> Receiver<Chunk> {
        let (pool, session, (sender, receiver)) = (self.clone(), session.clone(), mpsc::sync_channel(1));
        self.threads.spawn_fifo(move || {
            if !session.over.is_raised() {
                let _unwanted = sender.send(pool.finish(&session, &records));
            }
        });
        receiver
    }

    fn finish(&self, session: &Session, records: &[Raw]) -> Chunk {
        let origin = |record: &Raw| format!("{}/{}/{}", session.topic, record.partition, record.offset);
        let origins: Vec<String> = records.iter().map(origin).collect();
        let read = |(record, origin): (&Raw, &String)| guarded(origin, || self.read(session, record, origin));
        let inputs: Vec<_> = records.iter().zip(&origins).map(read).collect();
        let mut scored =
            self.telemetry.score(&self.scorer, &Vec::from_iter(inputs.iter().flatten())).into_iter();
        let finish = |((record, origin), input): ((&Raw, String), Result<Input, Invalid>)| {
            let outcome = input.and_then(|input| {
                let scored = scored.next().expect("each input has a result")?;
                let messages = guarded(&origin, || {
                    outputs::messages(&scored.candidates, record.timestamp, &session.layout)
                        .map_err(|error| Invalid::new(&*input.id, Fault::OverLimit, error))
                })?;
                Ok(((input, scored), messages))
            });
            let (result, messages) = match outcome {
                Ok((done, messages)) => (Ok(done), messages),
                Err(invalid) => {
                    let letter = dead::letter(&invalid, &origin, &record.value, &session.layout);
                    (Err(invalid), vec![letter])
                }
            };
            Finished { partition: record.partition, offset: record.offset, result, messages }
        };
        records.iter().zip(origins).zip(inputs).map(finish).collect()
    }

    fn read(&self, session: &Session, record: &Raw, origin: &str) -> Result<Input, Invalid> {
        assert!(!failpoint::reach(Role::Score, "panic"), "a fail point");
        if let Some(invalid) =
            record.unreadable.as_ref().and_then(|why| dead::read_unreadable_header(why, origin))
        {
            return Err(invalid);
        }
        let input = Input::parse(&record.value, origin, LangDefaults::default(), &self.limits)?;
        self.admit(session, input.langs())
            .map_err(|error| Invalid::new(&*input.id, Fault::OverLimit, error))?;
        Ok(input)
    }

    fn admit(&self, session: &Session, langs: LangPair) -> Result<(), String> {
        let (mut known, limit) = (lock(&session.language_pairs), self.limits.language_pairs);
        if known.len() >= limit && !known.contains(&langs) {
            return Err(format!("{langs} would be one more than limits.language_pairs, {limit}"));
        }
        known.insert(langs);
        Ok(())
    }
}

fn guarded<T>(origin: &str, work: impl FnOnce() -> Result<T, Invalid>) -> Result<T, Invalid> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        Err(Invalid::new(origin, Fault::InternalError, "bitextd panicked on this record"))
    })
}
