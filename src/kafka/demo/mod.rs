//! The real daemon on librdkafka's mock cluster, with a feeder and a consumer of its own.
//!
//! The mock keeps only the last 5 MiB of a partition. So input goes in by rounds, and each round's
//! outputs are read before the next.

mod sample;

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context as _, Result, bail};
use bitextd_core::record::{Input, Invalid, Pair, PairId};
use rdkafka::message::{BorrowedMessage, Headers};
use rdkafka::producer::{BaseProducer, Producer};
use rdkafka::{ClientConfig, Message as _};

use super::client::{Cluster, Scanner};
use super::topics::Topic;
use super::{Daemon, Progress, Revision, Sender, lock};
use crate::settings::Settings;
use crate::telemetry::{Role, Telemetry};
pub use sample::sample;

const ROUND_BYTES: usize = 1 << 20;
const TOO_MUCH: &str =
    "one record gave more than the embedded broker can hold; use `bitextd clean`, or a real broker";

/// What a consumer of the output topics has seen.
#[derive(Default)]
pub struct Outcome {
    /// Of the records that were to be shown, with their current weights.
    pub pairs: Vec<Pair>,
    /// The reason and the error of each dead letter.
    pub dead: Vec<(String, String)>,
    pub kept: u64,
    pub dropped: u64,
}

pub struct Demo {
    daemon: Daemon,
    sender: Sender,
    scanner: Scanner,
    sent: u64,
    round_bytes: usize,
    /// How far each topic has been read.
    read: [Vec<i64>; Topic::ALL.len()],
    /// The place of each record to be shown, by its id.
    shown: HashMap<Arc<str>, usize>,
    revisions: HashMap<PairId, Revision>,
    outcome: Outcome,
}

/// Starts a broker on loopback that lasts as long as the process, and returns its address.
fn embedded_broker(settings: &Settings) -> Result<String> {
    let owner: BaseProducer = ClientConfig::new().set("test.mock.num.brokers", "1").create()?;
    let client = Box::leak(Box::new(owner)).client();
    let broker = client.mock_cluster().context("librdkafka has no mock cluster")?;
    // SAFETY: the client is never freed, and it owns a mock cluster, as the line above has shown.
    unsafe {
        let cluster = rdkafka::bindings::rd_kafka_handle_mock_cluster(client.native_ptr());
        rdkafka::bindings::rd_kafka_mock_group_initial_rebalance_delay_ms(cluster, 0);
    }
    for topic in Topic::ALL {
        let partitions =
            if matches!(topic, Topic::Raw | Topic::Dead) { 1 } else { settings.topics.partitions };
        broker.create_topic(&settings.topics.name(topic), partitions, 1)?;
    }
    Ok(broker.bootstrap_servers())
}

impl Demo {
    pub fn start(mut settings: Settings, telemetry: Arc<Telemetry>) -> Result<Demo> {
        // The user's Kafka settings are for another broker. This one holds a fetch for its whole
        // wait even if records arrive,  and zstd makes the most of its 5 MiB.
        let properties = [("fetch.wait.max.ms", "40"), ("compression.type", "zstd")];
        settings.kafka.0 = properties.map(|(name, value)| (name.to_owned(), value.to_owned())).into();
        let cluster = Cluster::observed(&settings, Some(&embedded_broker(&settings)?), telemetry)?;

        let record_bytes = settings.limits.record_bytes;
        let daemon = Daemon::start(settings, cluster.clone(), &[Role::Score, Role::Weigh], None)?;
        let (sender, scanner) = (Sender::new(&cluster, record_bytes)?, Scanner::new(&cluster, Role::Weigh)?);
        let (read, shown, revisions, outcome) = Default::default();
        Ok(Demo { daemon, sender, scanner, sent: 0, round_bytes: 0, read, shown, revisions, outcome })
    }

    pub fn brokers(&self) -> &str {
        self.daemon.shared.cluster.brokers()
    }

    /// The pairs of the first records are kept, until there are `most_shown` of them.
    pub fn feed(&mut self, record: Result<Input, (Invalid, Vec<u8>)>, most_shown: usize) -> Result<()> {
        self.round_bytes += match record {
            Ok(input) => {
                if self.outcome.pairs.len() < most_shown && self.shown.len() < most_shown {
                    let place = self.shown.len();
                    self.shown.entry(input.id.clone()).or_insert(place);
                }
                self.sender.send(&input)?
            }
            Err((invalid, bytes)) => self.sender.send_unreadable(&invalid, &bytes)?,
        };
        self.sent += 1;
        if self.round_bytes >= ROUND_BYTES {
            self.finish_round(|_| true)?;
        }
        Ok(())
    }

