//! What the learner remembers of its lessons, in tables of fixed size: so that a repeat teaches
//! nothing, and one site not too much.

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::TrainingPair;

const PHRASE_WORDS: usize = 4;
const SITES: usize = 1 << 12;

/// A site may give this many lessons in full, and beyond them up to a fifth of all.
const ALLOWANCE: u64 = 1000;

/// A set of hashes that forgets the oldest: each bucket holds four tags of 16 bits, newest last.
#[derive(Clone)]
pub struct Recent(pub(super) Vec<u64>);

impl Recent {
    /// Says whether the hash is new.
    fn insert(&mut self, hash: u64) -> bool {
        let (place, tag) = ((hash >> 16) as usize % self.0.len(), (hash as u16).max(1));
        let bucket = &mut self.0[place];
        let is_new = (0..4).all(|slot| (*bucket >> (16 * slot)) as u16 != tag);
        if is_new {
            *bucket = *bucket << 16 | u64::from(tag);
        }
        is_new
    }
}

#[derive(Clone)]
pub struct Memory {
    /// About the last million.
    pub(super) pairs: Recent,
    /// About the last half million, of both sides.
    pub(super) phrases: Recent,
    /// By the hash of a site, its lessons that counted in full.
    pub(super) sites: Vec<u32>,
}

impl Default for Memory {
    fn default() -> Self {
        Memory { pairs: Recent(vec![0; 1 << 18]), phrases: Recent(vec![0; 1 << 17]), sites: vec![0; SITES] }
    }
}

impl Memory {
    /// For each side, a bit for each word that is in no phrase met before. `None` for a pair that
    /// was met before, or is mostly made of such phrases.
    pub fn fresh_words(&mut self, lesson: &TrainingPair) -> Option<[u64; 2]> {
        let [first, second] = lesson.stems.each_ref().map(|stems| stems.as_flattened());
        if !self.pairs.insert(xxh3_64_with_seed(second, xxh3_64(first))) {
            return None;
        }
        let fresh = [0, 1].map(|side| {
            let stems = &lesson.stems[side];
            let length = stems.len().min(PHRASE_WORDS);
            let mut fresh = u64::MAX >> (64 - stems.len());
            for (start, phrase) in stems.windows(length).enumerate() {
                if !self.phrases.insert(xxh3_64_with_seed(phrase.as_flattened(), side as u64)) {
                    fresh &= !(((1 << length) - 1) << start);
                }
            }
            fresh
        });
        (0..2).all(|side| 3 * fresh[side].count_ones() as usize >= lesson.stems[side].len()).then_some(fresh)
    }

    /// Whether a lesson from `site` counts in full, when there have been `lessons` that did.
    pub fn hears(&mut self, site: &str, lessons: u64) -> bool {
        if site.is_empty() {
            return true;
        }
        let given = &mut self.sites[xxh3_64(site.as_bytes()) as usize % SITES];
        let heard = u64::from(*given) < ALLOWANCE.max(lessons / 5);
        *given = given.saturating_add(u32::from(heard));
        heard
    }

    pub fn is_whole(&self) -> bool {
        !self.pairs.0.is_empty() && !self.phrases.0.is_empty() && self.sites.len() == SITES
    }
}
