//! The topics: creating those that are missing, checking those that exist, and what they can hold.

mod rules;

use std::collections::HashMap;
use std::time::Duration;

use anyhow::Result;
use bitextd_core::language::LangPair;
use rdkafka::ClientConfig;
use rdkafka::admin::{AdminClient, AdminOptions, NewTopic, ResourceSpecifier, TopicReplication};
use rdkafka::client::Client;
use rdkafka::consumer::Consumer;
use rdkafka::error::{KafkaError, RDKafkaErrorCode as Code};

use super::client::{ATTEMPT, Cluster, Context, halt, sorted};
pub use crate::settings::Topic;
use crate::telemetry::{Event, Role};

/// What librdkafka allows at most.
const LARGEST_MESSAGE: usize = 1_000_000_000;
/// Kafka's default `max.message.bytes`.
const USUAL_MESSAGE: usize = 1_048_588;

impl Topic {
    pub fn input_of(role: Role) -> Topic {
        match role {
            Role::Score => Topic::Raw,
            Role::Weigh => Topic::Candidates,
        }
    }

    /// The topic that must have the same number of partitions.
    fn twin(self) -> Option<Topic> {
        use Topic::*;
        let twins = [(Candidates, Journal), (Journal, Candidates), (Scored, Weights), (Weights, Scored)];
        twins.iter().find(|(one, _)| *one == self).map(|(_, other)| *other)
    }
}

/// The partition of `candidates` and of `journal` that holds a language pair. Stored state depends
/// on it, so it can never change. The sum of the letters is a poor hash, but it keeps Chinese-, German-
/// and French-English apart in four partitions.
pub fn home(langs: LangPair, partitions: i32) -> i32 {
    let letters = langs.first.as_str().bytes().chain(langs.second.as_str().bytes());
    (letters.map(u32::from).sum::<u32>() % partitions as u32) as i32
}

/// `None` if the topic does not exist.
pub fn partition_count(cluster: &Cluster, client: &Client<Context>, topic: Topic) -> Result<Option<i32>> {
    let name = cluster.name(topic);
    cluster.patiently(&format!("look up the topic {name}"), |timeout| {
        let metadata = client.fetch_metadata(Some(&name), timeout)?;
        let Some(found) = metadata.topics().first() else { return Ok(None) };
        match found.error().map(Code::from) {
            None => Ok(Some(found.partitions().len() as i32)),
            Some(Code::UnknownTopicOrPartition | Code::UnknownTopic) => Ok(None),
            Some(code) => Err(KafkaError::MetadataFetch(code)),
        }
    })
}

/// The topics as they were found.
#[derive(Clone, Debug)]
pub struct Layout {
    partitions: [i32; Topic::ALL.len()],
    /// Each topic's `max.message.bytes`.
    limits: [usize; Topic::ALL.len()],
}

impl Layout {
    pub fn prepare(cluster: &Cluster, record_bytes: usize) -> Result<Layout> {
        let layout = Layout::prepare_some(cluster, &Topic::ALL, record_bytes)?;
        for (one, other, advice) in [
            (Topic::Candidates, Topic::Journal, REPARTITIONED),
            (Topic::Scored, Topic::Weights, "They are joined by key: add partitions to the smaller one"),
        ] {
            let (ones, others) = (layout.partitions(one), layout.partitions(other));
            if ones != others {
                let (one, other) = (cluster.name(one), cluster.name(other));
                halt!("{one} has {ones} partitions and {other} has {others}. {advice}");
            }
        }
        Ok(layout)
    }

    /// The layout tells nothing of the other topics.
    pub fn prepare_some(cluster: &Cluster, topics: &[Topic], record_bytes: usize) -> Result<Layout> {
        let probe = cluster.probe()?;
        let brokers = cluster.connect(&probe)?;
        let limit = cluster.largest_message().unwrap_or(LARGEST_MESSAGE);
        let mut layout = Layout { partitions: [0; _], limits: [limit; _] };
        for topic in topics {
            layout.partitions[*topic as usize] =
                partition_count(cluster, probe.client(), *topic)?.unwrap_or(0);
        }
        // That is the broker of `demo`. It can neither create nor describe a topic.
        if probe.client().fetch_cluster_id(ATTEMPT).is_some_and(|id| id.starts_with("mockCluster")) {
            if let Some(missing) = topics.iter().find(|topic| layout.partitions(**topic) == 0) {
                halt!("the embedded broker has no topic {}, and cannot create it", cluster.name(*missing));
            }
            return Ok(layout);
        }
        let admin: AdminClient<Context> = cluster.create(&cluster.config(), cluster.context())?;
        layout.create_missing(cluster, &admin, topics, brokers, record_bytes)?;
        for topic in topics {
            let (name, index) = (cluster.name(*topic), *topic as usize);
            // A new topic takes a moment to reach every broker.
            let (partitions, replicas) = cluster.patiently(&format!("find the topic {name}"), |timeout| {
                let metadata = probe.fetch_metadata(Some(&name), timeout)?;
                match metadata.topics().first().map(|found| found.partitions()) {
                    Some(all @ [first, ..]) => Ok((all.len() as i32, first.replicas().len())),
                    _ => Err(KafkaError::MetadataFetch(Code::UnknownTopicOrPartition)),
                }
            })?;
            let settings = describe(cluster, &admin, &name)?;
            for advice in rules::check(*topic, &name, &settings, replicas)? {
                cluster.emit(Event::Misconfigured { advice: &advice });
            }
            let limit = settings.get("max.message.bytes").and_then(|bytes| bytes.parse().ok());
            layout.limits[index] = layout.limits[index].min(limit.unwrap_or(USUAL_MESSAGE));
            layout.partitions[index] = partitions;
        }
        Ok(layout)
    }

