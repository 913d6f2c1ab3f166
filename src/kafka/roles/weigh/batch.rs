//! Reads the next batch of `candidates`, and decides where it ends.

use std::time::{Duration, Instant};

use anyhow::Result;
use bitextd_core::record::{Fault, Invalid};
use bitextd_core::score::Candidate;
use rdkafka::Message as _;

use crate::kafka::client::{OutgoingMessage, TopicLayout, TopicReader};
use crate::kafka::halt::halt;
use crate::kafka::topics::candidates::{
    CandidatesRecord, Command, DecodeError, decode_record, estimate_json_bytes,
};
use crate::kafka::topics::dead::{Remains, dead_letter};
use crate::telemetry::BatchMetrics;

/// A batch is closed when its pairs would make this much JSON.
const BATCH_BYTES: usize = 8 << 20;
/// The records of one transaction come in a burst. A gap this long ends it.
const BURST_GAP: Duration = Duration::from_millis(2);
/// A steady flow has no gap, and must not hold a batch open until it is full. It may do so for this
/// long after the batch is due.
const LONGEST_OVERRUN: Duration = Duration::from_millis(100);
/// A dead letter counts as this much more than the record in it.
const DEAD_LETTER_OVERHEAD: usize = 1000;

/// A run of `candidates`, up to the next command.
#[derive(Default)]
pub struct CandidateBatch {
    pub candidates: Vec<Candidate>,
    /// For each candidate, the timestamp of its input record.
    pub entered: Vec<Option<i64>>,
    /// These are for records that bitextd did not write.
    pub dead_letters: Vec<OutgoingMessage>,
    pub metrics: BatchMetrics,
    /// This is unset if no record but a command was read.
    pub next_offset: Option<i64>,
    /// The command that ended the batch. It is a step of its own, after the batch.
    pub command: Option<ReadCommand>,
}

/// A command with the key and the offset of its record.
pub struct ReadCommand {
    pub command: Command,
    pub key: Vec<u8>,
    pub offset: i64,
}

/// Waits at most `wait` for a first record, and then reads on until the next commit is `due`.
pub fn read_batch(
    reader: &TopicReader,
    layout: &TopicLayout,
    mut wait: Duration,
    due: Instant,
) -> Result<CandidateBatch> {
    let mut batch = CandidateBatch::default();
    let mut bytes = 0;
    let mut deadline = None;
    while bytes < BATCH_BYTES
        && let Some(message) = reader.poll(wait)?
    {
        let value = message.payload().unwrap_or_default();
        let offset = message.offset();
        let origin = || format!("{}/{}/{offset}", message.topic(), message.partition());
        match decode_record(value) {
            Ok(CandidatesRecord::Command(command)) => {
                let key = message.key().unwrap_or_default().to_vec();
                batch.command = Some(ReadCommand { command, key, offset });
                break;
            }
            Ok(CandidatesRecord::Pairs { entered, candidates }) => {
                bytes += candidates
                    .iter()
                    .map(|candidate| estimate_json_bytes(&candidate.pair, usize::MAX))
                    .sum::<usize>();
                batch.candidates.extend(candidates);
                batch.entered.resize(batch.candidates.len(), entered);
            }
            Err(DecodeError::Newer(version)) => halt!(
                "the record at {} has format version {version}, from a newer release: upgrade the weigh role first",
                origin()
            ),
            Err(DecodeError::UnknownAddition) => {
                halt!(
                    "the record at {} has a field from a newer release: upgrade the weigh role first",
                    origin()
                )
            }
            Err(DecodeError::Foreign) => {
                let error = "this is no record of the score role; input belongs on the raw topic";
                let invalid = Invalid::new(origin(), Fault::InternalError, error);
                batch.dead_letters.push(dead_letter(&invalid, &invalid.doc, Remains::Whole(value), layout));
                batch.metrics.count_invalid(&invalid);
                bytes += value.len() + DEAD_LETTER_OVERHEAD;
            }
        }
        batch.next_offset = Some(offset + 1);
        let now = Instant::now();
        if now > *deadline.get_or_insert(now.max(due) + LONGEST_OVERRUN) {
            break;
        }
        wait = due.saturating_duration_since(now).max(BURST_GAP);
    }
    Ok(batch)
}
