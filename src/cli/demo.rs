//! `bitextd demo`: feeds the embedded daemon, and prints its results as a table.

use std::io::{self, Write};
use std::sync::mpsc::{RecvTimeoutError, sync_channel};
use std::time::Duration;

use bitextd_core::record::Pair;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::input::InputArgs;
use crate::console::{self, printable, say};
use crate::formats::read::{InputOptions, Records};
use crate::kafka::{self, Demo, DemoOutcome};
use crate::settings::{LogLevel, Settings};
use crate::status;
use crate::telemetry::{self, Event, Role, Telemetry};

const STOP_CHECK_PERIOD: Duration = Duration::from_millis(100);
const MAX_ROWS: usize = 200;
const TEXT_COLUMNS: usize = 62;

/// Run the daemon on an embedded broker, feed it files or a built-in sample, and show the result
#[derive(clap::Args)]
pub struct Args {
    /// Keep the daemon and its status page up until Ctrl-C
    #[arg(long)]
    serve: bool,
    /// The address of the status page [default: 127.0.0.1:9464]
    #[arg(long, value_name = "ADDR", requires = "serve")]
    listen: Option<String>,
    #[command(flatten)]
    inputs: InputArgs,
}

impl Args {
    pub fn run(self, mut settings: Settings) -> anyhow::Result<()> {
        settings.http.listen = self.listen.unwrap_or(settings.http.listen);
        let limits = settings.limits.clone();
        let telemetry = Telemetry::new(&Role::all(true), limits.language_pairs);
        let inputs = InputOptions { is_live: self.serve, ..self.inputs.into() };
        // The embedded broker could not hold the text of a large site, so the pages of files are paired as they are read.
        let open = || {
            let telemetry = telemetry.clone();
            let records = inputs.open(&limits)?.with_pages(&settings.pages, settings.daemon.threads);
            anyhow::Ok(records.with_site_observer(move |held, changes| {
                telemetry.emit(Event::PagesChanged { partition: 0, held, changes })
            }))
        };
        let records = (!inputs.files.is_empty()).then(open).transpose()?;
        settings.pages.quiet_seconds = settings.pages.quiet_seconds.min(self.serve.into());
        // The table shows the dead letters, which would otherwise be warnings above it.
        if settings.log.level == LogLevel::default() {
            settings.log.level = LogLevel::Error;
        }
        telemetry::init_logs(&settings.log);
        let page = self.serve.then(|| status::serve(&settings, telemetry.clone())).transpose()?;
        let mut demo = Demo::start(settings, telemetry)?;
        let addresses = page.map(|page| {
            format!(
                "The status page is at http://{page}/ and the broker at {}. Ctrl-C stops both.",
                demo.brokers()
            )
        });
        match records {
            None => {
                kafka::sample_records(&limits).try_for_each(|record| demo.feed(record, MAX_ROWS))?;
                demo.feed_pages(&kafka::sample_pages())?;
            }
            Some(records) => {
                // The input may be a pipe that never ends.
                addresses.iter().for_each(|addresses| say!("{addresses}"));
                feed_until_stopped(&mut demo, records)?;
                if self.serve && demo.is_stopped() {
                    return demo.serve();
                }
            }
        }
        let outcome = demo.settle()?;
        let mut out = console::stdout();
        write_table(&outcome, &mut out)?;
        let Some(addresses) = addresses else {
            anyhow::ensure!(outcome.kept + outcome.dropped > 0, "the input has no valid record");
            return Ok(());
        };
        writeln!(out, "\n{addresses}")?;
        demo.serve()
    }
}

/// Another thread reads the records, so that a pipe that is open and silent does not hold up a signal.
fn feed_until_stopped(demo: &mut Demo, records: Records) -> anyhow::Result<()> {
    let (sender, receiver) = sync_channel(1);
    let read = move || records.with_progress().try_for_each(|record| sender.send(record).ok());
    let reader = std::thread::Builder::new().name("input".into()).spawn(read)?;
    while !demo.is_stopped() {
        match receiver.recv_timeout(STOP_CHECK_PERIOD) {
            Ok(record) => {
                demo.feed(record?.map_err(|unreadable| (unreadable.invalid, unreadable.bytes)), MAX_ROWS)?
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                break;
            }
        }
    }
    Ok(())
}

fn write_table(outcome: &DemoOutcome, out: &mut impl Write) -> io::Result<()> {
    let shown = &outcome.pairs[..outcome.pairs.len().min(MAX_ROWS)];
    let reasons =
        |pair: &Pair| pair.reasons.iter().map(|reason| reason.code()).collect::<Vec<_>>().join(", ");
    writeln!(out, "verdict  score  weight  {:TEXT_COLUMNS$}      reasons", "pair")?;
    for record in shown.chunk_by(|a, b| a.doc == b.doc) {
        writeln!(
            out,
            "{}",
            format!("-- {} ", fit_to_columns(&record[0].doc, 60).trim_end()) + &"-".repeat(12)
        )?;
        for pair in record {
            let weight = pair.weight.map_or(String::new(), |weight| format!("{weight:.2}"));
            let [src, tgt] = [&pair.src, &pair.tgt]
                .map(|text| fit_to_columns(if text.is_empty() { "(nothing)" } else { text }, TEXT_COLUMNS));
            let verdict = pair.verdict.code();
            let Pair { score, src_lang, .. } = pair;
            let first =
                format!("{verdict:7}  {score:5.2}  {weight:>6}  {src_lang:3} {src}  {}", reasons(pair));
            writeln!(out, "{}\n{:24}{:3} {}", first.trim_end(), "", pair.tgt_lang, tgt.trim_end())?;
        }
    }
    if !outcome.dead.is_empty() {
        writeln!(out, "-- dead letters {}", "-".repeat(12))?;
    }
    for (reason, error) in outcome.dead.iter().take(MAX_ROWS / 10) {
        writeln!(out, "invalid  {reason}: {}", printable(error))?;
    }
    let DemoOutcome { kept, dropped, dead, .. } = outcome;
    writeln!(out, "\n{kept} kept, {dropped} dropped, {} invalid.", dead.len())?;
    if (shown.len() as u64) < kept + dropped {
        writeln!(out, "The first {} pairs are shown; `bitextd clean` writes them all.", shown.len())?;
    }
    writeln!(
        out,
        "The score is the chance that the two sides translate each other. The weight is what a kept pair"
    )?;
    writeln!(out, "should count in training: more where other pairs bear its phrases out, and 1 on average.")
}

/// Cuts or pads the text to exactly that many columns of a terminal.
fn fit_to_columns(text: &str, columns: usize) -> String {
    let mut text = printable(text).to_string();
    if text.width() > columns {
        let mut used = 0;
        text.retain(|character| {
            used += character.width().unwrap_or(0);
            used < columns
        });
        text.push('…');
    }
    let padding = columns.saturating_sub(text.width());
    text + &" ".repeat(padding)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cell_has_the_same_width_in_any_script_and_no_escape_code() {
        for text in ["", "short", "很长很长很长很长的句子", "a long sentence of words", "\u{1b}[2J"]
        {
            let cell = fit_to_columns(text, 12);
            assert!(cell.width() == 12 && !cell.contains('\u{1b}'), "{cell:?}");
        }
    }
}
