//! Groups the input into batches, each of which one thread scores.

use bitextd_core::record::{Body, Document, Provenance};

use super::checkpoint::{BatchKey, Checkpoint};
use super::ordered::WithSize;
use super::spool::content_of;
use super::stored_results::BatchResults;
use crate::formats::read::Record;

/// This is small enough that the threads end together, and large enough that they seldom meet at a lock.
pub const BATCH_BYTES: usize = 32 << 10;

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
                    input_bytes += size_of_val(&record) + text_bytes(&record);
                    batch.push(record);
                }
                Some(Err(error)) => return Some(Err(error)),
                None => break,
            }
        }
        (!batch.is_empty()).then(|| Ok(WithSize { value: Batch::new(batch, checkpoint)?, input_bytes }))
    })
}

fn text_bytes(record: &Record) -> usize {
    let input = match record {
        Ok(input) => input,
        Err(unreadable) => return unreadable.bytes.len(),
    };
    let Provenance { src_url, tgt_url, meta } = &input.provenance;
    let provenance = [src_url.as_deref(), tgt_url.as_deref(), meta.as_ref().map(|meta| meta.get())];
    let provenance_bytes: usize = provenance.into_iter().flatten().map(str::len).sum();
    let body_bytes = match &input.body {
        Body::Pair { src, tgt } => src.len() + tgt.len(),
        Body::Documents { src, tgt } => document_bytes(src) + document_bytes(tgt),
    };
    provenance_bytes + body_bytes
}

fn document_bytes(document: &Document) -> usize {
    match document {
        Document::Text(text) => text.len(),
        Document::Sentences(sentences) => {
            sentences.iter().map(|sentence| size_of_val(sentence) + sentence.len()).sum()
        }
    }
}
