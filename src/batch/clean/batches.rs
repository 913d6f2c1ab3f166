//! Groups the input into batches, each of which one thread scores.

use super::checkpoint::{BatchKey, Checkpoint};
use super::spool::content_of;
use super::stored_results::BatchResults;
use crate::batch::ordered::{BATCH_BYTES, WithSize};
use crate::formats::read::{Record, record_bytes};

pub struct Batch<'a> {
    pub records: Vec<Record>,
    /// Where the batch's results are kept, if the run has a checkpoint.
    place: Option<(&'a Checkpoint, BatchKey)>,
}

impl<'a> Batch<'a> {
    fn new(records: Vec<Record>, checkpoint: Option<&'a Checkpoint>) -> anyhow::Result<Self> {
        let place = match checkpoint {
            Some(checkpoint) => Some((checkpoint, checkpoint.key_of_next_batch(&content_of(&records)?))),
            None => None,
        };
        Ok(Batch { records, place })
    }

    /// Calls `score`, unless the checkpoint has its results.
    pub fn results(self, score: impl FnOnce(Vec<Record>) -> BatchResults) -> anyhow::Result<BatchResults> {
        match self.place {
            Some((checkpoint, key)) => checkpoint.recall_or_score(key, || score(self.records)),
            None => Ok(score(self.records)),
        }
    }
}

/// The batches of one pass over the records. Where they are cut depends on the records alone.
pub fn in_batches<'a>(
    mut records: impl Iterator<Item = anyhow::Result<Record>> + Send,
    checkpoint: Option<&'a Checkpoint>,
) -> impl Iterator<Item = anyhow::Result<WithSize<Batch<'a>>>> + Send {
    if let Some(checkpoint) = checkpoint {
        checkpoint.start_pass();
    }
    std::iter::from_fn(move || {
        let mut batch = Vec::new();
        let mut input_bytes = 0;
        while input_bytes < BATCH_BYTES {
            match records.next() {
                Some(Ok(record)) => {
                    input_bytes += record_bytes(&record);
                    batch.push(record);
                }
                Some(Err(error)) => return Some(Err(error)),
                None => break,
            }
        }
        (!batch.is_empty()).then(|| Ok(WithSize { value: Batch::new(batch, checkpoint)?, input_bytes }))
    })
}
