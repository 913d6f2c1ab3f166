//! From the hash of a phrase pair to who holds it. Most phrase pairs are seen once, so this table is
//! most of the graph's memory: it takes 12 bytes an entry and grows in small steps.
//!
//! Nothing is ever deleted. A shard that is full is rebuilt without its dead entries.

use super::prefetch;

const SHARD_BITS: u32 = 8;
const EMPTY: u8 = 0;
const SHARED: u8 = u8::MAX;

#[derive(Clone, Copy)]
pub enum Holder {
    /// One pair has it, so many times. `pair` is the low half of its number.
    Once { pair: u32, times: u8 },
    /// The index of its vertex.
    Shared(u32),
}

impl Holder {
    pub fn once(pair: u64, times: usize) -> Self {
        Holder::Once { pair: pair as u32, times: times.min(usize::from(SHARED - 1)) as u8 }
    }
}

/// The shard stands for the hash's first byte, which leaves a byte of `tag` for `times`.
#[derive(Clone, Copy, Default)]
#[repr(C, packed(4))]
struct Slot {
    tag: u64,
    value: u32,
}

impl Slot {
    fn holder(self) -> Option<Holder> {
        match self.tag as u8 {
            EMPTY => None,
            SHARED => Some(Holder::Shared(self.value)),
            times => Some(Holder::Once { pair: self.value, times }),
        }
    }

    fn key(self) -> u64 {
        self.tag >> SHARD_BITS << SHARD_BITS
    }
}

/// Linear probing, with the keys in rising order of place, so that a rebuild runs through memory once.
#[derive(Clone)]
struct Shard {
    slots: Box<[Slot]>,
    used: usize,
}

impl Shard {
    fn home(&self, key: u64) -> usize {
        ((u128::from(key) * self.slots.len() as u128) >> 64) as usize
    }

    /// Where the key is, or else where it goes.
    fn place(&self, key: u64) -> usize {
        let mut at = self.home(key);
        while self.slots[at].tag as u8 != EMPTY && self.slots[at].key() != key {
            at = if at + 1 == self.slots.len() { 0 } else { at + 1 };
        }
        at
    }

    /// `slack` is the share of free slots to used ones, in 1024ths.
    #[cold]
    fn rebuild(&mut self, slack: usize, mut is_alive: impl FnMut(Holder) -> bool) {
        let mut old = std::mem::take(&mut self.slots);
        self.used = 0;
        for at in 0..old.len() {
            let slot = old[at];
            old[self.used] = slot;
            self.used += usize::from(slot.holder().is_some_and(&mut is_alive));
        }
        self.slots = vec![Slot::default(); self.used + self.used * slack / 1024 + 8].into();
        for &slot in &old[..self.used] {
            self.slots[self.place(slot.key())] = slot;
        }
    }
}

pub struct PhraseTable {
    shards: Vec<Shard>,
}

/// The place of one hash, found once for reading and writing.
pub struct Entry<'a> {
    shard: &'a mut Shard,
    key: u64,
    at: usize,
}

impl Entry<'_> {
    pub fn holder(&self) -> Option<Holder> {
        self.shard.slots[self.at].holder()
    }

    pub fn set(self, holder: Holder) {
        self.shard.used += usize::from(self.holder().is_none());
        let (times, value) = match holder {
            Holder::Once { pair, times } => (times, pair),
            Holder::Shared(vertex) => (SHARED, vertex),
        };
        self.shard.slots[self.at] = Slot { tag: self.key | u64::from(times), value };
    }
}

fn split(hash: u64) -> (usize, u64) {
    ((hash >> (64 - SHARD_BITS)) as usize, hash << SHARD_BITS)
}

impl PhraseTable {
    pub fn new() -> Self {
        PhraseTable { shards: vec![Shard { slots: [Slot::default()].into(), used: 0 }; 1 << SHARD_BITS] }
    }

    /// The holder may be dead.
    pub fn get(&self, hash: u64) -> Option<Holder> {
        let (shard, key) = split(hash);
        let shard = &self.shards[shard];
        shard.slots[shard.place(key)].holder()
    }

    /// If room has to be made, `is_alive` is asked once about each holder in the shard.
    pub fn entry(&mut self, hash: u64, is_alive: impl FnMut(Holder) -> bool) -> Entry<'_> {
        let (index, key) = split(hash);
        let shard = &mut self.shards[index];
        if (shard.used + 1) * 5 > shard.slots.len() * 4 {
            // Shards grow by different steps, or all would be at their emptiest at once.
            shard.rebuild(640 + index, is_alive);
        }
        Entry { at: shard.place(key), shard, key }
    }

    pub fn prefetch(&self, hashes: impl Iterator<Item = u64>) {
        for (shard, key) in hashes.map(split) {
            let shard = &self.shards[shard];
            let home = shard.home(key);
            prefetch(&shard.slots, home);
            prefetch(&shard.slots, home + 3);
        }
    }

    pub fn bytes(&self) -> usize {
        self.shards.iter().map(|shard| size_of_val(&*shard.slots)).sum()
    }
}
