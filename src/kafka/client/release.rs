//! Finds out whether the brokers are of a release that skips transaction markers (KAFKA-20734).
//!
//! A broker does not say its release. It does list the versions of its requests, to anyone and with no
//! ACL, and librdkafka writes that list to its debug log.

use std::sync::OnceLock;
use std::time::Duration;

use anyhow::Result;
use rdkafka::ClientContext;
use rdkafka::config::RDKafkaLogLevel;
use rdkafka::consumer::{BaseConsumer, Consumer, ConsumerContext};
use rdkafka::error::KafkaError;

use super::bounded::BoundedClient;
use super::cluster::Cluster;
use super::listener::ClientListener;
use crate::settings::Topic;

/// The key of the request DescribeLogDirs. Its new version is all that 4.3.1 lists and 4.2.1 does not.
const DESCRIBE_LOG_DIRS: i16 = 35;
const FIRST_VERSION_OF_KAFKA_4_3: i16 = 5;

/// Asks whichever broker answers first. A release that mends the bug looks the same as those that have it.
pub fn is_kafka_4_3_or_later(cluster: &Cluster) -> Result<bool> {
    let mut config = cluster.config();
    config.set("debug", "feature").set_log_level(RDKafkaLogLevel::Debug);
    let listener = VersionListener { listener: cluster.listener(), newest: OnceLock::new() };
    let client: BoundedClient<BaseConsumer<_>> =
        BoundedClient::new(cluster.create_client(&config, listener)?);
    let raw = cluster.topic_name(Topic::Raw);
    cluster.retry("ask for the brokers' versions", |timeout| client.fetch_metadata(Some(&raw), timeout))?;
    // The list was logged before that answer came. Each poll passes on at least one line.
    // SAFETY: the client outlives the call, which only counts the events that wait.
    for _ in 0..unsafe { rdkafka::bindings::rd_kafka_outq_len(client.client().native_ptr()) } {
        client.poll(Duration::ZERO);
    }
    Ok(client.context().newest.get().is_some_and(|newest| *newest >= FIRST_VERSION_OF_KAFKA_4_3))
}

struct VersionListener {
    listener: ClientListener,
    /// The newest version of DescribeLogDirs that the broker takes.
    newest: OnceLock<i16>,
}

impl ClientContext for VersionListener {
    fn log(&self, _: RDKafkaLogLevel, _facility: &str, line: &str) {
        if let Some(version) = newest_version(line, DESCRIBE_LOG_DIRS) {
            self.newest.get_or_init(|| version);
        }
    }

    fn error(&self, error: KafkaError, reason: &str) {
        self.listener.error(error, reason);
    }
}

impl ConsumerContext for VersionListener {}

impl AsRef<ClientListener> for VersionListener {
    fn as_ref(&self) -> &ClientListener {
        &self.listener
    }
}

/// Reads a line that ends as `ApiKey DescribeLogDirs (35) Versions 1..5`.
fn newest_version(line: &str, request_key: i16) -> Option<i16> {
    let (_, versions) = line.split_once(&format!(" ({request_key}) Versions "))?;
    versions.split_once("..")?.1.parse().ok()
}
