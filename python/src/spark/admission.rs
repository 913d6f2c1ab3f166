//! Takes the pairs of one block in order, and drops repeats and those over a cap, as the weigh role does.
//!
//! All that this needs of the blocks before is how many kept pairs each key has there. A key is given as its
//! index among the keys of the block. A pair's keys are those of its class of duplicates, of its exact
//! copies, of its two sentences, and then of its frames. A pair that is not deduplicated has none.

use bitextd_core::record::Reason;
use bitextd_core::score::CapKeys;
use bitextd_core::weigh::dedupe::{self, CapPlaces};

/// A refusal is stored as its index here.
pub const REFUSALS: [Option<Reason>; 5] =
    [None, Some(Reason::Duplicate), Some(Reason::NearDuplicate), Some(Reason::Template), Some(Reason::Rival)];

pub struct PairKeys<'a> {
    pub key_indices: &'a [u32],
    pub key_counts: &'a [u32],
    pub has_passed: &'a [u8],
}

/// Gives each record's refusal, and adds the pairs that are kept to `kept_by_key`.
pub fn admit(pairs: &PairKeys, kept_by_key: &mut [u32], settings: &dedupe::Settings) -> Vec<u8> {
    let mut later_keys = pairs.key_indices;
    let mut refusals = Vec::with_capacity(pairs.key_counts.len());
    for (&key_count, &has_passed) in pairs.key_counts.iter().zip(pairs.has_passed) {
        let keys = later_keys.split_off(..key_count as usize).expect("the counts are those of the keys");
        let refusal = admit_pair(keys, has_passed == 1, kept_by_key, settings);
        refusals.push(REFUSALS.iter().position(|known| *known == refusal).expect("all are listed") as u8);
    }
    refusals
}

fn admit_pair(
    keys: &[u32],
    has_passed: bool,
    kept_by_key: &mut [u32],
    settings: &dedupe::Settings,
) -> Option<Reason> {
    let &[class, exact_copy, framed_sentence, other_sentence, ref frames @ ..] = keys else { return None };
    // A pair of a test set has not passed, and is still told that it repeats another.
    if kept_by_key[class as usize] > 0 {
        let is_exact = kept_by_key[exact_copy as usize] > 0;
        return Some(if is_exact { Reason::Duplicate } else { Reason::NearDuplicate });
    }
    if !has_passed {
        return None;
    }
    // To the caps, the key 0 means no place.
    let cap_key = |index: u32| index + 1;
    let index_of = |cap_key: u32| cap_key - 1;
    let cap_keys = CapKeys {
        sentences: [framed_sentence, other_sentence].map(cap_key),
        frames: frames.iter().copied().map(cap_key).collect(),
    };
    let (places, refusal) = CapPlaces::find(&cap_keys, settings, |key| kept_by_key[index_of(key) as usize]);
    if refusal.is_none() {
        for index in places.keys().map(index_of).chain([class, exact_copy]) {
            kept_by_key[index as usize] += 1;
        }
    }
    refusal
}
