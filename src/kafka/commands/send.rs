//! Puts records on the input topic, or pages on theirs.

use std::time::Duration;

use anyhow::Result;
use bitextd_core::pages::Page;
use bitextd_core::record::{Fault, Input, Invalid};
use rdkafka::error::{KafkaError, RDKafkaErrorCode as Code};
use rdkafka::producer::{BaseProducer, Producer};

use crate::kafka::client::{ClientListener, Cluster, OutgoingMessage, RETRY_PERIOD, classify_error, enqueue};
use crate::kafka::topics::dead::unreadable_header;
use crate::kafka::topics::prepare::prepare_topics;
use crate::settings::Topic;
use crate::usage_error::UsageError;

/// How many records go by between two looks at the delivery reports.
const RECORDS_BETWEEN_CHECKS: u64 = 256;

pub struct RecordSender {
    producer: BaseProducer<ClientListener>,
    cluster: Cluster,
    topic: Topic,
    topic_name: String,
    room: usize,
    queued: u64,
    failed: u64,
    too_large: Vec<Invalid>,
}

impl RecordSender {
    /// Creates the topic if it is missing.
    pub fn new(cluster: &Cluster, record_bytes: usize) -> Result<RecordSender> {
        RecordSender::to_topic(cluster, Topic::Raw, record_bytes)
    }

    /// Makes a sender to the topic of pages, and creates that if it is missing.
    pub fn of_pages(cluster: &Cluster, record_bytes: usize) -> Result<RecordSender> {
        cluster.topics.check_for_pages().map_err(UsageError)?;
        RecordSender::to_topic(cluster, Topic::Pages, record_bytes)
    }

    fn to_topic(cluster: &Cluster, topic: Topic, record_bytes: usize) -> Result<RecordSender> {
        let layout = prepare_topics(cluster, &[topic], record_bytes)?;
        let mut config = cluster.config();
        config.set("delivery.report.only.error", "true");
        if config.get("message.timeout.ms").or(config.get("delivery.timeout.ms")).is_none() {
            config.set("message.timeout.ms", (2 * RETRY_PERIOD).as_millis().to_string());
        }
        layout.limit_producer_batches(&mut config, &[topic]);
        let producer = cluster.create_client(&config, cluster.listener())?;
        let topic_name = cluster.topic_name(topic);
        let room = layout.usable_bytes(topic);
        Ok(RecordSender {
            producer,
            cluster: cluster.clone(),
            topic,
            topic_name,
            room,
            queued: 0,
            failed: 0,
            too_large: Vec::new(),
        })
    }

    pub fn topic(&self) -> &str {
        &self.topic_name
    }

    /// Queues a record, and returns its size. A record beyond the topic's limit is tried too, since the
    /// broker measures it compressed.
    pub fn send(&mut self, input: &Input) -> Result<usize> {
        self.queue(OutgoingMessage::new(self.topic, input.id.as_bytes(), serde_json::to_vec(input)?))
    }

    pub fn send_page(&mut self, page: &Page) -> Result<usize> {
        self.queue(OutgoingMessage::new(self.topic, &*page.url, serde_json::to_vec(page)?))
    }

    /// Queues a row that could not be read. The daemon passes it on to `dead`, where every other
    /// invalid record is.
    pub fn send_unreadable(&mut self, invalid: &Invalid, bytes: &[u8]) -> Result<usize> {
        let mut message = OutgoingMessage::new(self.topic, &*invalid.doc, Vec::new());
        message.headers.push(unreadable_header(invalid));
        message.value = Some(bytes[..bytes.len().min(self.room.saturating_sub(message.bytes()))].to_vec());
        self.queue(message)
    }

    fn queue(&mut self, message: OutgoingMessage) -> Result<usize> {
        self.queued += 1;
        if let Err(error) = enqueue(&self.producer, &self.topic_name, &message) {
            self.failed += 1;
            self.note_failure(message.key.as_deref().unwrap_or_default(), error)?;
        }
        if self.queued.is_multiple_of(RECORDS_BETWEEN_CHECKS) {
            self.check_deliveries(Duration::ZERO)?;
        }
        Ok(message.bytes())
    }

    /// Waits until the broker has everything. Returns the records that it refused for their size.
    pub fn flush(&mut self) -> Result<Vec<Invalid>> {
        while self.producer.flush(Duration::ZERO).is_err() {
            self.check_deliveries(Duration::from_millis(5))?;
        }
        self.check_deliveries(Duration::ZERO)?;
        Ok(std::mem::take(&mut self.too_large))
    }

    /// Counts the records that were queued and have not failed. After a flush the broker has them all.
    pub fn accepted(&self) -> u64 {
        self.queued - self.failed
    }

    /// Counts the records that the broker is sure to have, though the flush has failed.
    pub fn confirmed(&self) -> u64 {
        self.accepted().saturating_sub(self.producer.in_flight_count() as u64)
    }

    fn check_deliveries(&mut self, wait: Duration) -> Result<()> {
        self.producer.poll(wait);
        let failures = self.producer.context().take_undelivered();
        self.failed += failures.len() as u64;
        failures.into_iter().try_for_each(|(key, error)| self.note_failure(&key, error))
    }

    /// A record that is too large is kept for the report. Any other failure ends the command.
    fn note_failure(&mut self, key: &[u8], error: KafkaError) -> Result<()> {
        let id = String::from_utf8_lossy(key);
        let topic = &self.topic_name;
        if error.rdkafka_error_code() != Some(Code::MessageSizeTooLarge) {
            let brokers = self.cluster.brokers();
            return Err(classify_error(error)
                .context(format!("Kafka at {brokers} did not take the record {id:?} for {topic}")));
        }
        let cause = format!("it is larger than max.message.bytes of {topic} allows");
        self.too_large.push(Invalid::new(id, Fault::OverLimit, cause));
        Ok(())
    }
}
