//! A word's input to the network: the sum of a row for the word, rows for its first, last and second
//! characters, and one for its shape. A word that the model lacks still has the others.

use std::ops::Range;

use anyhow::{Result, ensure};

use super::lstm::tanh;
use super::matrix::byte;
use crate::model_file::{self, Reader, Section};
use crate::text::{Kind, WordKey, Words};

pub const INPUT: usize = 96;

pub struct Spellings {
    keys: Section<u64>,
    scales: Section<f32>,
    rows: Section<i8>,
}

impl Spellings {
    pub fn read(file: &mut Reader) -> Result<Self> {
        let (keys, scales, rows) = (file.section()?, file.section()?, file.section()?);
        ensure!(scales.len() == keys.len() && rows.len() == INPUT * keys.len(), "its tables differ in size");
        Ok(Spellings { keys, scales, rows })
    }

    /// Writes each word's input at the start of its row.
    #[inline(always)]
    pub fn look_up<const ROW: usize>(&self, words: &Words, piece: Range<usize>, rows: &mut [[u8; ROW]]) {
        // Finding all before reading any lets the processor wait for many rows at once.
        let find = |key: Option<u64>| model_file::find(&self.keys, key?);
        let places: Vec<_> = piece.map(|n| keys(words, n).map(find)).collect();
        for (places, row) in places.iter().zip(rows) {
            let mut sums = [0.0; INPUT];
            for &at in places.iter().flatten() {
                let (scale, weights) = (self.scales[at], &self.rows.as_chunks::<INPUT>().0[at]);
                for n in 0..INPUT {
                    sums[n] += scale * f32::from(weights[n]);
                }
            }
            for n in 0..INPUT {
                row[n] = byte(tanh(sums[n]));
            }
        }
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
