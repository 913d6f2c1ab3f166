//! From the hash of a phrase pair to who holds it. Most phrase pairs are seen once, so this table is
//! most of the graph's memory: it takes 12 bytes an entry and grows in small steps.
//!
//! Nothing is ever deleted. A shard that is full is rebuilt without its dead entries.

use crate::simd::prefetch;

/// This many high bits of a hash choose its shard.
const SHARD_BITS: u32 = 8;
/// The low byte of a slot that is not in use.
const EMPTY_MARK: u8 = 0;
/// The low byte of a slot that leads to a phrase vertex. Any other value is a count of occurrences.
const SEVERAL_MARK: u8 = u8::MAX;

#[derive(Clone, Copy)]
pub enum HeldBy {
    /// One sentence pair has held the phrase pair. `short_number` is the low half of its number.
    OnePair { short_number: u32, occurrences: u8 },
    /// The phrase pair has a vertex.
    Several { phrase_index: u32 },
}

impl HeldBy {
    pub fn one_pair(number: u64, occurrences: usize) -> Self {
        let occurrences = occurrences.min(usize::from(SEVERAL_MARK - 1)) as u8;
        HeldBy::OnePair { short_number: number as u32, occurrences }
    }
}

#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
struct Slot {
    /// The shard stands for the hash's first byte, which leaves the low byte here for a mark.
    key_and_mark: u64,
    /// A short number or a phrase index, as the mark says.
    value: u32,
}

impl Slot {
    fn key(self) -> u64 {
        self.key_and_mark >> SHARD_BITS << SHARD_BITS
    }

    fn mark(self) -> u8 {
        self.key_and_mark as u8
    }

    fn held_by(self) -> Option<HeldBy> {
        match self.mark() {
            EMPTY_MARK => None,
            SEVERAL_MARK => Some(HeldBy::Several { phrase_index: self.value }),
            occurrences => Some(HeldBy::OnePair { short_number: self.value, occurrences }),
        }
    }
}

/// A hash table with linear probing. A greater key starts its probe at a later slot, so that a rebuild
/// runs through memory once.
#[derive(Clone)]
struct Shard {
    slots: Box<[Slot]>,
    used_slots: usize,
}

impl Shard {
    fn probe_start(&self, key: u64) -> usize {
        ((u128::from(key) * self.slots.len() as u128) >> 64) as usize
    }

    /// The index of the slot that has the key, or else of the empty one where it goes.
    fn probe(&self, key: u64) -> usize {
        let mut index = self.probe_start(key);
        while self.slots[index].mark() != EMPTY_MARK && self.slots[index].key() != key {
            index = if index + 1 == self.slots.len() { 0 } else { index + 1 };
        }
        index
    }

    /// Whether one more entry would fill over four fifths of the slots.
    fn is_full(&self) -> bool {
        (self.used_slots + 1) * 5 > self.slots.len() * 4
    }

    #[cold]
    fn rebuild(&mut self, free_slots_per_1024_used: usize, mut is_alive: impl FnMut(HeldBy) -> bool) {
        // The living entries are first moved to the front, to count them.
        let mut old_slots = std::mem::take(&mut self.slots);
        self.used_slots = 0;
        for index in 0..old_slots.len() {
            let slot = old_slots[index];
            old_slots[self.used_slots] = slot;
            self.used_slots += usize::from(slot.held_by().is_some_and(&mut is_alive));
        }
        let free_slots = self.used_slots * free_slots_per_1024_used / 1024 + 8;
        self.slots = vec![Slot::default(); self.used_slots + free_slots].into();
        for &slot in &old_slots[..self.used_slots] {
            self.slots[self.probe(slot.key())] = slot;
        }
    }
}

/// The slot of one hash, found once for both reading and writing.
pub struct PhraseEntry<'a> {
    shard: &'a mut Shard,
    key: u64,
    slot_index: usize,
}

impl PhraseEntry<'_> {
    pub fn held_by(&self) -> Option<HeldBy> {
        self.shard.slots[self.slot_index].held_by()
    }

    pub fn set(self, held_by: HeldBy) {
        self.shard.used_slots += usize::from(self.held_by().is_none());
        let (mark, value) = match held_by {
            HeldBy::OnePair { short_number, occurrences } => (occurrences, short_number),
            HeldBy::Several { phrase_index } => (SEVERAL_MARK, phrase_index),
        };
        self.shard.slots[self.slot_index] = Slot { key_and_mark: self.key | u64::from(mark), value };
    }
}

fn shard_index_and_key(hash: u64) -> (usize, u64) {
    ((hash >> (64 - SHARD_BITS)) as usize, hash << SHARD_BITS)
}

pub struct PhraseTable {
    shards: Vec<Shard>,
}

impl PhraseTable {
    pub fn new() -> Self {
        let empty_shard = Shard { slots: [Slot::default()].into(), used_slots: 0 };
        PhraseTable { shards: vec![empty_shard; 1 << SHARD_BITS] }
    }

    /// The pairs that the answer stands for may have left the graph since.
    pub fn get(&self, hash: u64) -> Option<HeldBy> {
        let (shard_index, key) = shard_index_and_key(hash);
        let shard = &self.shards[shard_index];
        shard.slots[shard.probe(key)].held_by()
    }

    /// If room has to be made, `is_alive` is asked once about each entry in the shard.
    pub fn entry(&mut self, hash: u64, is_alive: impl FnMut(HeldBy) -> bool) -> PhraseEntry<'_> {
        let (shard_index, key) = shard_index_and_key(hash);
        let shard = &mut self.shards[shard_index];
        if shard.is_full() {
            // Shards grow by different steps, or all would be at their emptiest at once.
            shard.rebuild(640 + shard_index, is_alive);
        }
        PhraseEntry { slot_index: shard.probe(key), shard, key }
    }

    pub fn prefetch(&self, hashes: impl Iterator<Item = u64>) {
        for (shard_index, key) in hashes.map(shard_index_and_key) {
            let shard = &self.shards[shard_index];
            let probe_start = shard.probe_start(key);
            // A probe often runs on into the next cache line.
            prefetch(&shard.slots, probe_start);
            prefetch(&shard.slots, probe_start + 3);
        }
    }

    pub fn bytes(&self) -> usize {
        self.shards.iter().map(|shard| size_of_val(&*shard.slots)).sum()
    }
}
