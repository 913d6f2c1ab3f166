//! `bitextd send`: reads files, and puts their records on the input topic and their pages on theirs.

use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use bitextd_core::record::Invalid;

use super::input::InputArgs;
use crate::console::{printable, say};
use crate::formats::read::{Entry, FoundPage, InputOptions, PageSummary, Record, Records, Unreadable};
use crate::kafka::{Cluster, RecordSender, StopFlag};
use crate::settings::Settings;

const MAX_WARNINGS: u64 = 10;
const FEEDER_CHECK_INTERVAL: Duration = Duration::from_millis(10);

/// Put files on the input topic, and wait until the broker has them
///
/// Pages go to the topic of pages, which the daemon reads if pages.enabled is true.
#[derive(clap::Args)]
pub struct Args {
    /// The Kafka cluster [default: kafka.bootstrap.servers, or 127.0.0.1:9092]
    #[arg(long, value_name = "HOST:PORT")]
    brokers: Option<String>,
    #[command(flatten)]
    inputs: InputArgs,
}

impl Args {
    pub fn run(self, settings: Settings) -> Result<()> {
        let cluster = Cluster::new(&settings, self.brokers.as_deref())?;
        let records = InputOptions::from(self.inputs).open(&settings.limits)?.with_pages(&settings.pages, 1);
        let upload = Arc::new(Mutex::new(Uploads::new(cluster, settings.limits.record_bytes)?));
        let console = records.console();
        let fed = feed_until_interrupted(records.with_progress(), &upload);
        console.end_progress();
        upload.lock().unwrap_or_else(PoisonError::into_inner).finish(fed)
    }
}

/// The input is read on a thread of its own, since a read from a pipe may wait for ever. Once this
/// has returned, that thread queues nothing more.
fn feed_until_interrupted(records: Records, upload: &Arc<Mutex<Uploads>>) -> Result<()> {
    let interrupt = StopFlag::default();
    interrupt.raise_on_signal()?;
    let feeder = thread::Builder::new().name("feeder".into()).spawn({
        let upload = upload.clone();
        let interrupt = interrupt.clone();
        move || {
            for entry in records.into_entries() {
                let mut upload = upload.lock().unwrap_or_else(PoisonError::into_inner);
                if interrupt.is_raised() {
                    break;
                }
                upload.queue(entry?)?;
            }
            Ok(())
        }
    })?;
    while !feeder.is_finished() && !interrupt.is_raised() {
        interrupt.sleep(FEEDER_CHECK_INTERVAL);
    }
    ensure!(!interrupt.is_raised(), "interrupted by a signal");
    feeder.join().map_err(|_| anyhow!("the reader panicked, which is a bug"))?
}

/// What has been queued so far, for each of the two topics.
struct Uploads {
    cluster: Cluster,
    record_bytes: usize,
    records: Upload,
    /// This is made for the first page, so that only who sends pages needs their topic.
    pages: Option<Upload>,
    summary: PageSummary,
}

impl Uploads {
    fn new(cluster: Cluster, record_bytes: usize) -> Result<Uploads> {
        let records = Upload::new(RecordSender::new(&cluster, record_bytes)?);
        Ok(Uploads { cluster, record_bytes, records, pages: None, summary: PageSummary::default() })
    }

    fn queue(&mut self, entry: Entry) -> Result<()> {
        match entry {
            Entry::Record(record) => self.records.queue(record),
            Entry::Page(found) => self.pages()?.queue_page(found),
            Entry::BadPage(unreadable) => self.pages()?.queue(Err(unreadable)),
            Entry::PassedOver(kind) => {
                self.summary.count_passed_over(kind);
                Ok(())
            }
        }
    }

    fn pages(&mut self) -> Result<&mut Upload> {
        Ok(match &mut self.pages {
            Some(pages) => pages,
            absent => absent.insert(Upload::new(RecordSender::of_pages(&self.cluster, self.record_bytes)?)),
        })
    }

    fn finish(&mut self, mut outcome: Result<()>) -> Result<()> {
        if let Some(line) = self.summary.describe_passed_over() {
            say!("{line}");
        }
        if self.pages.is_none() || self.records.last_id.is_some() {
            outcome = self.records.finish(outcome);
        }
        if let Some(pages) = &mut self.pages {
            outcome = pages.finish(outcome);
        }
        outcome?;
        let valid = self.records.valid + self.pages.as_ref().map_or(0, |pages| pages.valid);
        ensure!(valid > 0, "the input has no valid record");
        Ok(())
    }
}

/// The records that have been queued for one topic.
struct Upload {
    sender: RecordSender,
    valid: u64,
    invalid: u64,
    last_id: Option<Arc<str>>,
}

impl Upload {
    fn new(sender: RecordSender) -> Upload {
        Upload { sender, valid: 0, invalid: 0, last_id: None }
    }

    fn queue_page(&mut self, FoundPage { origin, page }: FoundPage) -> Result<()> {
        self.sender.send_page(&page)?;
        self.valid += 1;
        self.last_id = Some(origin.into());
        Ok(())
    }

    fn queue(&mut self, record: Record) -> Result<()> {
        match record {
            Ok(input) => {
                self.sender.send(&input)?;
                self.valid += 1;
                self.last_id = Some(input.id);
            }
            Err(Unreadable { invalid: cause, bytes }) => {
                self.sender.send_unreadable(&cause, &bytes)?;
                self.invalid += 1;
                if self.invalid <= MAX_WARNINGS {
                    say!("warning: {}", describe_invalid(&cause));
                }
                self.last_id = Some(cause.doc.into());
            }
        }
        Ok(())
    }

    /// What was queued before the feeding broke off is still sent, and counted.
    fn finish(&mut self, fed: Result<()>) -> Result<()> {
        let topic = self.sender.topic().to_owned();
        let oversized = self.sender.flush().with_context(|| {
            format!("stopped after sending at least {} records to {topic}", self.sender.confirmed())
        })?;
        let sent = self.sender.accepted();
        let all_fitted = report_oversized(&oversized);
        fed.with_context(|| {
            // Where a delivery has failed, not every record before the last one has arrived.
            let has_no_gaps = sent + oversized.len() as u64 == self.valid + self.invalid;
            let last =
                self.last_id.as_ref().filter(|_| has_no_gaps).map(|id| format!(", up to {}", printable(id)));
            format!("stopped after sending {sent} records to {topic}{}", last.unwrap_or_default())
        })?;
        match self.invalid {
            0 => say!("sent {sent} records to {topic}"),
            invalid => {
                say!("sent {sent} records to {topic}; the {invalid} invalid ones will go to the dead topic")
            }
        }
        all_fitted
    }
}

/// Names each record that the broker refused for its size, and fails if there is any.
pub fn report_oversized(oversized: &[Invalid]) -> Result<()> {
    for record in oversized {
        say!("not sent: {}", describe_invalid(record));
    }
    if !oversized.is_empty() {
        bail!(
            "{} records were too large: raise the topic's max.message.bytes, and send those again",
            oversized.len()
        );
    }
    Ok(())
}

fn describe_invalid(invalid: &Invalid) -> String {
    format!("{}: {}", printable(&invalid.doc), printable(&invalid.error))
}
