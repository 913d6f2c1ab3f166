//! Runs the daemon of the demo, and feeds it.
//!
//! The mock keeps only the last 5 MiB of a partition. So input goes in by rounds, and each round's
//! outputs are read before the next.
//!
//! Nor does it store offsets or undo a transaction, so no worker could start afresh. A suspended process
//! must therefore not outlive a session or a transaction: it joins no group, and its transactions do not time out.

use std::sync::Arc;
use std::thread;
use std::time::Duration;

use anyhow::{Result, bail};
use bitextd_core::pages::Page;
use bitextd_core::record::{Input, Invalid};

use super::broker::start_embedded_broker;
use super::outputs::{DemoOutcome, OutputCollector};
use crate::kafka::client::Cluster;
use crate::kafka::commands::send::RecordSender;
use crate::kafka::lock::lock;
use crate::kafka::roles::daemon::Daemon;
use crate::kafka::roles::state::{Overrides, Progress};
use crate::settings::Settings;
use crate::telemetry::{Role, Telemetry};

const ROUND_BYTES: usize = 1 << 20;
/// This is 23 days, near the most that librdkafka takes.
const LONGEST_TIMEOUT_MS: &str = "2000000000";
const BROKER_OVERFLOW: &str =
    "one record gave more than the embedded broker can hold; use `bitextd clean`, or a real broker";

pub struct Demo {
    daemon: Daemon,
    sender: RecordSender,
    outputs: OutputCollector,
    sent_records: u64,
    sent_pages: u64,
    round_bytes: usize,
}

impl Demo {
    pub fn start(mut settings: Settings, telemetry: Arc<Telemetry>) -> Result<Demo> {
        // The user's Kafka settings are for another broker. This one holds a fetch for its whole
        // wait even if records arrive, and zstd makes the most of its 5 MiB.
        let properties = [
            ("fetch.wait.max.ms", "40"),
            ("compression.type", "zstd"),
            ("transaction.timeout.ms", LONGEST_TIMEOUT_MS),
            ("message.timeout.ms", LONGEST_TIMEOUT_MS),
        ];
        settings.topics.pages = None;
        settings.kafka.0 = properties.map(|(name, value)| (name.to_owned(), value.to_owned())).into();
        let cluster =
            Cluster::with_telemetry(&settings, Some(&start_embedded_broker(&settings)?), telemetry)?;

        let record_bytes = settings.limits.record_bytes;
        let overrides = Overrides { works_alone: true, ..Overrides::default() };
        let daemon = Daemon::start(settings, cluster.clone(), &Role::all(true), overrides)?;
        let sender = RecordSender::new(&cluster, record_bytes)?;
        let outputs = OutputCollector::new(&cluster)?;
        Ok(Demo { daemon, sender, outputs, sent_records: 0, sent_pages: 0, round_bytes: 0 })
    }

    pub fn brokers(&self) -> &str {
        self.daemon.state.cluster.brokers()
    }

    /// Whether a signal has come, or the daemon has failed.
    pub fn is_stopped(&self) -> bool {
        self.daemon.state.cluster.stop.is_raised()
    }

    /// Sends one record. The pairs of the first records are kept, until there are `most_shown` of them.
    pub fn feed(&mut self, record: Result<Input, (Invalid, Vec<u8>)>, most_shown: usize) -> Result<()> {
        self.round_bytes += match record {
            Ok(input) => {
                self.outputs.show_if_there_is_room(&input, most_shown);
                self.sender.send(&input)?
            }
            Err((invalid, bytes)) => self.sender.send_unreadable(&invalid, &bytes)?,
        };
        self.sent_records += 1;
        if self.round_bytes >= ROUND_BYTES {
            self.finish_round(|_| true)?;
        }
        Ok(())
    }

    /// Sends a few pages through the pair role, as the last of the input. All their pairs are kept to be shown.
    pub fn feed_pages(&mut self, pages: &[Page]) -> Result<()> {
        let state = &self.daemon.state;
        let mut sender = RecordSender::of_pages(&state.cluster, state.settings.limits.record_bytes)?;
        for page in pages {
            sender.send_page(page)?;
        }
        sender.flush()?;
        self.sent_pages += pages.len() as u64;
        self.outputs.shows_every_record = true;
        Ok(())
    }

    /// Waits until everything is published and the weights have settled.
    pub fn settle(&mut self) -> Result<DemoOutcome> {
        self.finish_round(|progress| progress.unsettled_partitions.is_empty())?;
        let outcome = self.outputs.take_outcome();
        if outcome.kept + outcome.dropped < lock(&self.daemon.state.progress).published_pairs {
            bail!("{BROKER_OVERFLOW}");
        }
        Ok(outcome)
    }

    /// Keeps the daemon up until a signal comes.
    pub fn serve(self) -> Result<()> {
        drop((self.sender, self.outputs));
        self.daemon.wait()
    }

    /// Reads outputs until all that was sent is published, and `is_finished` agrees.
    fn finish_round(&mut self, is_finished: impl Fn(&Progress) -> bool) -> Result<()> {
        self.sender.flush()?;
        self.round_bytes = 0;
        let state = self.daemon.state.clone();
        let mut published_at_last_read = 0;
        loop {
            let (through, published) = {
                let progress = lock(&state.progress);
                let through = progress.pages_taken >= self.sent_pages
                    && progress.undecided_partitions.is_empty()
                    && progress.scored_records >= self.sent_records + progress.page_pairs
                    && progress.published_pairs >= progress.written_candidates;
                (through && is_finished(&progress), progress.published_pairs)
            };
            if let Some(failure) = lock(&state.failure).take() {
                return Err(failure);
            }
            if state.cluster.stop.is_raised() {
                bail!("interrupted");
            }
            if lock(&state.progress).restarts > 0 {
                bail!("{BROKER_OVERFLOW}");
            }
            if through || published > published_at_last_read {
                published_at_last_read = published;
                self.outputs.read_new_outputs()?;
            }
            if through {
                return Ok(());
            }
            thread::sleep(Duration::from_millis(10));
        }
    }
}
