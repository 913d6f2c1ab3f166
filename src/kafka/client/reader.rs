//! Reads committed records from given offsets. It belongs to no group's membership, so it may go
//! unpolled for any time: librdkafka stops fetching when its queue is full, and that is the
//! daemon's backpressure.

use std::collections::BTreeMap;
use std::ffi::CString;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context as _, Result};
use rdkafka::consumer::{BaseConsumer, Consumer, ConsumerGroupMetadata};
use rdkafka::error::{KafkaError, RDKafkaErrorCode as Code};
use rdkafka::message::BorrowedMessage;
use rdkafka::{Offset, TopicPartitionList};

use super::bounded::BoundedClient;
use super::cluster::{Cluster, input_topic};
use super::errors::{classify_error, is_disconnection};
use super::listener::ClientListener;
use crate::settings::Topic;
use crate::telemetry::{Event, Role};

/// For each partition, the next offset to be processed.
pub type Offsets = BTreeMap<i32, i64>;

/// An offset that a group has committed.
#[derive(Debug, PartialEq)]
pub struct CommittedOffset {
    pub next_offset: i64,
    /// The text that was stored with the offset. It is empty if there is none.
    pub note: String,
}

/// The offsets of a partition that can be read.
#[derive(Clone, Copy)]
pub struct Watermarks {
    /// The first offset that the broker still has.
    pub first: i64,
    /// The end of what is committed, which lies before any open transaction.
    pub stable_end: i64,
}

pub struct TopicReader {
    pub(super) consumer: BoundedClient<BaseConsumer<ClientListener>>,
    pub(super) cluster: Cluster,
    role: Role,
    /// The name of the topic that is being read.
    input: String,
}

impl TopicReader {
    /// Makes a reader of the role's input, which can also look up the offsets of the role's group.
    pub fn new(cluster: &Cluster, role: Role) -> Result<TopicReader> {
        TopicReader::with_properties(cluster, role, &[("enable.partition.eof", "false")])
    }

    pub(super) fn with_properties(
        cluster: &Cluster,
        role: Role,
        properties: &[(&str, &str)],
    ) -> Result<TopicReader> {
        let mut config = cluster.config();
        config.set("group.id", cluster.group_id(role)).remove("group.instance.id");
        for (name, value) in properties {
            config.set(*name, *value);
        }
        let consumer = BoundedClient::new(cluster.create_client(&config, cluster.listener())?);
        Ok(TopicReader {
            consumer,
            cluster: cluster.clone(),
            role,
            input: cluster.topic_name(input_topic(role)),
        })
    }

    /// Puts offsets into the form that librdkafka takes. `note` is stored with each of them when the
    /// list is committed.
    pub fn offset_list(&self, offsets: &Offsets, note: &str) -> Result<TopicPartitionList> {
        let mut list = TopicPartitionList::new();
        for (partition, offset) in offsets {
            let mut entry = list.add_partition(&self.input, *partition);
            entry.set_offset(Offset::Offset(*offset))?;
            if !note.is_empty() {
                entry.set_metadata(note);
            }
        }
        Ok(list)
    }

    pub fn seek(&self, offsets: &Offsets) -> Result<()> {
        self.consumer.assign(&self.offset_list(offsets, "")?).map_err(classify_error)
    }

    /// Reads a partition of another topic than the role's input.
    pub fn follow(&mut self, topic: Topic, partition: i32, offset: i64) -> Result<()> {
        self.input = self.cluster.topic_name(topic);
        self.seek(&[(partition, offset)].into())
    }

