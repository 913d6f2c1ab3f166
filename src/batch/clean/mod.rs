//! The pipeline on files: the score role on several threads, and the weigh role in input order.
//!
//! A weight is final only when the input has ended. Until then each output line waits in a
//! temporary file, already serialised, with `null` where its weight will stand. From the first record
//! of a language pair that is learnt, the input waits too, until a first pass has learnt from it.

mod first_pass;
mod ordered;
mod spool;
mod summary;

use std::io::Write;
use std::ops::Range;
use std::path::Path;

use anyhow::Context;
use bitextd_core::record::{Body, Document, Invalid, Pair, Provenance};
use bitextd_core::score::{Candidate, Scorer};
use bitextd_core::weigh::{BatchWeigher, FinalWeights, WeighRules, WeightId};
use memchr::memmem;

use self::first_pass::FirstPass;
pub use self::summary::Summary;
use super::spill::{SpillFile, SpillWriter};
use crate::console::Console;
use crate::formats::read::{Record, Records};

/// Small enough that the threads end together, and large enough that they seldom meet at a lock.
const BATCH_BYTES: usize = 32 << 10;

/// Every pair of a document repeats its `meta`, so output can be far larger than input. Past this
/// many bytes a batch's lines are serialised one at a time, on their way to the disk.
const BATCH_OUTPUT_BYTES: usize = 8 << 20;

/// The first match in a line is the field itself: the quotes in text before it are escaped.
const NO_WEIGHT: &[u8] = br#","weight":null"#;

/// In place of the ticket of a line that has no weight.
const NO_TICKET: u64 = u64::MAX;

pub struct Cleaned {
    lines: SpillFile,
    weights: FinalWeights,
    pub summary: Summary,
}

/// `scratch` is a folder with room for the whole input and output.
pub fn run(
    records: Records,
    scorer: &Scorer,
    rules: WeighRules,
    threads: usize,
    scratch: &Path,
) -> anyhow::Result<Cleaned> {
    let console = records.console();
    let mut weighing = Weighing {
        corpus: BatchWeigher::new(rules.clone()),
        lines: SpillWriter::new(scratch)?,
        summary: Summary::default(),
        console: console.clone(),
    };
    let mut records = records.peekable();
    let is_learnt = |record: &anyhow::Result<Record>| matches!(record, Ok(Ok(input)) if scorer.models.learns(input.langs()));
    let leading = std::iter::from_fn(|| records.next_if(|record| !is_learnt(record)));
    let outcome = weighing.judge(leading, scorer, threads).and_then(|()| {
        if records.peek().is_none() {
            return Ok(());
        }
        let (spooled, lessons) =
            FirstPass { scorer, rules: &rules, threads, console: &console }.run(records, scratch)?;
        weighing.summary.lessons = lessons;
        weighing.judge(spooled.records()?, scorer, threads)
    });
    let cleaned = outcome.and_then(|()| {
        console.status("solving the weights");
        let Weighing { corpus, lines, summary, .. } = weighing;
        Ok(Cleaned { lines: lines.finish()?, weights: corpus.finish(), summary })
    });
    console.end_progress();
    cleaned
}

/// Records, and their size in bytes.
type Batch = (Vec<Record>, usize);

fn batches(
    mut records: impl Iterator<Item = anyhow::Result<Record>> + Send,
) -> impl Iterator<Item = anyhow::Result<Batch>> + Send {
    std::iter::from_fn(move || {
        let (mut batch, mut bytes) = (Vec::new(), 0);
        while bytes < BATCH_BYTES {
            match records.next() {
                Some(Ok(record)) => {
                    bytes += size_of_val(&record) + text_bytes(&record);
                    batch.push(record);
                }
                Some(Err(error)) => return Some(Err(error)),
                None => break,
            }
        }
        (!batch.is_empty()).then_some(Ok((batch, bytes)))
    })
}

fn text_bytes(record: &Record) -> usize {
    let input = match record {
        Ok(input) => input,
        Err(unreadable) => return unreadable.bytes.len(),
    };
    let document = |document: &Document| match document {
        Document::Text(text) => text.len(),
        Document::Sentences(all) => all.iter().map(|sentence| size_of_val(sentence) + sentence.len()).sum(),
    };
    let Provenance { src_url, tgt_url, meta } = &input.provenance;
    let carried = [src_url.as_deref(), tgt_url.as_deref(), meta.as_ref().map(|meta| meta.get())];
    carried.into_iter().flatten().map(str::len).sum::<usize>()
        + match &input.body {
            Body::Pair { src, tgt } => src.len() + tgt.len(),
            Body::Documents { src, tgt } => document(src) + document(tgt),
        }
}

