//! Groups the input into batches, each of which one thread scores.

use bitextd_core::record::{Body, Document, Provenance};

use super::ordered::WithSize;
use crate::formats::read::Record;

/// This is small enough that the threads end together, and large enough that they seldom meet at a lock.
pub const BATCH_BYTES: usize = 32 << 10;

pub type RecordBatch = WithSize<Vec<Record>>;

pub fn in_batches(
    mut records: impl Iterator<Item = anyhow::Result<Record>> + Send,
) -> impl Iterator<Item = anyhow::Result<RecordBatch>> + Send {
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
        (!batch.is_empty()).then_some(Ok(WithSize { value: batch, input_bytes }))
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
