//! A word's input to a network of format 1 or 3: the sum of a row for the word, rows for its first, last and
//! second characters, and one for its shape. A word that the model lacks still has the others.

use anyhow::{Result, ensure};

use super::lstm::tanh;
use super::matrix::quantise;
use super::row::Input;
use crate::models::container::{Section, SectionReader};
use crate::models::sorted_hashes::SortedHashes;
use crate::simd::{prefetch, with_avx2};
use crate::text::{TokenKind, WordKey, Words, characters};

pub const INPUT_SIZE: usize = 96;

pub struct Spellings {
    keys: SortedHashes,
    scales: Section<f32>,
    rows: Section<i8>,
}

impl Spellings {
    pub fn read(file: &mut SectionReader) -> Result<Self> {
        let keys = SortedHashes::from(file.section()?);
        let scales = file.section()?;
        let rows = file.section()?;
        ensure!(
            scales.len() == keys.len() && rows.len() == INPUT_SIZE * keys.len(),
            "its tables differ in size"
        );
        Ok(Spellings { keys, scales, rows })
    }

    pub fn input(&self, words: &Words, index: usize) -> Input {
        let rows = self.rows.as_chunks::<INPUT_SIZE>().0;
        let found_rows =
            row_keys(words, index).map(|key| self.keys.find(key?).inspect(|row| prefetch(rows, *row)));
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
            16 + u32::from(words.has_capital(index))
                + 2 * u32::from(surface.ends_with(characters::is_uppercase))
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