/// Where a candidate's line is in the JSON of its batch, if there was room for it.
type Prepared = Option<Range<usize>>;

struct ScoredBatch {
    records: u64,
    results: Vec<Result<(Candidate, Prepared), Invalid>>,
    json: Vec<u8>,
}

fn score(scorer: &Scorer, records: Vec<Record>) -> ScoredBatch {
    let mut batch = ScoredBatch {
        records: records.len() as u64,
        results: Vec::with_capacity(records.len()),
        json: Vec::with_capacity(2 * BATCH_BYTES),
    };
    let mut scored = scorer.score_all(&Vec::from_iter(records.iter().flatten()), &mut |_| {}).into_iter();
    for record in records {
        let next = |_| scored.next().expect("each input has a result");
        match record.map_err(|unreadable| unreadable.invalid).and_then(next) {
            Ok(scored) => batch.results.extend(scored.candidates.into_iter().map(|candidate| {
                let json = &mut batch.json;
                let line = (json.len() < BATCH_OUTPUT_BYTES).then(|| serialise(&candidate.pair, json));
                Ok((candidate, line))
            })),
            Err(invalid) => batch.results.push(Err(invalid)),
        }
    }
    batch
}

fn serialise(record: &impl serde::Serialize, json: &mut Vec<u8>) -> Range<usize> {
    let start = json.len();
    serde_json::to_writer(&mut *json, record).expect("a record is JSON");
    start..json.len()
}

struct Weighing {
    corpus: BatchWeigher,
    lines: SpillWriter,
    summary: Summary,
    console: Console,
}

impl Weighing {
    fn judge(
        &mut self,
        records: impl Iterator<Item = anyhow::Result<Record>> + Send,
        scorer: &Scorer,
        threads: usize,
    ) -> anyhow::Result<()> {
        ordered::map_in_order(
            threads,
            batches(records),
            |batch| score(scorer, batch),
            |batch| self.take(batch),
        )
    }

    fn take(&mut self, ScoredBatch { records, results, mut json }: ScoredBatch) -> anyhow::Result<()> {
        self.summary.records += records;
        let prepared = json.len();
        for result in results {
            json.truncate(prepared);
            let (ticket, line) = match result {
                Ok((mut candidate, line)) => {
                    let verdict = candidate.pair.verdict;
                    let ticket = self.corpus.admit(&mut candidate);
                    let pair = Pair { weight: None, ..candidate.pair };
                    self.summary.count(&pair);
                    // A pair that turned out to be a duplicate needs a new line.
                    let line = line.filter(|_| pair.verdict == verdict);
                    (ticket, line.unwrap_or_else(|| serialise(&pair, &mut json)))
                }
                Err(invalid) => {
                    let line = serialise(&invalid, &mut json);
                    self.summary.count_invalid(invalid);
                    (None, line)
                }
            };
            let ticket = ticket.map_or(NO_TICKET, |WeightId(number)| number);
            self.lines.push(&[&ticket.to_le_bytes(), &json[line]])?;
        }
        self.console.status(self.summary.progress());
        Ok(())
    }
}

impl Cleaned {
    /// Writes one JSON line for every pair and every invalid record, in input order.
    pub fn write(&mut self, out: &mut dyn Write) -> anyhow::Result<()> {
        let no_weight = memmem::Finder::new(NO_WEIGHT);
        self.for_each(|mut line, weight| {
            if let Some(weight) = weight {
                let end = no_weight.find(line).context("a kept pair has no weight field")? + NO_WEIGHT.len();
                out.write_all(&line[..end - "null".len()])?;
                serde_json::to_writer(&mut *out, &weight)?;
                line = &line[end..];
            }
            out.write_all(line)?;
            Ok(out.write_all(b"\n")?)
        })
    }

    pub fn for_each_kept(&mut self, mut visit: impl FnMut(Pair) -> anyhow::Result<()>) -> anyhow::Result<()> {
        self.for_each(|line, weight| match weight {
            Some(_) => visit(Pair { weight, ..serde_json::from_slice(line)? }),
            None => Ok(()),
        })
    }

    fn for_each(
        &mut self,
        mut visit: impl FnMut(&[u8], Option<f32>) -> anyhow::Result<()>,
    ) -> anyhow::Result<()> {
        self.lines.for_each(|entry| {
            let (ticket, line) = entry.split_first_chunk().context("the temporary file is damaged")?;
            let ticket = Some(u64::from_le_bytes(*ticket)).filter(|&number| number != NO_TICKET);
            visit(line, ticket.map(|number| self.weights.of(WeightId(number))))
        })
    }
}
