//! The embedded broker, which is librdkafka's mock cluster.

use anyhow::{Context as _, Result};
use rdkafka::ClientConfig;
use rdkafka::producer::{BaseProducer, Producer};

use crate::settings::{Settings, Topic};

/// Starts a broker on loopback that lasts as long as the process, and returns its address.
pub fn start_embedded_broker(settings: &Settings) -> Result<String> {
    let owner: BaseProducer = ClientConfig::new().set("test.mock.num.brokers", "1").create()?;
    let client = Box::leak(Box::new(owner)).client();
    let broker = client.mock_cluster().context("librdkafka has no mock cluster")?;
    for topic in Topic::ALL {
        let partitions = if matches!(topic, Topic::Raw | Topic::Dead) || Topic::OF_PAGES.contains(&topic) {
            1
        } else {
            settings.topics.partitions
        };
        broker.create_topic(&settings.topics.name(topic), partitions, 1)?;
    }
    Ok(broker.bootstrap_servers())
}
