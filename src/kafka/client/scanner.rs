//! One pass over the committed records of a range of offsets, in any of our topics.

use std::ops::{ControlFlow, Deref, Range};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use rdkafka::consumer::Consumer;
use rdkafka::error::KafkaError;
use rdkafka::message::BorrowedMessage;
use rdkafka::{Message as _, Offset, TopicPartitionList};

use super::cluster::Cluster;
use super::errors::{classify_error, is_disconnection};
use super::metadata::partition_count;
use super::reader::{TopicReader, Watermarks};
use super::timeouts::RETRY_PERIOD;
use crate::settings::Topic;
use crate::telemetry::Role;

/// Compaction can take away a partition's last offsets. Then its end shows only as the broker's
/// end-of-partition, which a newly elected leader may also report too early for a moment.
const QUIET_AFTER_THE_END: Duration = Duration::from_secs(2);
/// A long silence may be this process's own suspension, so the broker gets this many more polls to answer.
const POLLS_AFTER_A_SUSPENSION: u32 = 100;

pub struct TopicScanner(TopicReader);

impl Deref for TopicScanner {
    type Target = TopicReader;

    fn deref(&self) -> &TopicReader {
        &self.0
    }
}

impl TopicScanner {
    pub fn new(cluster: &Cluster, role: Role) -> Result<TopicScanner> {
        // A fetch that waits at the end of one partition holds up the first of the next.
        let properties = [("enable.partition.eof", "true"), ("fetch.wait.max.ms", "10")];
        TopicReader::with_properties(cluster, role, &properties).map(TopicScanner)
    }

    pub fn has_topic(&self, topic: Topic) -> Result<bool> {
        Ok(partition_count(&self.cluster, self.consumer.client(), topic)?.is_some())
    }

    /// Counts the topic's partitions. It is an error if the topic does not exist.
    pub fn partitions(&self, topic: Topic) -> Result<i32> {
        match partition_count(&self.cluster, self.consumer.client(), topic)? {
            Some(count) => Ok(count),
            None => bail!(
                "Kafka at {} has no topic {}; is topics.prefix the daemon's?",
                self.cluster.brokers(),
                self.cluster.topic_name(topic)
            ),
        }
    }

    /// Finds an end that lies after every transaction which has committed so far. A transaction that is
    /// still open hides the later ones, so this waits for it.
    pub fn end(&self, topic: Topic, partition: i32) -> Result<i64> {
        Ok(self.ends_of(topic, partition..partition + 1)?[0])
    }

    /// Finds the [`TopicScanner::end`] of each partition.
    pub fn ends(&self, topic: Topic) -> Result<Vec<i64>> {
        self.ends_of(topic, 0..self.partitions(topic)?)
    }

    fn ends_of(&self, topic: Topic, partitions: Range<i32>) -> Result<Vec<i64>> {
        let name = self.cluster.topic_name(topic);
        let metadata_client = self.cluster.metadata_client()?;
        let deadline = Instant::now() + self.cluster.transaction_timeout() + RETRY_PERIOD;
        let end = |partition| {
            let request = |timeout| metadata_client.fetch_watermarks(&name, partition, timeout);
            let (_, written) = self.cluster.retry(&format!("find the end of {name}/{partition}"), request)?;
            loop {
                let stable = self.watermarks(topic, partition)?.stable_end;
                if stable >= written {
                    return Ok(stable);
                }
                if self.cluster.stop.is_raised() || Instant::now() > deadline {
                    bail!("a transaction stays open at {name}/{partition}/{stable}");
                }
                self.cluster.stop.sleep(Duration::from_millis(50));
            }
        };
        partitions.map(end).collect()
    }

    /// Says whether the partition has any committed record that `is_wanted` accepts.
    pub fn has_record(
        &self,
        topic: Topic,
        partition: i32,
        is_wanted: impl Fn(&BorrowedMessage<'_>) -> bool,
    ) -> Result<bool> {
        let Watermarks { first, stable_end } = self.watermarks(topic, partition)?;
        self.scan(topic, partition, first..stable_end, |message| {
            Ok(if is_wanted(message) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })
    }

    /// Visits every record before `ends`, partition after partition, from `starts` or the beginning.
    pub fn scan_topic(
        &self,
        topic: Topic,
        starts: &[i64],
        ends: &[i64],
        mut visit: impl FnMut(&BorrowedMessage<'_>) -> Result<()>,
    ) -> Result<()> {
        for (partition, end) in ends.iter().enumerate() {
            let start = starts.get(partition).copied().unwrap_or(0);
            self.scan(topic, partition as i32, start..*end, |message| {
                visit(message).map(ControlFlow::Continue)
            })?;
        }
        Ok(())
    }

    /// Visits the records in a range of one partition, from the first that the broker still has.
    /// Says whether `visit` broke off.
    pub fn scan(
        &self,
        topic: Topic,
        partition: i32,
        range: Range<i64>,
        mut visit: impl FnMut(&BorrowedMessage<'_>) -> Result<ControlFlow<()>>,
    ) -> Result<bool> {
        if range.is_empty() {
            return Ok(false);
        }
        let name = self.cluster.topic_name(topic);
        let Watermarks { first, stable_end } = self.watermarks(topic, partition)?;
        if stable_end < range.end {
            bail!("{name}/{partition} ends at offset {stable_end}, before {}", range.end);
        }
        if first >= range.end {
            return Ok(false);
        }
        let mut list = TopicPartitionList::new();
        list.add_partition_offset(&name, partition, Offset::Offset(range.start.max(first)))?;
        self.consumer.assign(&list).map_err(classify_error)?;

        let mut quiet_since = None;
        let mut at_the_end = false;
        let mut overdue_polls = 0;
        let broke_off = loop {
            if self.cluster.stop.is_raised() {
                bail!("stopped while reading {name}");
            }
            match self.consumer.poll(Duration::from_millis(20)) {
                Some(Ok(message)) if message.offset() >= range.end => break false,
                Some(Ok(message)) => {
                    if visit(&message)?.is_break() {
                        break true;
                    }
                    quiet_since = None;
                    at_the_end = false;
                    if message.offset() + 1 < range.end {
                        continue;
                    }
                }
                Some(Err(KafkaError::PartitionEOF(_))) => {
                    quiet_since = None;
                    at_the_end = true;
                }
                Some(Err(KafkaError::MessageConsumption(code))) if is_disconnection(code) => {
                    at_the_end = false
                }
                Some(Err(error)) => {
                    return Err(classify_error(error).context(format!("cannot read {name}/{partition}")));
                }
                None => {}
            }
            let quiet = quiet_since.get_or_insert_with(Instant::now).elapsed();
            let passed = self.positions()?.get(&partition).is_some_and(|next| *next >= range.end);
            if passed || (at_the_end && quiet > QUIET_AFTER_THE_END) {
                break false;
            }
            overdue_polls = if quiet > RETRY_PERIOD { overdue_polls + 1 } else { 0 };
            if overdue_polls > POLLS_AFTER_A_SUSPENSION {
                bail!("Kafka at {} has stopped sending {name}/{partition}", self.cluster.brokers());
            }
        };
        self.consumer.unassign().map_err(classify_error)?;
        Ok(broke_off)
    }
}
