//! Caps on how many live pairs share a sentence or a template. A pair takes its places under the caps
//! when it is kept, and gives them up when it retires or is withdrawn.

use hashbrown::hash_map::Entry;
use hashbrown::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

use super::settings::Settings;
use crate::record::Reason;
use crate::score::{CapKey, CapKeys};

/// The keys under which a live pair is counted: those of its two sentences, and that of one frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct CapPlaces([CapKey; 3]);

impl CapPlaces {
    /// This stands where a pair takes no place.
    const NONE: CapKey = 0;

    /// Gives the places that a pair would take, and the reason if a cap leaves no room for it.
    /// `count_of` says how many live pairs a key has.
    pub fn find(
        keys: &CapKeys,
        settings: &Settings,
        count_of: impl Fn(CapKey) -> u32,
    ) -> (CapPlaces, Option<Reason>) {
        let sentence_counts = keys.sentences.map(&count_of);
        let mut places = CapPlaces::default();
        let mut refusal = None;
        // A further translation of a sentence is a rival, and no new use of that sentence's template.
        if settings.max_per_template > 0 && sentence_counts[0] == 0 {
            // Of equal counts the last one wins, so the guess goes last.
            let counted_frames = keys.frames.iter().rev().map(|&frame| (frame, count_of(frame)));
            if let Some((fullest_frame, count)) = counted_frames.max_by_key(|(_, count)| *count) {
                places.0[2] = fullest_frame;
                refusal = (count >= settings.max_per_template).then_some(Reason::Template);
            }
        }
        places.0[..2].copy_from_slice(&keys.sentences);
        let is_full = |count: &u32| settings.max_per_sentence > 0 && *count >= settings.max_per_sentence;
        (places, refusal.or(sentence_counts.iter().any(is_full).then_some(Reason::Rival)))
    }

    pub fn keys(self) -> impl Iterator<Item = CapKey> {
        self.0.into_iter().filter(|key| *key != Self::NONE)
    }
}

/// How many live pairs of one language pair each key has. Most keys have one, and take no room for a count.
#[derive(Default)]
pub struct CapCounts {
    keys: HashSet<CapKey>,
    /// The number of pairs beyond the first.
    repeats: HashMap<CapKey, u32>,
}

impl CapCounts {
    pub fn take(&mut self, places: CapPlaces) {
        for key in places.keys() {
            if !self.keys.insert(key) {
                *self.repeats.entry(key).or_default() += 1;
            }
        }
    }

    pub fn give_up(&mut self, places: CapPlaces) {
        for key in places.keys() {
            match self.repeats.entry(key) {
                Entry::Occupied(mut repeats) if *repeats.get() > 1 => *repeats.get_mut() -= 1,
                Entry::Occupied(repeats) => _ = repeats.remove(),
                Entry::Vacant(_) => _ = self.keys.remove(&key),
            }
        }
    }

    fn count(&self, key: CapKey) -> u32 {
        if self.keys.contains(&key) { 1 + self.repeats.get(&key).copied().unwrap_or(0) } else { 0 }
    }

    pub fn draft(&self) -> CapCountsDraft<'_> {
        CapCountsDraft { committed: self, changed_counts: HashMap::new() }
    }

    pub fn bytes(&self) -> usize {
        self.keys.allocation_size() + self.repeats.allocation_size()
    }
}

/// [`CapCounts`] as they would be after some changes. A plan works on these, since it may never be committed.
pub struct CapCountsDraft<'a> {
    committed: &'a CapCounts,
    changed_counts: HashMap<CapKey, u32>,
}

impl CapCountsDraft<'_> {
    pub fn find_places(&self, keys: &CapKeys, settings: &Settings) -> (CapPlaces, Option<Reason>) {
        CapPlaces::find(keys, settings, |key| self.count(key))
    }

    pub fn take(&mut self, places: CapPlaces) {
        for key in places.keys() {
            self.changed_counts.insert(key, self.count(key) + 1);
        }
    }

    pub fn give_up(&mut self, places: CapPlaces) {
        for key in places.keys() {
            self.changed_counts.insert(key, self.count(key).saturating_sub(1));
        }
    }

    fn count(&self, key: CapKey) -> u32 {
        self.changed_counts.get(&key).copied().unwrap_or_else(|| self.committed.count(key))
    }
}