    fn create_missing(
        &self,
        cluster: &Cluster,
        admin: &AdminClient<Context>,
        topics: &[Topic],
        brokers: usize,
        record_bytes: usize,
    ) -> Result<()> {
        let replicas = cluster.topics.replicas.unwrap_or(brokers.clamp(1, 3) as i32);
        let largest = record_bytes.saturating_add(USUAL_MESSAGE).min(LARGEST_MESSAGE).to_string();
        let missing: Vec<_> = topics.iter().filter(|topic| self.partitions(**topic) == 0).collect();
        let names: Vec<_> = missing.iter().map(|topic| cluster.name(**topic)).collect();
        let new = missing.iter().zip(&names).map(|(topic, name)| {
            let partitions = match topic.twin().map(|twin| self.partitions(twin)) {
                Some(count @ 1..) => count,
                _ if **topic == Topic::Raw => cluster.topics.raw_partitions,
                // The index, and the pieces.
                _ if **topic == Topic::Models => 2,
                _ => cluster.topics.partitions,
            };
            let mut new = NewTopic::new(name, partitions, TopicReplication::Fixed(replicas));
            new.config = rules::at_creation(**topic, replicas);
            new.set("max.message.bytes", &largest)
        });
        let new: Vec<_> = new.collect();
        if new.is_empty() {
            return Ok(());
        }
        let results = cluster
            .patiently("create the topics", |timeout| answer(admin.create_topics(&new, &options(timeout))))?;
        for result in results {
            match result {
                Ok(name) => {
                    let partitions =
                        new.iter().find(|new| new.name == name).map_or(0, |new| new.num_partitions);
                    cluster.emit(Event::TopicCreated { topic: &name, partitions });
                }
                Err((_, Code::TopicAlreadyExists)) => {}
                Err((
                    name,
                    code @ (Code::InvalidReplicationFactor | Code::InvalidConfig | Code::PolicyViolation),
                )) => halt!(
                    "the broker will not create {name} with {replicas} replicas (topics.replicas) and messages of \
                     {largest} bytes (limits.record_bytes): {code}. Change those, or create it as docs/kafka.md says"
                ),
                Err((name, code)) => {
                    return Err(
                        sorted(KafkaError::AdminOp(code)).context(format!("cannot create the topic {name}"))
                    );
                }
            }
        }
        Ok(())
    }

    pub fn partitions(&self, topic: Topic) -> i32 {
        self.partitions[topic as usize]
    }

    /// The most bytes of key, value and headers that are sure to fit in a message. The rest is left
    /// for the batch's framing, and for compression that makes things longer.
    pub fn room(&self, topic: Topic) -> usize {
        let limit = self.limits[topic as usize];
        limit.saturating_sub(200 + limit / 128)
    }

    /// The broker judges whole batches, so none may be larger than the strictest topic allows.
    pub fn fit_producer(&self, config: &mut ClientConfig, written: &[Topic]) {
        let wanted = config.get("batch.size").and_then(|bytes| bytes.parse().ok()).unwrap_or(1_000_000);
        let batch = written.iter().map(|topic| self.room(*topic)).fold(wanted, usize::min);
        config.set("batch.size", batch.max(1).to_string());
        if config.get("message.max.bytes").is_none() {
            config.set("message.max.bytes", LARGEST_MESSAGE.to_string());
        }
    }

    #[cfg(test)]
    pub fn uniform(partitions: i32, limit: usize) -> Layout {
        Layout { partitions: [partitions; _], limits: [limit; _] }
    }
}

/// What to do when the partition count of `candidates` has changed.
pub const REPARTITIONED: &str = "That count fixes where each language pair's state lives, and Kafka cannot take \
    partitions away again. Replay the input into a new topics.prefix, as docs/delivery.md describes";

fn options(timeout: Duration) -> AdminOptions {
    AdminOptions::new().request_timeout(Some(2 * timeout)).operation_timeout(Some(timeout))
}

/// The admin client's futures are fed by a thread of its own, so they need no I/O driver.
fn answer<T>(request: impl Future<Output = T>) -> T {
    let runtime = tokio::runtime::Builder::new_current_thread().build();
    runtime.expect("a runtime with no driver needs no resource").block_on(request)
}

fn describe(cluster: &Cluster, admin: &AdminClient<Context>, name: &str) -> Result<HashMap<String, String>> {
    let mut empty_answers = 0;
    cluster.patiently(&format!("read the settings of {name}"), |timeout| {
        let found = answer(admin.describe_configs(&[ResourceSpecifier::Topic(name)], &options(timeout)))?;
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_language_pair_keeps_its_partition_in_every_release() {
        let homes = ["zh-en", "de-en", "fr-en", "de-fr"].map(|label| home(label.parse().unwrap(), 4));
        assert_eq!(homes, [1, 0, 3, 1]);
    }
}
