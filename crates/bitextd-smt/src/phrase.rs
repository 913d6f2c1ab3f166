//! Phrases: runs of a few words, which tables and decoders look up by a hash.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use crate::vocabulary::WordId;

/// The most words on a side of a phrase pair.
pub const MAX_PHRASE_WORDS: usize = 7;

pub fn phrase_key(words: &[WordId]) -> u64 {
    xxh3_64(bytemuck::cast_slice(words))
}

/// Every span of a sentence that is short enough to be a phrase.
pub fn phrase_spans(sentence_length: usize) -> impl Iterator<Item = Range<usize>> {
    (0..sentence_length).flat_map(move |start| {
        let last_end = sentence_length.min(start + MAX_PHRASE_WORDS);
        (start + 1..=last_end).map(move |end| start..end)
    })
}
