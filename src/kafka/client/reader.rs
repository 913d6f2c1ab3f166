//! Reads committed records from given offsets. It belongs to no group's membership, so it may go
//! unpolled for any time: librdkafka stops fetching when its queue is full, and that is the
//! daemon's backpressure.

use std::collections::BTreeMap;
use std::ffi::CString;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context as _, Result};
use rdkafka::consumer::{BaseConsumer, Consumer, ConsumerGroupMetadata};
use rdkafka::error::KafkaError;
use rdkafka::message::BorrowedMessage;
use rdkafka::{Offset, TopicPartitionList};

use super::context::is_disconnection;
use super::{Cluster, Context, Handle, sorted};
use crate::kafka::topics::Topic;
use crate::telemetry::{Event, Role};

/// For each partition, the next offset to be processed.
pub type Offsets = BTreeMap<i32, i64>;

pub struct Reader {
    pub(super) consumer: Handle<BaseConsumer<Context>>,
    pub(super) cluster: Cluster,
    role: Role,
    input: String,
}

impl Reader {
    /// A reader of the role's input, which can also look up the offsets of the role's group.
    pub fn new(cluster: &Cluster, role: Role) -> Result<Reader> {
        Reader::with(cluster, role, &[("enable.partition.eof", "false")])
    }

    pub(super) fn with(cluster: &Cluster, role: Role, properties: &[(&str, &str)]) -> Result<Reader> {
        let mut config = cluster.config();
        config.set("group.id", cluster.group(role)).remove("group.instance.id");
        for (name, value) in properties {
            config.set(*name, *value);
        }
        let consumer = Handle::new(cluster.create(&config, cluster.context())?);
        Ok(Reader { consumer, cluster: cluster.clone(), role, input: cluster.name(Topic::input_of(role)) })
    }

    /// `note` is stored with each offset when the list is committed.
    pub fn list(&self, offsets: &Offsets, note: &str) -> Result<TopicPartitionList> {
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
        self.consumer.assign(&self.list(offsets, "")?).map_err(sorted)
    }

    /// Reads a partition of another topic than the role's input.
    pub fn follow(&mut self, topic: Topic, partition: i32, offset: i64) -> Result<()> {
        self.input = self.cluster.name(topic);
        self.seek(&[(partition, offset)].into())
    }

    pub fn poll(&self, timeout: Duration) -> Result<Option<BorrowedMessage<'_>>> {
        match self.consumer.poll(timeout).transpose() {
            Err(KafkaError::MessageConsumption(code)) if is_disconnection(code) => Ok(None),
            other => other.map_err(sorted).with_context(|| format!("cannot read {}", self.input)),
        }
    }

    /// How far `poll` has come. This passes the transaction markers, which hold no record.
    pub fn positions(&self) -> Result<Offsets> {
        let list = self.consumer.position().map_err(sorted)?;
        Ok(list
            .elements()
            .iter()
            .filter_map(|entry| Some((entry.partition(), number(entry.offset())?)))
            .collect())
    }

    /// The group's offsets, each with its note. It waits for open transactions that hold some.
    pub fn committed(&self, partitions: impl Iterator<Item = i32>) -> Result<BTreeMap<i32, (i64, String)>> {
        let mut wanted = TopicPartitionList::new();
        for partition in partitions {
            wanted.add_partition(&self.input, partition);
        }
        let what = format!("fetch the offsets of the group {}", self.cluster.group(self.role));
        let list = self.cluster.patiently(&what, |timeout| {
            let list = self.consumer.committed_offsets(wanted.clone(), timeout)?;
            list.elements().iter().try_for_each(|entry| entry.error())?;
            Ok(list)
        })?;
        let entries = list.elements();
        let stored = entries.iter().filter_map(|entry| {
            Some((entry.partition(), (number(entry.offset())?, entry.metadata().to_owned())))
        });
        Ok(stored.collect())
    }

    /// The first offset that the broker still has, and the end of what is committed.
    pub fn watermarks(&self, topic: Topic, partition: i32) -> Result<(i64, i64)> {
        let name = self.cluster.name(topic);
        let request = |timeout| self.consumer.fetch_watermarks(&name, partition, timeout);
        self.cluster.patiently(&format!("find the end of {name}/{partition}"), request)
    }

    /// Where to go on, given that `offset` is next. A gap that retention has left is reported.
    /// `None` if the partition does not reach that far, so that it cannot be the one that was read.
    pub fn resume_at(&self, partition: i32, offset: i64) -> Result<Option<i64>> {
        let (first, stable_end) = self.watermarks(Topic::input_of(self.role), partition)?;
        if offset < first {
            let (role, topic) = (self.role, &*self.input);
            self.cluster.emit(Event::OffsetsLost { role, topic, partition, from: offset, to: first });
        }
        Ok((offset <= stable_end).then_some(offset.max(first)))
    }

    /// Reports the lag behind the ends that the last fetches saw, which costs no request.
    pub fn report(&self, committed: &Offsets) {
        let topic = CString::new(&*self.input).expect("topic names are checked");
        for (&partition, &offset) in committed {
            let (client, mut first, mut end) = (self.consumer.client().native_ptr(), -1, -1);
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
    pub fn outside_generations(&self) -> Result<Arc<ConsumerGroupMetadata>> {
        self.consumer.group_metadata().map(Arc::new).context("the consumer has no group")
    }
}

fn number(offset: Offset) -> Option<i64> {
    offset.to_raw().filter(|offset| *offset >= 0)
}
