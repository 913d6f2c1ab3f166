//! Leaves one copy of each pair in a set that is merged from several results.

use std::cmp::Reverse;

use bitextd_core::text::near_key;
use hashbrown::HashMap;

use super::pooled_pair::PooledPair;
use crate::batch::spill::SpillFile;

/// On Kafka, the copy that was published last has the current weight.
pub fn keep_last_copies(pairs: &mut Vec<PooledPair>) {
    pairs.sort_unstable_by_key(|pair| (pair.id, Reverse(pair.position)));
    pairs.dedup_by_key(|pair| pair.id);
}

/// In files the first copy stays, as it does in `clean`.
pub fn keep_first_copies(pairs: &mut Vec<PooledPair>) {
    pairs.sort_unstable_by_key(|pair| (pair.id, pair.position));
    pairs.dedup_by_key(|pair| pair.id);
}

/// Leaves out a pair if an earlier file has it but for case, punctuation or numbers. Such variants within one
/// file stay, since the run that wrote it was asked to keep them. `file_starts` holds each file's first position.
pub fn drop_variants_of_earlier_files(
    pairs: &mut Vec<PooledPair>,
    file_starts: &[u64],
    texts: &SpillFile,
) -> anyhow::Result<()> {
    if file_starts.len() < 2 {
        return Ok(());
    }
    pairs.sort_unstable_by_key(PooledPair::arrival_order);
    let mut first_file_by_key = HashMap::new();
    let mut buffer = Vec::new();
    PooledPair::try_retain(pairs, |pair| {
        let file = file_starts.partition_point(|start| *start <= pair.position);
        let [first, second] = pair.read_text(texts, &mut buffer)?.sides;
        Ok(*first_file_by_key.entry(near_key(first, second)).or_insert(file) == file)
    })
}
