//! Puts records on the input topic.

use std::time::Duration;

use anyhow::Result;
use bitextd_core::record::{Fault, Input, Invalid};
use rdkafka::error::{KafkaError, RDKafkaErrorCode as Code};
use rdkafka::producer::{BaseProducer, Producer};

use super::client::{Cluster, Context, Message, PATIENCE, enqueue, sorted};
use super::dead;
use super::topics::{Layout, Topic};

/// How many records go by between two looks at the delivery reports.
const BETWEEN_LOOKS: u64 = 256;

pub struct Sender {
    producer: BaseProducer<Context>,
    cluster: Cluster,
    topic: String,
    room: usize,
    queued: u64,
    too_large: Vec<Invalid>,
}

impl Sender {
    /// Creates the topic if it is missing.
    pub fn new(cluster: &Cluster, record_bytes: usize) -> Result<Sender> {
        let layout = Layout::prepare_some(cluster, &[Topic::Raw], record_bytes)?;
        let mut config = cluster.config();
        config.set("delivery.report.only.error", "true");
        if config.get("message.timeout.ms").or(config.get("delivery.timeout.ms")).is_none() {
            config.set("message.timeout.ms", (2 * PATIENCE).as_millis().to_string());
        }
        layout.fit_producer(&mut config, &[Topic::Raw]);
        let producer = cluster.create(&config, cluster.context())?;
        let (topic, room) = (cluster.name(Topic::Raw), layout.room(Topic::Raw));
        Ok(Sender { producer, cluster: cluster.clone(), topic, room, queued: 0, too_large: Vec::new() })
    }

    pub fn topic(&self) -> &str {
        &self.topic
    }

    /// Says how many bytes that was. A record beyond the topic's limit is tried too, since the
    /// broker measures it compressed.
    pub fn send(&mut self, input: &Input) -> Result<usize> {
        self.queue(Message::new(Topic::Raw, input.id.as_bytes(), serde_json::to_vec(input)?))
    }

    /// The daemon passes it on to `dead`, where every other invalid record is.
    pub fn send_unreadable(&mut self, invalid: &Invalid, bytes: &[u8]) -> Result<usize> {
        let mut message = Message::new(Topic::Raw, &*invalid.doc, Vec::new());
        message.headers.push(dead::unreadable_header(invalid));
        message.value = Some(bytes[..bytes.len().min(self.room.saturating_sub(message.bytes()))].to_vec());
        self.queue(message)
    }

    fn queue(&mut self, message: Message) -> Result<usize> {
        if let Err(error) = enqueue(&self.producer, &self.topic, &message) {
            self.undelivered(message.key.as_deref().unwrap_or_default(), error)?;
        }
        self.queued += 1;
        if self.queued.is_multiple_of(BETWEEN_LOOKS) {
            self.look(Duration::ZERO)?;
        }
        Ok(message.bytes())
    }

    /// Waits until the broker has everything. Returns the records that it refused for their size.
    pub fn flush(&mut self) -> Result<Vec<Invalid>> {
        while self.producer.flush(Duration::ZERO).is_err() {
            self.look(Duration::from_millis(5))?;
        }
        self.look(Duration::ZERO)?;
        Ok(std::mem::take(&mut self.too_large))
    }

    fn look(&mut self, wait: Duration) -> Result<()> {
        self.producer.poll(wait);
        let failures = self.producer.context().take_undelivered();
        failures.into_iter().try_for_each(|(key, error)| self.undelivered(&key, error))
    }

    fn undelivered(&mut self, key: &[u8], error: KafkaError) -> Result<()> {
        let (id, topic) = (String::from_utf8_lossy(key), &self.topic);
        if error.rdkafka_error_code() != Some(Code::MessageSizeTooLarge) {
            let brokers = self.cluster.brokers();
            return Err(sorted(error)
                .context(format!("Kafka at {brokers} did not take the record {id:?} for {topic}")));
        }
        let cause = format!("it is larger than max.message.bytes of {topic} allows");
        self.too_large.push(Invalid::new(id, Fault::OverLimit, cause));
        Ok(())
    }
}
