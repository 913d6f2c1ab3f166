//! Phrases: runs of a few words, which tables and decoders look up by a hash.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use crate::vocabulary::WordId;

/// The most words on a side of a phrase pair.
pub const MAX_PHRASE_WORDS: usize = 7;

pub fn phrase_key(words: &[WordId]) -> u64 {
    xxh3_64(bytemuck::cast_slice(words))
}

/// The key of a sequence that is one item longer than the one with this key. It serves where keys are
/// built a symbol at a time.
pub fn extended_key(key: u64, item: u32) -> u64 {
    let product = u128::from(key ^ u64::from(item) ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}

/// Every span of a sentence that is short enough to be a phrase.
pub fn phrase_spans(sentence_length: usize) -> impl Iterator<Item = Range<usize>> {
    (0..sentence_length).flat_map(move |start| {
        let last_end = sentence_length.min(start + MAX_PHRASE_WORDS);
        (start + 1..=last_end).map(move |end| start..end)
    })
}
