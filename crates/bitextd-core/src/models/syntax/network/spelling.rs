//! A word's input to the network: the sum of a row for the word, rows for its first, last and second
//! characters, and one for its shape. A word that the model lacks still has the others.

use std::cell::RefCell;
use std::num::NonZeroU64;
use std::ops::Range;

use anyhow::{Result, ensure};

use super::lstm::tanh;
use super::matrix::byte;
use crate::models::container::{Reader, Section};
use crate::models::sorted_hashes;
use crate::simd::{prefetch, with_avx2};
use crate::text::{Kind, WordKey, Words};

pub const INPUT: usize = 96;

/// Words whose inputs each thread remembers.
const CACHE_SLOTS: usize = 1 << 14;

type Slot = Option<(NonZeroU64, [u8; INPUT])>;

thread_local! {
    static CACHE: RefCell<Vec<Slot>> = RefCell::new(vec![None; CACHE_SLOTS]);
}

pub struct Spellings {
    keys: Section<u64>,
    scales: Section<f32>,
    rows: Section<i8>,
    /// Sets its words apart in the cache from those of other models.
    salt: u64,
}

impl Spellings {
    pub fn read(file: &mut Reader) -> Result<Self> {
        let (keys, scales, rows) = (file.section()?, file.section()?, file.section()?);
        ensure!(scales.len() == keys.len() && rows.len() == INPUT * keys.len(), "its tables differ in size");
        Ok(Spellings { keys, scales, rows, salt: file.checksum })
    }

    /// Writes each word's input at the start of its row.
    pub fn look_up<const ROW: usize>(&self, words: &Words, piece: Range<usize>, rows: &mut [[u8; ROW]]) {
        let slot = |tag: NonZeroU64| (tag.get() >> 8) as usize % CACHE_SLOTS;
        CACHE.with_borrow_mut(|cache| {
            let announce = |n: usize| {
                let keys = keys(words, n);
                let tag = NonZeroU64::MIN
                    | keys.iter().flatten().fold(self.salt, |all, key| all.rotate_left(7) ^ key);
                prefetch(cache, slot(tag));
                (keys, tag)
            };
            for ((keys, tag), row) in piece.map(announce).collect::<Vec<_>>().into_iter().zip(rows) {
                let slot = &mut cache[slot(tag)];
                slot.take_if(|(held, _)| *held != tag);
                row[..INPUT].copy_from_slice(&slot.get_or_insert_with(|| (tag, self.input(keys))).1);
            }
        });
    }

    fn input(&self, keys: [Option<u64>; 5]) -> [u8; INPUT] {
        let rows = self.rows.as_chunks::<INPUT>().0;
        let places = keys.map(|key| sorted_hashes::find(&self.keys, key?).inspect(|at| prefetch(rows, *at)));
        with_avx2(
            #[inline(always)]
            || {
                let (mut sums, mut input) = ([0.0; INPUT], [0; INPUT]);
                for &at in places.iter().flatten() {
                    let (scale, weights) = (self.scales[at], &rows[at]);
                    for n in 0..INPUT {
                        sums[n] += scale * f32::from(weights[n]);
                    }
                }
                for n in 0..INPUT {
                    input[n] = byte(tanh(sums[n]));
                }
                input
            },
        )
    }
}

/// `scripts/chinese_parser/student.py` makes the same keys.
fn keys(words: &Words, n: usize) -> [Option<u64>; 5] {
    let (token, surface) = (&words.tokens()[n], words.surface(n));
    // Folding makes 、 a comma, but it joins the items of a list and never clauses.
    let (folded, word) =
        if surface == "、" { (surface, WordKey::of(surface)) } else { (words.folded(n), token.key) };
    let length = folded.chars().take(5).count() as u32;
    let shape = match token.kind {
        Kind::Mark => 0,
        Kind::Han => length,
        Kind::Number => 8 + length,
        Kind::Word | Kind::Url => {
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
