//! The real daemon, on its embedded broker.

use std::time::Duration;

use rdkafka::ClientConfig;
use rdkafka::producer::{BaseProducer, BaseRecord, Producer};
use serde_json::Value;

use crate::http;
use crate::process::{Server, bitextd};

pub struct Daemon {
    pub server: Server,
    pub address: String,
    brokers: String,
}

impl Daemon {
    pub fn start() -> Self {
        let mut demo = bitextd(&["demo", "--serve", "--listen", "127.0.0.1:0"]);
        let server = Server::start(demo.args(["--set", "log.json=true", "--set", "log.level=debug"]));
        let (address, brokers) = server.wait_for_line(|line| {
            let (address, rest) = line.strip_prefix("The status page is at http://")?.split_once('/')?;
            Some((address.into(), rest.strip_prefix(" and the broker at ")?.split_once(". ")?.0.into()))
        });
        Daemon { server, address, brokers }
    }

    pub fn send(&self, records: &[Value]) {
        let producer: BaseProducer =
            ClientConfig::new().set("bootstrap.servers", &self.brokers).create().unwrap();
        for record in records.iter().map(Value::to_string) {
            producer.send(BaseRecord::<(), _>::to("bitext.raw").payload(&record)).unwrap();
        }
        producer.flush(Duration::from_secs(60)).unwrap();
    }

    /// The sum of the series that start with `prefix`.
    pub fn metric_sum(&self, prefix: &str) -> f64 {
        let metrics = http::get(&self.address, "/metrics").body;
        let series = metrics.lines().filter(|line| line.starts_with(prefix));
        series.map(|line| line.rsplit(' ').next().unwrap().parse::<f64>().unwrap()).sum()
    }
}
