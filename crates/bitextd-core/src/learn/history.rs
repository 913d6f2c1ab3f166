//! What the learner remembers of its training pairs, in tables of fixed size: so that a repeat teaches
//! nothing, and one site not too much.

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::training_pair::TrainingPair;

const PHRASE_WORDS: usize = 4;
const SITE_SLOTS: usize = 1 << 12;

/// A site may give this many training pairs in full, and beyond them up to a fifth of all.
const PAIRS_PER_SITE: u64 = 1000;

/// A set of hashes that forgets the oldest: each bucket holds four tags of 16 bits, newest last.
#[derive(Clone)]
pub struct RecentHashes(pub(super) Vec<u64>);

impl RecentHashes {
    /// Says whether the hash is new.
    fn insert(&mut self, hash: u64) -> bool {
        let place = (hash >> 16) as usize % self.0.len();
        let tag = (hash as u16).max(1);
        let bucket = &mut self.0[place];
        let is_new = (0..4).all(|slot| (*bucket >> (16 * slot)) as u16 != tag);
        if is_new {
            *bucket = *bucket << 16 | u64::from(tag);
        }
        is_new
    }
}

#[derive(Clone)]
pub struct History {
    /// This holds about the last million pairs.
    pub(super) pairs: RecentHashes,
    /// This holds about the last half million phrases, of both sides together.
    pub(super) phrases: RecentHashes,
    /// This counts, by the hash of a site, its pairs that counted in full.
    pub(super) sites: Vec<u32>,
}

impl Default for History {
    fn default() -> Self {
        History {
            pairs: RecentHashes(vec![0; 1 << 18]),
            phrases: RecentHashes(vec![0; 1 << 17]),
            sites: vec![0; SITE_SLOTS],
        }
    }
}

impl History {
    /// Remembers a pair, and returns for each side a bit for each word that is in no phrase met before.
    /// Returns `None` for a pair that was met before, or is mostly made of such phrases.
    pub fn new_words(&mut self, training_pair: &TrainingPair) -> Option<[u64; 2]> {
        let [first, second] = training_pair.stems.each_ref().map(|stems| stems.as_flattened());
        if !self.pairs.insert(xxh3_64_with_seed(second, xxh3_64(first))) {
            return None;
        }
        let new_words = [0, 1].map(|side| {
            let stems = &training_pair.stems[side];
            let length = stems.len().min(PHRASE_WORDS);
            let mut new_words = u64::MAX >> (64 - stems.len());
            for (start, phrase) in stems.windows(length).enumerate() {
                if !self.phrases.insert(xxh3_64_with_seed(phrase.as_flattened(), side as u64)) {
                    new_words &= !(((1 << length) - 1) << start);
                }
            }
            new_words
        });
        let is_a_third_new =
            |side: usize| 3 * new_words[side].count_ones() as usize >= training_pair.stems[side].len();
        (0..2).all(is_a_third_new).then_some(new_words)
    }

    /// Whether a training pair from `site` counts in full, when there have been `full_pairs` that did.
    pub fn admits_in_full(&mut self, site: &str, full_pairs: u64) -> bool {
        if site.is_empty() {
            return true;
        }
        let site_pairs = &mut self.sites[xxh3_64(site.as_bytes()) as usize % SITE_SLOTS];
        let is_admitted = u64::from(*site_pairs) < PAIRS_PER_SITE.max(full_pairs / 5);
        *site_pairs = site_pairs.saturating_add(u32::from(is_admitted));
        is_admitted
    }

    /// Whether tables that were read from a snapshot can be used.
    pub fn has_valid_sizes(&self) -> bool {
        !self.pairs.0.is_empty() && !self.phrases.0.is_empty() && self.sites.len() == SITE_SLOTS
    }
}
