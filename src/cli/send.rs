//! `bitextd send`.

use anyhow::{Context, bail};
use bitextd_core::record::Invalid;

use crate::console::printable;
use crate::formats::read::{InputOptions, Unreadable};
use crate::kafka::{Cluster, Sender};
use crate::settings::Settings;
use crate::usage_error::UsageError;

const MOST_WARNINGS: u64 = 10;

/// Put files on the input topic, and wait until the broker has them
#[derive(clap::Args)]
pub struct Args {
    /// The Kafka cluster [default: kafka.bootstrap.servers, or 127.0.0.1:9092]
    #[arg(long, value_name = "HOST:PORT")]
    brokers: Option<String>,
    #[command(flatten)]
    inputs: InputOptions,
}

impl Args {
    pub fn run(self, settings: Settings) -> anyhow::Result<()> {
        let cluster = Cluster::new(&settings, self.brokers.as_deref())
            .map_err(|error| UsageError(error.to_string()))?;
        let records = self.inputs.open(&settings.limits)?;
        let mut sender = Sender::new(&cluster, settings.limits.record_bytes)?;
        let (mut valid, mut invalid, mut unread) = (0_u64, 0, Ok(()));
        for record in records.with_progress() {
            match record {
                Ok(Ok(input)) => {
                    sender.send(&input)?;
                    valid += 1;
                }
                Ok(Err(Unreadable { invalid: cause, bytes })) => {
                    sender.send_unreadable(&cause, &bytes)?;
                    invalid += 1;
                    if invalid <= MOST_WARNINGS {
                        eprintln!("warning: {}", described(&cause));
                    }
                }
                Err(error) => {
                    unread = Err(error);
                    break;
                }
            }
        }
        let refused = sender.flush()?;
        for record in &refused {
            eprintln!("not sent: {}", described(record));
        }
        let (sent, topic) = (valid + invalid - refused.len() as u64, sender.topic());
        unread.with_context(|| format!("stopped after sending {sent} records to {topic}"))?;
        match invalid {
            0 => eprintln!("sent {sent} records to {topic}"),
            _ => eprintln!(
                "sent {sent} records to {topic}; the {invalid} invalid ones will go to the dead topic"
            ),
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

fn described(invalid: &Invalid) -> String {
    format!("{}: {}", printable(&invalid.doc), printable(&invalid.error))
}
