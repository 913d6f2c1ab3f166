//! Scores batches on several threads, and weighs their pairs in input order.

use std::ops::Range;
use std::path::Path;

use bitextd_core::record::{Invalid, Pair};
use bitextd_core::score::{Candidate, Scorer};
use bitextd_core::weigh::{BatchWeigher, WeighRules};

use super::batches::{Batch, in_batches};
use super::checkpoint::Checkpoint;
use super::first_pass::FirstPass;
use super::output::{CleanedCorpus, UnweightedLines};
use super::stored_results::BatchResults;
use super::summary::CleanSummary;
use crate::batch::ordered::{BATCH_BYTES, map_in_order};
use crate::console::Console;
use crate::formats::read::{Record, Records};

/// Every pair of a document repeats its `meta`, so output can be far larger than input. Past this
/// many bytes a batch's lines are serialised one at a time, on their way to the disk.
const MAX_BATCH_OUTPUT_BYTES: usize = 8 << 20;

/// Cleans the records. `scratch_folder` must have room for the whole input and output.
pub fn run(
    records: Records,
    scorer: &Scorer,
    rules: WeighRules,
    threads: usize,
    checkpoint: Option<&Checkpoint>,
    scratch_folder: &Path,
) -> anyhow::Result<CleanedCorpus> {
    let console = records.console();
    let pipeline = Pipeline {
        scorer,
        threads,
        checkpoint,
        weigher: BatchWeigher::new(rules.clone()),
        lines: UnweightedLines::new(scratch_folder)?,
        summary: CleanSummary::default(),
        console: &console,
    };
    let cleaned = pipeline.run(records, &rules, scratch_folder);
    console.end_progress();
    cleaned
}

struct Pipeline<'a> {
    scorer: &'a Scorer,
    threads: usize,
    checkpoint: Option<&'a Checkpoint>,
    weigher: BatchWeigher,
    lines: UnweightedLines,
    summary: CleanSummary,
    console: &'a Console,
}

impl Pipeline<'_> {
    fn run(
        mut self,
        records: Records,
        rules: &WeighRules,
        scratch_folder: &Path,
    ) -> anyhow::Result<CleanedCorpus> {
        let Pipeline { scorer, threads, checkpoint, console, .. } = self;
        let needs_learning = |record: &anyhow::Result<Record>| match record {
            Ok(Ok(input)) => scorer.models.learns(input.langs()),
            _ => false,
        };
        let mut records = records.peekable();
        self.score_and_weigh(std::iter::from_fn(|| records.next_if(|record| !needs_learning(record))))?;
        if records.peek().is_some() {
            let first_pass = FirstPass { scorer, rules, threads, checkpoint, console };
            let (spooled, learnt_pairs) = first_pass.run(records, scratch_folder)?;
            self.summary.learnt_pairs = learnt_pairs;
            self.score_and_weigh(spooled.records()?)?;
        }
        console.set_status("solving the weights");
        self.lines.finish(self.weigher, self.summary)
    }

    fn score_and_weigh(
        &mut self,
        records: impl Iterator<Item = anyhow::Result<Record>> + Send,
    ) -> anyhow::Result<()> {
        let scorer = self.scorer;
        let score = |batch| score_batch(scorer, batch);
        map_in_order(self.threads, in_batches(records, self.checkpoint), score, |batch| {
            self.weigh_batch(batch?)
        })
    }

    fn weigh_batch(&mut self, batch: ScoredBatch) -> anyhow::Result<()> {
        let ScoredBatch { record_count, results, mut json } = batch;
        self.summary.records += record_count;
        let prepared_bytes = json.len();
        let mut results = results.into_iter().peekable();
        while let Some(result) = results.next() {
            if let Some(Ok(next)) = results.peek() {
                self.weigher.prefetch(&next.candidate);
            }
            json.truncate(prepared_bytes);
            match result {
                Ok(SerialisedCandidate { mut candidate, line }) => {
                    let verdict_when_scored = candidate.pair.verdict;
                    let weight_id = self.weigher.admit(&mut candidate);
                    let pair = Pair { weight: None, ..candidate.pair };
                    self.summary.count_pair(&pair);
                    let line = match line {
                        // A pair that turned out to be a duplicate needs a new line.
                        Some(line) if pair.verdict == verdict_when_scored => line,
                        _ => append_json(&pair, &mut json),
                    };
                    self.lines.push_pair(&pair, weight_id, &json[line])?;
                }
                Err(invalid) => {
                    let line = append_json(&invalid, &mut json);
                    self.summary.count_invalid(invalid);
                    self.lines.push_invalid(&json[line])?;
                }
            }
        }
        self.console.set_status(self.summary.progress());
        Ok(())
    }
}

struct ScoredBatch {
    record_count: u64,
    results: Vec<Result<SerialisedCandidate, Invalid>>,
    /// The scoring thread serialises the pairs, so that the weighing, which is serial, need not.
    json: Vec<u8>,
}

struct SerialisedCandidate {
    candidate: Candidate,
    /// Where the pair's line is in the JSON of its batch, if there was room for it.
    line: Option<Range<usize>>,
}

fn score_batch(scorer: &Scorer, batch: Batch) -> anyhow::Result<ScoredBatch> {
    let record_count = batch.records.len() as u64;
    let mut json = Vec::with_capacity(2 * BATCH_BYTES);
    let mut serialise = |candidate: Candidate| {
        let has_room = json.len() < MAX_BATCH_OUTPUT_BYTES;
        let line = has_room.then(|| append_json(&candidate.pair, &mut json));
        SerialisedCandidate { candidate, line }
    };
    let results = batch.results(|records| score_records(scorer, records))?;
    let results = results.into_iter().map(|result| result.map(&mut serialise)).collect();
    Ok(ScoredBatch { record_count, results, json })
}

fn score_records(scorer: &Scorer, records: Vec<Record>) -> BatchResults {
    let mut results = Vec::with_capacity(records.len());
    let valid_inputs: Vec<_> = records.iter().flatten().collect();
    let mut scored_inputs = scorer.score_all(&valid_inputs, &mut |_| {}).into_iter();
    for record in records {
        let scored = match record {
            Ok(_) => scored_inputs.next().expect("each input has a result"),
            Err(unreadable) => Err(unreadable.invalid),
        };
        match scored {
            Ok(scored) => results.extend(scored.candidates.into_iter().map(Ok)),
            Err(invalid) => results.push(Err(invalid)),
        }
    }
    results
}

/// Gives the range of `json` that the record has taken.
fn append_json(record: &impl serde::Serialize, json: &mut Vec<u8>) -> Range<usize> {
    let start = json.len();
    serde_json::to_writer(&mut *json, record).expect("a record is JSON");
    start..json.len()
}
