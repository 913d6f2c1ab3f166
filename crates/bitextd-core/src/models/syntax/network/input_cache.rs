//! Each thread's memory of the inputs that it made for recent words, whichever network they were for.

use std::cell::RefCell;
use std::num::NonZeroU64;

use crate::simd::prefetch;

pub const MAX_INPUT_SIZE: usize = 96;

/// A word's input to a network. A network with fewer inputs reads only the first ones.
pub type Input = [u8; MAX_INPUT_SIZE];

const SLOTS: usize = 1 << 14;

/// A slot holds the fingerprint of a word, and its input.
type Slot = Option<(NonZeroU64, Input)>;

thread_local! {
    static CACHE: RefCell<Vec<Slot>> = RefCell::new(vec![None; SLOTS]);
}

/// Writes each word's input at the start of its row. A word comes with its fingerprint, which must
/// depend on the model and on all that `make_input` reads.
pub fn fill_rows<Word, const ROW: usize>(
    words: impl Iterator<Item = (Word, u64)>,
    make_input: impl Fn(Word) -> Input,
    rows: &mut [[u8; ROW]],
) {
    let slot = |fingerprint: NonZeroU64| (fingerprint.get() >> 8) as usize % SLOTS;
    CACHE.with_borrow_mut(|cache| {
        let prefetch_slot = |(word, fingerprint): (Word, u64)| {
            let fingerprint = NonZeroU64::MIN | fingerprint;
            prefetch(cache, slot(fingerprint));
            (word, fingerprint)
        };
        // All slots are asked for before any is read, so that the waits for memory overlap.
        let prefetched: Vec<_> = words.map(prefetch_slot).collect();
        for ((word, fingerprint), row) in prefetched.into_iter().zip(rows) {
            let slot = &mut cache[slot(fingerprint)];
            slot.take_if(|(held, _)| *held != fingerprint);
            let (_, input) = slot.get_or_insert_with(|| (fingerprint, make_input(word)));
            row[..MAX_INPUT_SIZE].copy_from_slice(input);
        }
    });
}
