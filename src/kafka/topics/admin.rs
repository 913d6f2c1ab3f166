//! Creates topics and reads their settings, through the admin client.

use std::collections::HashMap;
use std::time::Duration;

use anyhow::Result;
use rdkafka::admin::{AdminClient, AdminOptions, NewTopic, ResourceSpecifier, TopicReplication};
use rdkafka::error::{KafkaError, RDKafkaErrorCode as Code};

use super::rules::settings_at_creation;
use crate::kafka::client::{ClientListener, Cluster, MAX_MESSAGE_BYTES, TopicLayout, classify_error};
use crate::kafka::halt::halt;
use crate::settings::{Topic, TopicSettings};
use crate::telemetry::Event;

/// Kafka's default `max.message.bytes`.
pub const DEFAULT_MESSAGE_BYTES: usize = 1_048_588;
/// A cluster with fewer brokers gets as many replicas as it has brokers.
pub const DEFAULT_REPLICAS: i32 = 3;

/// The topic that must have the same number of partitions.
fn twin_of(topic: Topic) -> Option<Topic> {
    match topic {
        Topic::Candidates => Some(Topic::Journal),
        Topic::Journal => Some(Topic::Candidates),
        Topic::Scored => Some(Topic::Weights),
        Topic::Weights => Some(Topic::Scored),
        Topic::Extracted => Some(Topic::Held),
        Topic::Held => Some(Topic::Extracted),
        Topic::Raw | Topic::Rejected | Topic::Dead | Topic::Models | Topic::Pages | Topic::Unpaired => None,
    }
}

fn partitions_at_creation(topic: Topic, found: &TopicLayout, settings: &TopicSettings) -> i32 {
    match (twin_of(topic).map(|twin| found.partitions(twin)), topic) {
        (Some(partitions_of_twin @ 1..), _) => partitions_of_twin,
        (_, Topic::Raw | Topic::Pages) => settings.raw_partitions,
        // One partition holds the index, and the other the pieces.
        (_, Topic::Models) => 2,
        _ => settings.partitions,
    }
}

/// Creates those of `topics` that have no partitions in `found`. Another process may do so meanwhile.
pub fn create_missing_topics(
    found: &TopicLayout,
    cluster: &Cluster,
    admin: &AdminClient<ClientListener>,
    topics: &[Topic],
    record_bytes: usize,
) -> Result<()> {
    // Metadata lists only the brokers that are up. The controller also counts those that are down, and
    // refuses a topic only if it has too few in all. So it is asked for fewer and fewer replicas.
    let choices = cluster.topics.replicas.map_or(1..=DEFAULT_REPLICAS, |replicas| replicas..=replicas);
    for replicas in choices.clone().rev() {
        let may_take_fewer = replicas > *choices.start();
        if create_with_replicas(found, cluster, admin, topics, replicas, may_take_fewer, record_bytes)? {
            break;
        }
    }
    Ok(())
}

/// Returns false if the cluster has too few brokers, and the caller `may_take_fewer` replicas.
fn create_with_replicas(
    found: &TopicLayout,
    cluster: &Cluster,
    admin: &AdminClient<ClientListener>,
    topics: &[Topic],
    replicas: i32,
    may_take_fewer: bool,
    record_bytes: usize,
) -> Result<bool> {
    let largest = record_bytes.saturating_add(DEFAULT_MESSAGE_BYTES).min(MAX_MESSAGE_BYTES).to_string();
    let missing: Vec<_> = topics.iter().filter(|topic| found.partitions(**topic) == 0).collect();
    let names: Vec<_> = missing.iter().map(|topic| cluster.topic_name(**topic)).collect();
    let new_topics = missing.iter().zip(&names).map(|(topic, name)| {
        let partitions = partitions_at_creation(**topic, found, &cluster.topics);
        let mut new = NewTopic::new(name, partitions, TopicReplication::Fixed(replicas));
        new.config = settings_at_creation(**topic, replicas);
        new.set("max.message.bytes", &largest)
    });
    let new_topics: Vec<_> = new_topics.collect();
    if new_topics.is_empty() {
        return Ok(true);
    }
    let results = cluster.retry("create the topics", |timeout| {
        wait_for_answer(admin.create_topics(&new_topics, &admin_options(timeout)))
    })?;
    let mut has_enough_brokers = true;
    for result in results {
        match result {
            Ok(name) => {
                let partitions =
                    new_topics.iter().find(|new| new.name == name).map_or(0, |new| new.num_partitions);
                cluster.emit(Event::TopicCreated { topic: &name, partitions });
            }
            Err((_, Code::TopicAlreadyExists)) => {}
            Err((_, Code::InvalidReplicationFactor)) if may_take_fewer => has_enough_brokers = false,
            Err((
                name,
                code @ (Code::InvalidReplicationFactor | Code::InvalidConfig | Code::PolicyViolation),
            )) => halt!(
                "the broker will not create {name} with {replicas} replicas (topics.replicas) and messages of \
                     {largest} bytes (limits.record_bytes): {code}. Change those, or create it as docs/kafka.md says"
            ),
            Err((name, code)) => {
                return Err(classify_error(KafkaError::AdminOp(code))
                    .context(format!("cannot create the topic {name}")));
            }
        }
    }
    Ok(has_enough_brokers)
}

fn admin_options(timeout: Duration) -> AdminOptions {
    AdminOptions::new().request_timeout(Some(2 * timeout)).operation_timeout(Some(timeout))
}

/// The admin client's futures are fed by a thread of its own, so they need no I/O driver.
fn wait_for_answer<T>(request: impl Future<Output = T>) -> T {
    let runtime = tokio::runtime::Builder::new_current_thread().build();
    runtime.expect("a runtime with no driver needs no resource").block_on(request)
}

pub fn read_topic_settings(
    cluster: &Cluster,
    admin: &AdminClient<ClientListener>,
    name: &str,
) -> Result<HashMap<String, String>> {
    let mut empty_answers = 0;
    cluster.retry(&format!("read the settings of {name}"), |timeout| {
        let found = wait_for_answer(
            admin.describe_configs(&[ResourceSpecifier::Topic(name)], &admin_options(timeout)),
        )?;
        let entries = found.into_iter().flatten().flat_map(|resource| resource.entries);
        let settings: HashMap<_, _> = entries.filter_map(|entry| Some((entry.name, entry.value?))).collect();
        // The crate drops the answer's error. It is a topic still on its way, or else a missing ACL.
        empty_answers += usize::from(settings.is_empty());
        match empty_answers {
            _ if !settings.is_empty() => Ok(settings),
            ..100 => Err(KafkaError::AdminOp(Code::UnknownTopicOrPartition)),
            _ => Err(KafkaError::AdminOp(Code::TopicAuthorizationFailed)),
        }
    })
}