    pub fn poll(&self, timeout: Duration) -> Result<Option<BorrowedMessage<'_>>> {
        match self.consumer.poll(timeout).transpose() {
            Err(KafkaError::MessageConsumption(code)) if is_disconnection(code) => Ok(None),
            Err(KafkaError::MessageConsumption(Code::BadCompression)) => {
                let failure = self.consumer.context().take_decompression_failure()?;
                Err(failure).with_context(|| format!("cannot read {}", self.input))
            }
            other => other.map_err(classify_error).with_context(|| format!("cannot read {}", self.input)),
        }
    }

    /// Says how far `poll` has come. This passes the transaction markers, which hold no record.
    pub fn positions(&self) -> Result<Offsets> {
        let list = self.consumer.position().map_err(classify_error)?;
        Ok(list
            .elements()
            .iter()
            .filter_map(|entry| Some((entry.partition(), absolute_offset(entry.offset())?)))
            .collect())
    }

    /// Fetches the group's offsets, each with its note. It waits for open transactions that hold some.
    pub fn committed(&self, partitions: impl Iterator<Item = i32>) -> Result<BTreeMap<i32, CommittedOffset>> {
        let mut wanted = TopicPartitionList::new();
        for partition in partitions {
            wanted.add_partition(&self.input, partition);
        }
        let what = format!("fetch the offsets of the group {}", self.cluster.group_id(self.role));
        let list = self.cluster.retry(&what, |timeout| {
            let list = self.consumer.committed_offsets(wanted.clone(), timeout)?;
            list.elements().iter().try_for_each(|entry| entry.error())?;
            Ok(list)
        })?;
        let entries = list.elements();
        let stored = entries.iter().filter_map(|entry| {
            let next_offset = absolute_offset(entry.offset())?;
            Some((entry.partition(), CommittedOffset { next_offset, note: entry.metadata().to_owned() }))
        });
        Ok(stored.collect())
    }

    /// The group's offset in one partition, if it has one.
    pub fn committed_offset(&self, partition: i32) -> Result<Option<i64>> {
        Ok(self.committed([partition].into_iter())?.get(&partition).map(|offset| offset.next_offset))
    }

    pub fn watermarks(&self, topic: Topic, partition: i32) -> Result<Watermarks> {
        let name = self.cluster.topic_name(topic);
        let request = |timeout| self.consumer.fetch_watermarks(&name, partition, timeout);
        let (first, stable_end) =
            self.cluster.retry(&format!("find the end of {name}/{partition}"), request)?;
        Ok(Watermarks { first, stable_end })
    }

    /// Says where to go on, given that `offset` is next. A gap that retention has left is reported.
    /// Returns `None` if the partition does not reach that far, so that it cannot be the one that was read.
    pub fn resume_at(&self, partition: i32, offset: i64) -> Result<Option<i64>> {
        let Watermarks { first, stable_end } = self.watermarks(input_topic(self.role), partition)?;
        if offset < first {
            self.cluster.emit(Event::OffsetsLost {
                role: self.role,
                topic: &self.input,
                partition,
                from: offset,
                to: first,
            });
        }
        Ok((offset <= stable_end).then_some(offset.max(first)))
    }

    /// Reports the lag behind the ends that the last fetches saw, which costs no request.
    pub fn report_lag(&self, committed: &Offsets) {
        let topic = CString::new(&*self.input).expect("topic names are checked");
        for (&partition, &offset) in committed {
            let client = self.consumer.client().native_ptr();
            let mut first = -1;
            let mut end = -1;
            // SAFETY: the client and the name outlive the call, which only writes the two numbers.
            unsafe {
                rdkafka::bindings::rd_kafka_get_watermark_offsets(
                    client,
                    topic.as_ptr(),
                    partition,
                    &mut first,
                    &mut end,
                )
            };
            self.cluster.emit(Event::Position {
                role: self.role,
                partition,
                offset,
                lag: (end - offset).max(0),
            });
        }
    }

    /// Names the group but no generation, so the broker takes offsets from whoever holds the
    /// transactional id.
    pub fn group_without_generation(&self) -> Result<Arc<ConsumerGroupMetadata>> {
        self.consumer.group_metadata().map(Arc::new).context("the consumer has no group")
    }
}

/// Returns `None` for the logical offsets, such as "invalid" and "end", which are negative.
fn absolute_offset(offset: Offset) -> Option<i64> {
    offset.to_raw().filter(|offset| *offset >= 0)
}
