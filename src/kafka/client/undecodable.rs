//! Finds the offsets of a batch that librdkafka cannot decompress, and would fetch again for ever.
//!
//! Its error tells where the batch begins, but neither its partition nor where it ends. A read from any
//! offset inside the batch meets that same error before anything else, so trial reads find both. No
//! record that can be read is ever counted as part of the batch.

use std::ops::Range;
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, bail};
use rdkafka::consumer::Consumer;
use rdkafka::error::{KafkaError, RDKafkaErrorCode as Code};

use super::cluster::{Cluster, input_topic};
use super::errors::{DecompressionFailed, classify_error, is_disconnection};
use super::reader::{Offsets, TopicReader};
use super::timeouts::RETRY_PERIOD;
use crate::telemetry::Role;

/// A trial read needs one batch, and the next trial should not wait.
const TRIAL_PROPERTIES: [(&str, &str); 5] = [
    ("enable.partition.eof", "true"),
    ("max.partition.fetch.bytes", "1"),
    ("queued.min.messages", "1"),
    ("fetch.wait.max.ms", "10"),
    ("fetch.error.backoff.ms", "20"),
];

pub struct UndecodableBatch {
    pub partition: i32,
    pub offsets: Range<i64>,
}

impl UndecodableBatch {
    /// Finds the batch that has stopped a reader of the role's input, which had come as far as `positions`.
    pub fn locate(
        cluster: &Cluster,
        role: Role,
        failure: DecompressionFailed,
        positions: &Offsets,
    ) -> Result<UndecodableBatch> {
        let reader = TopicReader::with_properties(cluster, role, &TRIAL_PROPERTIES)?;
        let mut likeliest_first = Vec::from_iter(positions);
        likeliest_first.sort_by_key(|(_, position)| position.abs_diff(failure.first_offset));
        for (&partition, &position) in likeliest_first {
            let is_blocked_at =
                |offset| Ok(blocking_batch(&reader, partition, offset)? == Some(failure.first_offset));
            if is_blocked_at(position)? {
                let start = position.max(failure.first_offset);
                let partition_end = reader.watermarks(input_topic(role), partition)?.stable_end;
                let end = end_of_run(start, partition_end, is_blocked_at)?;
                return Ok(UndecodableBatch { partition, offsets: start..end });
            }
        }
        Err(failure).context("a second read did not meet the batch again")
    }
}

/// Reads from `offset`. If an undecodable batch comes before any record, returns where that batch begins.
fn blocking_batch(reader: &TopicReader, partition: i32, offset: i64) -> Result<Option<i64>> {
    // librdkafka discards whatever it has fetched for an earlier assignment, errors too.
    reader.seek(&[(partition, offset)].into())?;
    let deadline = Instant::now() + RETRY_PERIOD;
    let first_offset = loop {
        match reader.consumer.poll(Duration::from_millis(100)) {
            Some(Ok(_) | Err(KafkaError::PartitionEOF(_))) => break None,
            Some(Err(KafkaError::MessageConsumption(Code::BadCompression))) => {
                break Some(reader.consumer.context().take_decompression_failure()?.first_offset);
            }
            Some(Err(KafkaError::MessageConsumption(code))) if is_disconnection(code) => {}
            Some(Err(error)) => return Err(classify_error(error)),
            None => {}
        }
        if reader.cluster.stop.is_raised() || Instant::now() > deadline {
            bail!(
                "Kafka at {} did not send offset {offset} of partition {partition}",
                reader.cluster.brokers()
            );
        }
    };
    reader.consumer.unassign().map_err(classify_error)?;
    Ok(first_offset)
}

/// Finds the first offset after `start`, and at most `limit`, that is not in the same run as `start`.
/// The step doubles while it stays inside the run, so a short run takes few trials in a long partition.
fn end_of_run(start: i64, limit: i64, is_inside: impl Fn(i64) -> Result<bool>) -> Result<i64> {
    let mut inside = start;
    let mut outside = limit;
    let mut step = 1;
    while outside - inside > 1 {
        step = step.min((outside - inside) / 2);
        if is_inside(inside + step)? {
            inside += step;
            step *= 2;
        } else {
            outside = inside + step;
        }
    }
    Ok(inside + 1)
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn the_end_of_a_run_is_found_exactly_and_in_few_trials() {
        for length in (1..70_i64).chain([1000, 123_456]) {
            for after in [0, 1, 2, 1 << 40] {
                let trials = Cell::new(0);
                let is_inside = |offset| {
                    trials.set(trials.get() + 1);
                    Ok(offset < 7 + length)
                };
                assert_eq!(end_of_run(7, 7 + length + after, is_inside).unwrap(), 7 + length);
                assert!(trials.get() <= 2 * length.ilog2() + 2, "{length}: {trials:?}");
            }
        }
    }
}
