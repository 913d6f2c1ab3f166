//! Makes the topics ready for use: creates those that are missing, and checks those that exist.

use anyhow::Result;
use rdkafka::admin::AdminClient;
use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::error::{KafkaError, RDKafkaErrorCode as Code};

use super::admin::{DEFAULT_MESSAGE_BYTES, DEFAULT_REPLICAS, create_missing_topics, read_topic_settings};
use super::home::REPARTITION_ADVICE;
use super::rules::check_topic_settings;
use crate::kafka::client::{
    ATTEMPT_TIMEOUT, ClientListener, Cluster, MAX_MESSAGE_BYTES, TopicLayout, partition_count,
};
use crate::kafka::halt::halt;
use crate::settings::Topic;
use crate::telemetry::Event;

const JOIN_ADVICE: &str = "Consumers join them by partition. While both are empty, give them the same count. Later that \
    parts pairs from their weights, so see docs/delivery.md first";

/// Says whether the broker is that of `demo`, which can neither create nor describe a topic.
pub fn is_embedded_broker(metadata_client: &BaseConsumer<ClientListener>) -> bool {
    metadata_client.client().fetch_cluster_id(ATTEMPT_TIMEOUT).is_some_and(|id| id.starts_with("mockCluster"))
}

/// Prepares every topic that a deployment with no pages has.
pub fn prepare_all_topics(cluster: &Cluster, record_bytes: usize) -> Result<TopicLayout> {
    prepare_daemon_topics(cluster, false, record_bytes)
}

/// Prepares a daemon's topics, and checks that those which belong together have as many partitions.
pub fn prepare_daemon_topics(
    cluster: &Cluster,
    takes_pages: bool,
    record_bytes: usize,
) -> Result<TopicLayout> {
    let layout =
        prepare_topics(cluster, if takes_pages { &Topic::ALL } else { Topic::OF_PAIRS }, record_bytes)?;
    for (topic, twin, advice) in [
        (Topic::Candidates, Topic::Journal, REPARTITION_ADVICE),
        (Topic::Scored, Topic::Weights, JOIN_ADVICE),
        (Topic::Extracted, Topic::Held, "Give them the same count"),
    ] {
        let partitions = layout.partitions(topic);
        let twin_partitions = layout.partitions(twin);
        if partitions != twin_partitions {
            let name = cluster.topic_name(topic);
            let twin_name = cluster.topic_name(twin);
            halt!("{name} has {partitions} partitions and {twin_name} has {twin_partitions}. {advice}");
        }
    }
    Ok(layout)
}

/// Prepares only `topics`. The layout tells nothing of the others.
pub fn prepare_topics(cluster: &Cluster, topics: &[Topic], record_bytes: usize) -> Result<TopicLayout> {
    let metadata_client = cluster.metadata_client()?;
    let brokers = cluster.connect(&metadata_client)?;
    let mut layout = TopicLayout::unknown(cluster.largest_message().unwrap_or(MAX_MESSAGE_BYTES));
    for &topic in topics {
        let partitions = partition_count(cluster, metadata_client.client(), topic)?;
        layout.set_partitions(topic, partitions.unwrap_or(0));
    }
    if is_embedded_broker(&metadata_client) {
        if let Some(missing) = topics.iter().find(|topic| layout.partitions(**topic) == 0) {
            halt!("the embedded broker has no topic {}, and cannot create it", cluster.topic_name(*missing));
        }
        return Ok(layout);
    }
    let admin: AdminClient<ClientListener> = cluster.create_client(&cluster.config(), cluster.listener())?;
    create_missing_topics(&layout, cluster, &admin, topics, record_bytes)?;
    for &topic in topics {
        let name = cluster.topic_name(topic);
        // A new topic takes a moment to reach every broker.
        let (partitions, replicas) = cluster.retry(&format!("find the topic {name}"), |timeout| {
            let metadata = metadata_client.fetch_metadata(Some(&name), timeout)?;
            match metadata.topics().first().map(|found| found.partitions()) {
                Some(all @ [first, ..]) => Ok((all.len() as i32, first.replicas().len())),
                _ => Err(KafkaError::MetadataFetch(Code::UnknownTopicOrPartition)),
            }
        })?;
        let settings = read_topic_settings(cluster, &admin, &name)?;
        for advice in check_topic_settings(topic, &name, &settings, replicas)? {
            cluster.emit(Event::Misconfigured { advice: &advice });
        }
        let wanted_replicas = cluster.topics.replicas.unwrap_or(DEFAULT_REPLICAS.min(brokers as i32));
        if (replicas as i32) < wanted_replicas {
            let advice = &format!(
                "{name} has {replicas} of the {wanted_replicas} replicas that it should have: add the others with \
                 kafka-reassign-partitions.sh, or set topics.replicas={replicas}"
            );
            cluster.emit(Event::Misconfigured { advice });
        }
        let limit = settings.get("max.message.bytes").and_then(|bytes| bytes.parse().ok());
        layout.lower_limit(topic, limit.unwrap_or(DEFAULT_MESSAGE_BYTES));
        layout.set_partitions(topic, partitions);
    }
    Ok(layout)
}
