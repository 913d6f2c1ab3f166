//! The real daemon, on its embedded broker.

use std::io::Write;
use std::process::Stdio;
use std::time::Duration;

use rdkafka::ClientConfig;
use rdkafka::producer::{BaseProducer, BaseRecord, Producer};
use serde_json::Value;

use crate::http;
use crate::process::{Server, bitextd};
use crate::records::{pair, sentences};

pub struct Daemon {
    pub server: Server,
    pub address: String,
    pub brokers: String,
}

impl Daemon {
    /// It has been through the built-in sample.
    pub fn start() -> Self {
        Daemon::with_input(&[], Stdio::null())
    }

    /// It reads `first` from a pipe, and then one more record a few times a second for as long as it lives.
    pub fn with_flowing_data(first: Vec<Value>) -> Self {
        let (input, mut pipe) = std::io::pipe().unwrap();
        std::thread::spawn(move || -> std::io::Result<()> {
            first.iter().try_for_each(|record| writeln!(pipe, "{record}"))?;
            (0..).try_for_each(|number| {
                std::thread::sleep(Duration::from_millis(400));
                let (src, tgt) = sentences(number);
                writeln!(pipe, "{}", pair(&src, &tgt))
            })
        });
        Daemon::with_input(&["-"], input.into())
    }

    pub fn with_input(files: &[&str], input: Stdio) -> Self {
        let mut demo = bitextd(&["demo", "--serve", "--listen", "127.0.0.1:0"]);
        for setting in ["log.json=true", "log.level=debug", "http.sites_in_metrics=3"] {
            demo.args(["--set", setting]);
        }
        let server = Server::with_input(demo.args(files), input);
        let (address, brokers) = server.wait_for_line(|line| {
            let (address, rest) = line.strip_prefix("The status page is at http://")?.split_once('/')?;
            Some((address.into(), rest.strip_prefix(" and the broker at ")?.split_once(". ")?.0.into()))
        });
        Daemon { server, address, brokers }
    }

    pub fn send(&self, records: &[Value]) {
        self.send_to("bitext.raw", records);
    }

    pub fn send_to(&self, topic: &str, records: &[Value]) {
        let producer: BaseProducer =
            ClientConfig::new().set("bootstrap.servers", &self.brokers).create().unwrap();
        for record in records.iter().map(Value::to_string) {
            producer.send(BaseRecord::<(), _>::to(topic).payload(&record)).unwrap();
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
