//! Cuts the records of a call into batches, each of which one thread scores.

/// As in the command, this keeps a stage's model in the processor's cache.
const MAX_BATCH_BYTES: usize = 32 << 10;

pub struct Batch<'a> {
    /// The position of the first record among all that the user gave.
    pub first_position: usize,
    pub records: &'a [&'a [u8]],
}

/// The batches are alike in size, and as far as the records allow each thread gets as many.
pub fn in_batches<'a>(records: &'a [&'a [u8]], first_position: usize, threads: usize) -> Vec<Batch<'a>> {
    let total_bytes: usize = records.iter().map(|record| record.len()).sum();
    let batch_count = total_bytes.div_ceil(MAX_BATCH_BYTES).max(1).next_multiple_of(threads);
    let mut batches = Vec::new();
    let mut start = 0;
    let mut bytes_so_far = 0;
    for (index, record) in records.iter().enumerate() {
        bytes_so_far += record.len();
        if bytes_so_far * batch_count >= total_bytes * (batches.len() + 1) || index + 1 == records.len() {
            batches.push(Batch { first_position: first_position + start, records: &records[start..=index] });
            start = index + 1;
        }
    }
    batches
}
