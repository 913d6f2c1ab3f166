//! What was found out about the topics: their partitions, and the largest message that each takes.

use rdkafka::ClientConfig;

use crate::settings::Topic;

/// The largest message that librdkafka allows.
pub const MAX_MESSAGE_BYTES: usize = 1_000_000_000;

/// The topics as they were found.
#[derive(Clone, Debug)]
pub struct TopicLayout {
    partitions: [i32; Topic::ALL.len()],
    /// Each topic's `max.message.bytes`.
    message_limits: [usize; Topic::ALL.len()],
}

impl TopicLayout {
    /// Starts a layout in which no topic exists yet, and only the client's own limit is known.
    pub fn unknown(client_limit: usize) -> TopicLayout {
        TopicLayout { partitions: [0; _], message_limits: [client_limit; _] }
    }

    pub fn set_partitions(&mut self, topic: Topic, partitions: i32) {
        self.partitions[topic as usize] = partitions;
    }

    /// Takes the topic's `max.message.bytes` as its limit, unless the client's own is lower.
    pub fn lower_limit(&mut self, topic: Topic, max_message_bytes: usize) {
        let limit = &mut self.message_limits[topic as usize];
        *limit = max_message_bytes.min(*limit);
    }

    /// Returns 0 for a topic that does not exist or was not looked up.
    pub fn partitions(&self, topic: Topic) -> i32 {
        self.partitions[topic as usize]
    }

    /// The most bytes of key, value and headers that are sure to fit in a message. The rest is left
    /// for the batch's framing, and for compression that makes things longer.
    pub fn usable_bytes(&self, topic: Topic) -> usize {
        let limit = self.message_limits[topic as usize];
        limit.saturating_sub(200 + limit / 128)
    }

    /// The broker judges whole batches, so none may be larger than the strictest topic allows.
    pub fn limit_producer_batches(&self, config: &mut ClientConfig, written: &[Topic]) {
        let wanted = config.get("batch.size").and_then(|bytes| bytes.parse().ok()).unwrap_or(1_000_000);
        let batch = written.iter().map(|topic| self.usable_bytes(*topic)).fold(wanted, usize::min);
        config.set("batch.size", batch.max(1).to_string());
        if config.get("message.max.bytes").is_none() {
            config.set("message.max.bytes", MAX_MESSAGE_BYTES.to_string());
        }
    }

    #[cfg(test)]
    pub fn uniform(partitions: i32, limit: usize) -> TopicLayout {
        TopicLayout { partitions: [partitions; _], message_limits: [limit; _] }
    }
}
