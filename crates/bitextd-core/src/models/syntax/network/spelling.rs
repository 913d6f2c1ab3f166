//! A word's input to the network: the sum of a row for the word, rows for its first, last and second
//! characters, and one for its shape. A word that the model lacks still has the others.

use std::cell::RefCell;
use std::num::NonZeroU64;
use std::ops::Range;

use anyhow::{Result, ensure};

use super::lstm::tanh;
use super::matrix::quantise;
use crate::models::container::{Section, SectionReader};
use crate::models::sorted_hashes;
use crate::simd::{prefetch, with_avx2};
use crate::text::{TokenKind, WordKey, Words};

pub const INPUT_SIZE: usize = 96;

/// Each thread remembers the inputs of this many words.
const CACHE_SLOTS: usize = 1 << 14;

/// A slot holds the fingerprint of a word, and its input.
type CacheSlot = Option<(NonZeroU64, [u8; INPUT_SIZE])>;

thread_local! {
    static CACHE: RefCell<Vec<CacheSlot>> = RefCell::new(vec![None; CACHE_SLOTS]);
}

pub struct Spellings {
    keys: Section<u64>,
    scales: Section<f32>,
    rows: Section<i8>,
    /// This sets the model's words apart in the cache from those of other models.
    salt: u64,
}

impl Spellings {
    pub fn read(file: &mut SectionReader) -> Result<Self> {
        let keys = file.section()?;
        let scales = file.section()?;
        let rows = file.section()?;
        ensure!(
            scales.len() == keys.len() && rows.len() == INPUT_SIZE * keys.len(),
            "its tables differ in size"
        );
        Ok(Spellings { keys, scales, rows, salt: file.checksum })
    }

    /// Writes each word's input at the start of its row.
    pub fn look_up<const ROW: usize>(&self, words: &Words, piece: Range<usize>, rows: &mut [[u8; ROW]]) {
        let slot = |fingerprint: NonZeroU64| (fingerprint.get() >> 8) as usize % CACHE_SLOTS;
        CACHE.with_borrow_mut(|cache| {
            let prefetch_slot = |index: usize| {
                let keys = row_keys(words, index);
                let fingerprint = NonZeroU64::MIN
                    | keys.iter().flatten().fold(self.salt, |all, key| all.rotate_left(7) ^ key);
                prefetch(cache, slot(fingerprint));
                (keys, fingerprint)
            };
            // All slots are asked for before any is read, so that the waits for memory overlap.
            let prefetched: Vec<_> = piece.map(prefetch_slot).collect();
            for ((keys, fingerprint), row) in prefetched.into_iter().zip(rows) {
                let slot = &mut cache[slot(fingerprint)];
                slot.take_if(|(held, _)| *held != fingerprint);
                row[..INPUT_SIZE]
                    .copy_from_slice(&slot.get_or_insert_with(|| (fingerprint, self.input(keys))).1);
            }
        });
    }

    fn input(&self, keys: [Option<u64>; 5]) -> [u8; INPUT_SIZE] {
        let rows = self.rows.as_chunks::<INPUT_SIZE>().0;
        let found_rows =
            keys.map(|key| sorted_hashes::find(&self.keys, key?).inspect(|row| prefetch(rows, *row)));
        with_avx2(
            #[inline(always)]
            || {
                let mut sums = [0.0; INPUT_SIZE];
                let mut input = [0; INPUT_SIZE];
                for &row in found_rows.iter().flatten() {
                    let scale = self.scales[row];
                    let weights = &rows[row];
                    for index in 0..INPUT_SIZE {
                        sums[index] += scale * f32::from(weights[index]);
                    }
                }
                for index in 0..INPUT_SIZE {
                    input[index] = quantise(tanh(sums[index]));
                }
                input
            },
        )
    }
}

/// The keys of the rows that make up a word's input. The training script `student.py` makes the same ones.
fn row_keys(words: &Words, index: usize) -> [Option<u64>; 5] {
    let token = &words.tokens()[index];
    let surface = words.surface(index);
    // Folding makes 、 a comma, but it joins the items of a list and never clauses.
    let (folded, word) =
        if surface == "、" { (surface, WordKey::of(surface)) } else { (words.folded(index), token.key) };
    let length = folded.chars().take(5).count() as u32;
    let shape = match token.kind {
        TokenKind::Mark => 0,
        TokenKind::Han => length,
        TokenKind::Number => 8 + length,
        TokenKind::Word | TokenKind::Url => {
            16 + u32::from(surface.starts_with(char::is_uppercase))
                + 2 * u32::from(surface.ends_with(char::is_uppercase))
        }
    };
    let key = |slot: u64, code: u32| (slot << 32 | u64::from(code)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    [
        Some(word.0),
        folded.chars().next().map(|first| key(1, first.into())),
        folded.chars().next_back().map(|last| key(2, last.into())),
        folded.chars().nth(1).filter(|_| length > 2).map(|second| key(3, second.into())),
        Some(key(4, shape)),
    ]
}
