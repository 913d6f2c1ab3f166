//! A thread's memory of what it has worked out for the words that it has met.
//!
//! Entries lie in the order of their first use, so those of common words are close together, and memory is
//! taken only as words come. A full cache starts afresh.

use crate::simd::prefetch;

/// A slot holds the number of an entry in its low bits, and the rest of that entry's tag.
const NUMBER_BITS: u32 = 17;
const NUMBER_MASK: u64 = (1 << NUMBER_BITS) - 1;
const SLOT_COUNT: usize = 1 << NUMBER_BITS;
const EMPTY_SLOT: u64 = NUMBER_MASK;
const MAX_ENTRIES: usize = SLOT_COUNT / 4 * 3;
/// So many words are asked for before any is read, so that the waits for memory overlap.
const WORDS_IN_FLIGHT: usize = 64;

pub struct WordCache<T> {
    slots: Vec<u64>,
    entries: Vec<T>,
}

impl<T> WordCache<T> {
    pub fn new() -> Self {
        WordCache { slots: vec![EMPTY_SLOT; SLOT_COUNT], entries: Vec::with_capacity(MAX_ENTRIES) }
    }

    /// Shows `visit` each word with its entry, in order. A word comes with its tag, a hash that must depend
    /// on all that `make_entry` reads, except what `visit` brings up to date.
    pub fn look_up<Word>(
        &mut self,
        words: &[(Word, u64)],
        make_entry: impl Fn(&Word) -> T,
        mut visit: impl FnMut(&Word, &mut T),
    ) {
        for words in words.chunks(WORDS_IN_FLIGHT) {
            if self.entries.len() + words.len() > MAX_ENTRIES {
                self.slots.fill(EMPTY_SLOT);
                self.entries.clear();
            }
            for (_, tag) in words {
                prefetch(&self.slots, first_slot(*tag));
            }
            let mut numbers = [0; WORDS_IN_FLIGHT];
            for (number, (word, tag)) in numbers.iter_mut().zip(words) {
                *number = self.find_or_add(*tag, || make_entry(word));
                prefetch(&self.entries, *number);
            }
            for (number, (word, _)) in numbers.into_iter().zip(words) {
                visit(word, &mut self.entries[number]);
            }
        }
    }

    #[inline]
    fn find_or_add(&mut self, tag: u64, make_entry: impl FnOnce() -> T) -> usize {
        let mut index = first_slot(tag);
        while self.slots[index] != EMPTY_SLOT {
            if (self.slots[index] ^ tag) >> NUMBER_BITS == 0 {
                return (self.slots[index] & NUMBER_MASK) as usize;
            }
            index = (index + 1) % SLOT_COUNT;
        }
        let number = self.entries.len();
        self.entries.push(make_entry());
        self.slots[index] = tag & !NUMBER_MASK | number as u64;
        number
    }
}

fn first_slot(tag: u64) -> usize {
    (tag & NUMBER_MASK) as usize
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use xxhash_rust::xxh3::xxh3_64;

    use super::*;

    /// Checks that each word gets its own entry, and counts the entries that had to be made.
    fn entries_made(cache: &mut WordCache<usize>, words: impl Iterator<Item = usize>) -> usize {
        let tagged = Vec::from_iter(words.map(|word| (word, xxh3_64(&word.to_le_bytes()))));
        let made = Cell::new(0);
        let make_entry = |word: &usize| {
            made.set(made.get() + 1);
            3 * word
        };
        let mut found = Vec::new();
        cache.look_up(&tagged, make_entry, |_, entry| found.push(*entry));
        assert!(found.into_iter().eq(tagged.iter().map(|(word, _)| 3 * word)));
        made.get()
    }

    #[test]
    fn a_word_is_worked_out_once_until_the_cache_is_full() {
        let cache = &mut WordCache::new();
        assert_eq!(entries_made(cache, (0..1000).chain(0..1000)), 1000);
        assert_eq!(entries_made(cache, 0..2 * MAX_ENTRIES), 2 * MAX_ENTRIES - 1000);
        assert_eq!(entries_made(cache, 0..1000), 1000);
        assert!(cache.entries.len() <= MAX_ENTRIES);
    }
}
