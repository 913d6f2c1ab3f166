//! `bitextd resend`: puts dropped pairs and dead records on the input topic again.

use std::io::Write;

use anyhow::Context;
use bitextd_core::language::LangPair;
use bitextd_core::record::{Fault, Reason};

use super::send::report_oversized;
use crate::console::counted;
use crate::kafka::{Cluster, RecordSender, ResendCounts, ResendSelection};
use crate::settings::{Settings, Topic};
use crate::usage_error::UsageError;

const EXAMPLES: &str = "Examples:
  bitextd resend --reason low_score --dry-run
  bitextd resend --reason low_score,low_match_degree --lang-pair eu-en --provisional
  bitextd resend --reason over_limit";

/// Send dropped pairs or dead records to the input again, to be judged by today's models and settings
///
/// Restart the daemon with its new models or settings first. Pairs that have been kept meanwhile are
/// left out, and running this twice puts no pair into an export twice.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The Kafka cluster [default: kafka.bootstrap.servers, or 127.0.0.1:9092]
    #[arg(long, value_name = "HOST:PORT")]
    brokers: Option<String>,
    /// Why a pair was dropped, such as low_score, or why a record was invalid, such as over_limit; may be a list
    #[arg(long, value_name = "CODE", required = true, value_delimiter = ',', value_parser = parse_code)]
    reason: Vec<ReasonCode>,
    /// Only this language pair, in either direction
    #[arg(long, value_name = "L-L")]
    lang_pair: Option<LangPair>,
    /// Only pairs that were judged while their lexicon was still young
    #[arg(long)]
    provisional: bool,
    /// Count what would be sent, and send nothing
    #[arg(long)]
    dry_run: bool,
}

#[derive(Clone, Copy)]
enum ReasonCode {
    Dropped(Reason),
    Invalid(Fault),
}

fn parse_code(code: &str) -> Result<ReasonCode, String> {
    let reason = Reason::ALL.into_iter().find(|reason| reason.code() == code);
    let fault = Fault::ALL.into_iter().find(|fault| fault.code() == code);
    let lacks_a_side = |reason: &Reason| matches!(reason, Reason::Unaligned | Reason::Empty);
    match (reason, fault) {
        (Some(reason), _) if lacks_a_side(&reason) => Err("such a pair lacks a side, and would be dropped \
            again. To align its documents anew, replay the input as docs/kafka.md describes"
            .into()),
        (Some(reason), _) => Ok(ReasonCode::Dropped(reason)),
        (None, Some(fault)) => Ok(ReasonCode::Invalid(fault)),
        (None, None) => {
            let reasons = Reason::ALL.into_iter().filter(|reason| !lacks_a_side(reason)).map(Reason::code);
            Err(format!(
                "the codes are {}",
                Vec::from_iter(reasons.chain(Fault::ALL.map(Fault::code))).join(", ")
            ))
        }
    }
}

impl Args {
    pub fn run(self, settings: Settings) -> anyhow::Result<()> {
        let selection = self.selection()?;
        let cluster = Cluster::new(&settings, self.brokers.as_deref())?;
        // The sender would create a missing topic, so it is made only once there is something to send.
        let mut sender: Option<RecordSender> = None;
        let found = selection.find(&cluster, |input| {
            if self.dry_run {
                return Ok(());
            }
            let sender = match &mut sender {
                Some(sender) => sender,
                None => sender.insert(RecordSender::new(&cluster, settings.limits.record_bytes)?),
            };
            sender.send(input).map(drop)
        });
        let finished =
            found.and_then(|counts| Ok((counts, sender.as_mut().map(RecordSender::flush).transpose()?)));
        let (counts, oversized) = match &sender {
            Some(_) => finished.context("only a part was sent, and it is safe to run the command again")?,
            None => finished?,
        };
        let verb = if self.dry_run { "would send" } else { "sent" };
        let summary = describe_counts(&counts, &selection, verb, &settings.topics.name(Topic::Raw));
        writeln!(std::io::stdout(), "{summary}")?;
        report_oversized(&oversized.unwrap_or_default())
    }

    fn selection(&self) -> Result<ResendSelection, UsageError> {
        let mut selection = ResendSelection {
            reasons: Vec::new(),
            faults: Vec::new(),
            langs: self.lang_pair,
            only_provisional: self.provisional,
        };
        for code in &self.reason {
            match *code {
                ReasonCode::Dropped(reason) => selection.reasons.push(reason),
                ReasonCode::Invalid(fault) if self.provisional => {
                    let code = fault.code();
                    return Err(UsageError(format!(
                        "--provisional does not go with {code}: no model judged those records"
                    )));
                }
                ReasonCode::Invalid(fault) => selection.faults.push(fault),
            }
        }
        Ok(selection)
    }
}

fn describe_counts(counts: &ResendCounts, selection: &ResendSelection, verb: &str, topic: &str) -> String {
    let pairs = (!selection.reasons.is_empty()).then(|| counted(counts.pairs, "pair"));
    let records = (!selection.faults.is_empty()).then(|| counted(counts.dead_records, "dead record"));
    let mut summary =
        format!("{verb} {} to {topic}", Vec::from_iter(pairs.into_iter().chain(records)).join(" and "));
    for (count, noun, why) in [
        (counts.published, "pair", "already kept"),
        (counts.erased, "pair", "erased by a tombstone"),
        (counts.repeats, "record", "the same as another"),
        (counts.truncated, "dead letter", "cut short; send the original again"),
        (counts.malformed, "dead letter", "still not a valid record; mend the original and send it"),
    ] {
        if count > 0 {
            summary += &format!("\nleft out {}: {why}", counted(count, noun));
        }
    }
    summary
}
