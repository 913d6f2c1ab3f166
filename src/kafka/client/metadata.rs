//! Asks the broker about one topic.

use anyhow::Result;
use rdkafka::client::Client;
use rdkafka::error::{KafkaError, RDKafkaErrorCode as Code};

use super::cluster::Cluster;
use super::listener::ClientListener;
use crate::settings::Topic;

/// Returns `None` if the topic does not exist.
pub fn partition_count(
    cluster: &Cluster,
    client: &Client<ClientListener>,
    topic: Topic,
) -> Result<Option<i32>> {
    let name = cluster.topic_name(topic);
    cluster.retry(&format!("look up the topic {name}"), |timeout| {
        let metadata = client.fetch_metadata(Some(&name), timeout)?;
        let Some(found) = metadata.topics().first() else { return Ok(None) };
        match found.error().map(Code::from) {
            None => Ok(Some(found.partitions().len() as i32)),
            Some(Code::UnknownTopicOrPartition | Code::UnknownTopic) => Ok(None),
            Some(code) => Err(KafkaError::MetadataFetch(code)),
        }
    })
}
