//! Scores batches on several threads, and writes their results in input order.

use std::io::Write;
use std::sync::mpsc::sync_channel;

use anyhow::anyhow;
use bitextd_core::record::{Reason, Verdict};
use bitextd_core::score::Scorer;
use bitextd_core::weigh::WeighRules;

use super::arrivals::Arrivals;
use super::output::{LineForm, Outcome, print_json, print_line};
use super::tally::Tally;
use crate::batch::ordered::map_in_order;
use crate::console::Console;
use crate::formats::read::{Record, Records, TableLine, record_bytes};

pub struct ScoreRun<'a> {
    pub scorer: &'a Scorer,
    /// Of these, only the check for test sets is used.
    pub rules: &'a WeighRules,
    pub threads: usize,
    pub console: &'a Console,
}

#[derive(Default)]
struct PrintedBatch {
    output: Vec<u8>,
    notes: Vec<String>,
    tally: Tally,
}

impl ScoreRun<'_> {
    /// Writes a line of JSON for every pair and every invalid record.
    pub fn print_records(&self, records: Records, out: &mut dyn Write) -> anyhow::Result<Tally> {
        let print = |records: Vec<Record>| {
            let mut printed = PrintedBatch::default();
            for outcome in self.outcomes(records.iter().collect()) {
                printed.tally.count(&outcome);
                print_json(&outcome, &mut printed.output);
            }
            printed
        };
        self.run(Arrivals::read_ahead(records, record_bytes)?, print, out)
    }

    /// Answers every line of the tables, and has a note for each that holds no pair.
    pub fn print_lines(
        &self,
        records: Records,
        form: LineForm,
        out: &mut dyn Write,
    ) -> anyhow::Result<Tally> {
        let print = |lines: Vec<TableLine>| {
            let mut printed = PrintedBatch::default();
            let mut outcomes =
                self.outcomes(lines.iter().flat_map(|line| &line.record).collect()).into_iter();
            for line in &lines {
                let outcome = line.record.as_ref().and_then(|_| outcomes.next());
                print_line(form, line, outcome.as_ref(), &mut printed.output);
                outcome.iter().for_each(|outcome| printed.tally.count(outcome));
                if let Some(Err(invalid)) = outcome {
                    printed.notes.push(format!("{}: {}", invalid.doc, invalid.error));
                }
            }
            printed
        };
        let line_bytes = |line: &TableLine| line.record.as_ref().map_or(size_of_val(line), record_bytes);
        self.run(Arrivals::read_ahead(records.into_table_lines(), line_bytes)?, print, out)
    }

    fn run<T: Send>(
        &self,
        batches: Arrivals<T>,
        print: impl Fn(Vec<T>) -> PrintedBatch + Send + Sync,
        out: &mut dyn Write,
    ) -> anyhow::Result<Tally> {
        std::thread::scope(|scope| {
            let (sender, printed_batches) = sync_channel(1);
            let hand_over = move |printed| sender.send(printed).map_err(|_| anyhow!("the output has closed"));
            let scoring = std::thread::Builder::new()
                .spawn_scoped(scope, move || map_in_order(self.threads, batches, print, hand_over))?;
            let mut total = Tally::default();
            for PrintedBatch { output, notes, tally } in printed_batches {
                for note in notes.into_iter().chain(self.scorer.models.take_notes_on_missing_parts()) {
                    self.console.note(note);
                }
                out.write_all(&output)?;
                out.flush()?;
                total.add(&tally);
            }
            scoring.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
            Ok(total)
        })
    }

    fn outcomes(&self, records: Vec<&Record>) -> Vec<Outcome> {
        let inputs: Vec<_> = records.iter().copied().flatten().collect();
        let mut scored_inputs = self.scorer.score_all(&inputs, &mut |_| {}).into_iter();
        let outcome_of = |record: &Record| {
            record.as_ref().map_err(|unreadable| unreadable.invalid.clone())?;
            let scored = scored_inputs.next().expect("each input has a result")?;
            let mut pairs: Vec<_> = scored.candidates.into_iter().map(|candidate| candidate.pair).collect();
            for pair in pairs.iter_mut().filter(|pair| pair.verdict == Verdict::Keep) {
                if self.rules.is_in_test_set(pair) {
                    pair.reject(Reason::TestSet);
                }
            }
            Ok(pairs)
        };
        records.into_iter().map(outcome_of).collect()
    }
}
