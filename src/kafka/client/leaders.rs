//! Keeps transactions from ending while a partition has no leader, on brokers that would skip its marker.
//!
//! A transaction ends by a commit, by an abort, when its id is taken anew, or when it times out. The
//! client can put off the first three, and can ask for a timeout that outlasts a broker's restart.

use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use rdkafka::client::Client;

use super::cluster::Cluster;
use super::listener::ClientListener;
use super::release::is_kafka_4_3_or_later;
use super::timeouts::ATTEMPT_TIMEOUT;
use crate::kafka::lock::lock;
use crate::settings::Topic;
use crate::telemetry::Event;

/// This is the most that a broker allows by default.
pub const LONG_TRANSACTION_TIMEOUT: Duration = Duration::from_secs(900);
const PAUSE_BETWEEN_LOOKS: Duration = Duration::from_millis(500);

const WARNING: &str = "the brokers seem to be Apache Kafka 4.3 or later. 4.3.1 and 4.4.0 can lose or repeat \
    records when a partition has no leader (KAFKA-20734). bitextd waits for leaders, which makes that rare \
    but not impossible: use 4.2.1, or see docs/delivery.md. On a release with the fix, set \
    daemon.wait_for_leaders=false";

/// Says whether transactions must wait for leaders. Unless the setting does, the brokers are asked, once.
pub fn must_wait_for_leaders(cluster: &Cluster) -> Result<bool> {
    let mut decision = lock(&cluster.waits_for_leaders);
    if decision.is_none() && *decision.insert(is_kafka_4_3_or_later(cluster)?) {
        cluster.emit(Event::Misconfigured { advice: WARNING });
    }
    Ok(*decision == Some(true))
}

/// Watches the partitions of the topics that a transaction writes to. With no topics, it never waits.
pub struct LeaderWatch<'a> {
    pub cluster: &'a Cluster,
    pub client: &'a Client<ClientListener>,
    pub topics: Vec<Topic>,
}

impl LeaderWatch<'_> {
    /// Returns once every partition has a leader, and says whether it had to wait. It fails if its
    /// patience ends first, or the work is stopped.
    pub fn wait(&self, patience: Duration) -> Result<bool> {
        let deadline = Instant::now() + patience;
        let mut has_waited = false;
        while let Some(obstacle) = self.topics.iter().find_map(|topic| self.obstacle(*topic)) {
            if self.cluster.stop.is_raised() || Instant::now() > deadline {
                bail!("{obstacle}");
            }
            self.cluster.emit(Event::ClientError { error: &format!("{obstacle}, so a transaction waits") });
            self.cluster.stop.sleep(PAUSE_BETWEEN_LOOKS);
            has_waited = true;
        }
        Ok(has_waited)
    }

    fn obstacle(&self, topic: Topic) -> Option<String> {
        let name = self.cluster.topic_name(topic);
        let metadata = match self.client.fetch_metadata(Some(&name), ATTEMPT_TIMEOUT) {
            Ok(metadata) => metadata,
            Err(error) => return Some(format!("the leaders of {name} are not known ({error})")),
        };
        let partitions = metadata.topics().first()?.partitions();
        let leaderless = partitions.iter().find(|partition| partition.leader() < 0)?;
        Some(format!("{name}/{} has no leader", leaderless.id()))
    }
}