    /// Waits until everything is published and the weights have settled.
    pub fn settle(&mut self) -> Result<Outcome> {
        self.finish_round(|progress| progress.unsettled.is_empty())?;
        let mut outcome = std::mem::take(&mut self.outcome);
        if outcome.kept + outcome.dropped < lock(&self.daemon.shared.progress).published {
            bail!("{TOO_MUCH}");
        }
        for pair in outcome.pairs.iter_mut().filter(|pair| pair.weight.is_some()) {
            let revision = self.revisions.get(&pair.id).filter(|revision| Some(revision.rev) > pair.rev);
            pair.weight = revision.map(|revision| revision.weight).or(pair.weight);
        }
        put_in_order(&mut outcome.pairs, &self.shown);
        Ok(outcome)
    }

    /// Keeps the daemon up until a signal comes.
    pub fn serve(self) -> Result<()> {
        drop((self.sender, self.scanner));
        self.daemon.wait()
    }

    fn finish_round(&mut self, also: impl Fn(&Progress) -> bool) -> Result<()> {
        self.sender.flush()?;
        self.round_bytes = 0;
        let (shared, mut read_up) = (self.daemon.shared.clone(), 0);
        loop {
            let (through, published) = {
                let progress = lock(&shared.progress);
                let through = progress.records >= self.sent && progress.published >= progress.candidates;
                (through && also(&progress), progress.published)
            };
            if let Some(failure) = lock(&shared.failure).take() {
                return Err(failure);
            }
            if shared.cluster.stop.is_raised() {
                bail!("interrupted");
            }
            if lock(&shared.progress).restarts > 0 {
                bail!("{TOO_MUCH}");
            }
            if through || published > read_up {
                read_up = published;
                self.read_outputs()?;
            }
            if through {
                return Ok(());
            }
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    fn read_outputs(&mut self) -> Result<()> {
        let Demo { scanner, read, shown, revisions, outcome, .. } = self;
        for topic in [Topic::Scored, Topic::Rejected, Topic::Dead, Topic::Weights] {
            let partitions = 0..scanner.partitions(topic)?;
            let ends = partitions.map(|partition| Ok(scanner.watermarks(topic, partition)?.1));
            let ends = ends.collect::<Result<Vec<_>>>()?;
            scanner.scan_topic(topic, &read[topic as usize], &ends, |message| {
                match topic {
                    Topic::Dead => outcome
                        .dead
                        .push((header(message, "bitextd.reason"), header(message, "bitextd.error"))),
                    Topic::Weights => revisions.extend([Revision::read(message)?]),
                    _ => {
                        *if topic == Topic::Scored { &mut outcome.kept } else { &mut outcome.dropped } += 1;
                        let pair: Pair = serde_json::from_slice(message.payload().unwrap_or_default())?;
                        outcome.pairs.extend(shown.contains_key(&pair.doc).then_some(pair));
                    }
                }
                Ok(())
            })?;
            read[topic as usize] = ends;
        }
        Ok(())
    }
}

/// By record and source sentence. A lone target sentence follows the pair that precedes it there.
fn put_in_order(pairs: &mut Vec<Pair>, places: &HashMap<Arc<str>, usize>) {
    pairs.sort_by_key(|pair| (places[&pair.doc], pair.tgt_sents.first().copied()));
    let mut previous = (0, None);
    let keyed = pairs.drain(..).map(|pair| {
        let place = places[&pair.doc];
        let inherited = previous.1.filter(|_| previous.0 == place);
        let src = pair.src_sents.first().copied().or(inherited);
        previous = (place, src.filter(|_| !pair.tgt_sents.is_empty()));
        ((place, src), pair)
    });
    let mut keyed: Vec<_> = keyed.collect();
    keyed.sort_by_key(|(key, _)| *key);
    pairs.extend(keyed.into_iter().map(|(_, pair)| pair));
}

fn header(message: &BorrowedMessage<'_>, name: &str) -> String {
    let value = message.headers().and_then(|headers| headers.iter().find(|header| header.key == name)?.value);
    String::from_utf8_lossy(value.unwrap_or_default()).into_owned()
}
