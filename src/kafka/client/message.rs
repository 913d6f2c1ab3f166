//! A message that is to be written, how it is handed to a producer, and the headers of one that was read.

use std::borrow::Cow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use rdkafka::Message as _;
use rdkafka::error::{KafkaError, KafkaResult, RDKafkaErrorCode as Code};
use rdkafka::message::{BorrowedMessage, Header, Headers, OwnedHeaders};
use rdkafka::producer::{BaseProducer, BaseRecord};

use super::listener::ClientListener;
use crate::settings::Topic;

pub struct OutgoingMessage {
    pub topic: Topic,
    /// If this is unset, the key chooses the partition, as it would in the Java client.
    pub partition: Option<i32>,
    pub key: Option<Vec<u8>>,
    /// A message with no value is a tombstone.
    pub value: Option<Vec<u8>>,
    pub headers: Vec<(&'static str, String)>,
}

impl OutgoingMessage {
    pub fn new(topic: Topic, key: impl Into<Vec<u8>>, value: Vec<u8>) -> OutgoingMessage {
        OutgoingMessage {
            topic,
            partition: None,
            key: Some(key.into()),
            value: Some(value),
            headers: Vec::new(),
        }
    }

    pub fn in_partition(self, partition: i32) -> OutgoingMessage {
        OutgoingMessage { partition: Some(partition), ..self }
    }

    /// Counts the key, the value and the headers.
    pub fn bytes(&self) -> usize {
        let headers = self.headers.iter().map(|(name, value)| name.len() + value.len() + 4);
        [&self.key, &self.value].into_iter().flatten().map(Vec::len).chain(headers).sum()
    }
}

/// Hands a message to the producer, waiting while its queue is full. A queued message times out
/// by itself, so the wait has an end.
pub fn enqueue(
    producer: &BaseProducer<ClientListener>,
    topic: &str,
    message: &OutgoingMessage,
) -> KafkaResult<()> {
    let headers = (!message.headers.is_empty()).then(|| {
        let mut headers = OwnedHeaders::new();
        for (key, value) in &message.headers {
            headers = headers.insert(Header { key, value: Some(value) });
        }
        headers
    });
    let mut record = BaseRecord {
        partition: message.partition,
        key: message.key.as_ref(),
        payload: message.value.as_ref(),
        headers,
        ..BaseRecord::to(topic)
    };
    loop {
        match producer.send(record) {
            Err((KafkaError::MessageProduction(Code::QueueFull), refused)) => record = refused,
            other => return other.map_err(|(error, _)| error),
        }
        producer.poll(Duration::from_millis(5));
    }
}

/// The text is empty if the message has no such header.
pub fn header_text<'a>(message: &'a BorrowedMessage<'_>, name: &str) -> Cow<'a, str> {
    String::from_utf8_lossy(header_value(message, name).unwrap_or_default())
}

pub fn header_value<'a>(message: &'a BorrowedMessage<'_>, name: &str) -> Option<&'a [u8]> {
    let headers = message.headers()?;
    // The crate panics at a header whose name is not UTF-8.
    catch_unwind(AssertUnwindSafe(|| headers.iter().find(|header| header.key == name)?.value)).ok().flatten()
}
