//! `bitextd send`: reads files, and puts their records on the input topic.

use anyhow::{Context, bail};
use bitextd_core::record::Invalid;

use super::input::InputArgs;
use crate::console::{printable, say};
use crate::formats::read::{InputOptions, Unreadable};
use crate::kafka::{Cluster, RecordSender};
use crate::settings::Settings;
use crate::usage_error::UsageError;

const MAX_WARNINGS: u64 = 10;

/// Put files on the input topic, and wait until the broker has them
#[derive(clap::Args)]
pub struct Args {
    /// The Kafka cluster [default: kafka.bootstrap.servers, or 127.0.0.1:9092]
    #[arg(long, value_name = "HOST:PORT")]
    brokers: Option<String>,
    #[command(flatten)]
    inputs: InputArgs,
}

impl Args {
    pub fn run(self, settings: Settings) -> anyhow::Result<()> {
        let cluster = Cluster::new(&settings, self.brokers.as_deref())
            .map_err(|error| UsageError(error.to_string()))?;
        let records = InputOptions::from(self.inputs).open(&settings.limits)?;
        let mut sender = RecordSender::new(&cluster, settings.limits.record_bytes)?;
        let mut valid = 0_u64;
        let mut invalid = 0;
        // What was queued before a read error is still sent, and counted.
        let mut read_result = Ok(());
        for record in records.with_progress() {
            match record {
                Ok(Ok(input)) => {
                    sender.send(&input)?;
                    valid += 1;
                }
                Ok(Err(Unreadable { invalid: cause, bytes })) => {
                    sender.send_unreadable(&cause, &bytes)?;
                    invalid += 1;
                    if invalid <= MAX_WARNINGS {
                        say!("warning: {}", describe_invalid(&cause));
                    }
                }
                Err(error) => {
                    read_result = Err(error);
                    break;
                }
            }
        }
        let refused = sender.flush()?;
        for record in &refused {
            say!("not sent: {}", describe_invalid(record));
        }
        let sent = valid + invalid - refused.len() as u64;
        let topic = sender.topic();
        read_result.with_context(|| format!("stopped after sending {sent} records to {topic}"))?;
        match invalid {
            0 => say!("sent {sent} records to {topic}"),
            _ => say!("sent {sent} records to {topic}; the {invalid} invalid ones will go to the dead topic"),
        }
        if !refused.is_empty() {
            bail!(
                "{} records were too large: raise the topic's max.message.bytes, and send those again",
                refused.len()
            );
        }
        if valid == 0 {
            bail!("the input has no valid record");
        }
        Ok(())
    }
}

fn describe_invalid(invalid: &Invalid) -> String {
    format!("{}: {}", printable(&invalid.doc), printable(&invalid.error))
}
