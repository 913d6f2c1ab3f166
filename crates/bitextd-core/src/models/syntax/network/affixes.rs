//! A word's input to a network of format 2 or 4: a row for its shape, plus one for the word itself. In place
//! of a word that has none come the rows of its longest known beginning and ending, its first letter,
//! and its last one, two and three. The training script `spelling_clues.py` makes the same keys.

use anyhow::{Result, ensure};
use hashbrown::HashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::lstm::tanh;
use super::matrix::quantise;
use super::row::{Input, MAX_INPUT_SIZE};
use crate::models::container::{Section, SectionReader};
use crate::simd::with_avx2;
use crate::text::{characters, fold_char};

pub const INPUT_SIZE: usize = 48;
/// A weight has four bits. The first half of a row is in the low bits of its bytes.
const ROW_BYTES: usize = INPUT_SIZE / 2;
/// The four bits count steps from this value, which stands for 0.
const ZERO_WEIGHT: f32 = 7.5;
/// No beginning or ending has more characters.
const LONGEST_PIECE: usize = 12;

/// What a row stands for. The number is part of the row's key.
#[derive(Clone, Copy)]
enum Slot {
    Word = 0,
    Beginning = 1,
    Ending = 2,
    FirstLetter = 3,
    LastLetters = 4,
    Shape = 5,
}

pub struct Affixes {
    row_of_key: HashMap<u32, u32>,
    /// The size of a step in each row, as a multiple of `scale_unit`.
    scales: Section<u8>,
    scale_unit: f32,
    rows: Section<u8>,
}

impl Affixes {
    pub fn read(file: &mut SectionReader) -> Result<Self> {
        let keys = file.section::<u32>()?;
        let scale_unit = file.value()?;
        let scales = file.section()?;
        let rows = file.section()?;
        ensure!(
            scales.len() == keys.len() && rows.len() == ROW_BYTES * keys.len(),
            "its tables differ in size"
        );
        let row_of_key = keys.iter().copied().zip(0..).collect();
        Ok(Affixes { row_of_key, scales, scale_unit, rows })
    }

    pub fn input(&self, surface: &str) -> Input {
        let mut found_rows = Vec::with_capacity(8);
        self.for_each_row(surface, |row| found_rows.push(row));
        with_avx2(
            #[inline(always)]
            || {
                let mut sums = [0.0; INPUT_SIZE];
                for row in found_rows {
                    let scale = f32::from(self.scales[row]) * self.scale_unit;
                    let bytes = &self.rows.as_chunks::<ROW_BYTES>().0[row];
                    for index in 0..ROW_BYTES {
                        sums[index] += scale * (f32::from(bytes[index] & 15) - ZERO_WEIGHT);
                        sums[ROW_BYTES + index] += scale * (f32::from(bytes[index] >> 4) - ZERO_WEIGHT);
                    }
                }
                let mut input = [0; MAX_INPUT_SIZE];
                for index in 0..INPUT_SIZE {
                    input[index] = quantise(tanh(sums[index]));
                }
                input
            },
        )
    }

    fn for_each_row(&self, surface: &str, mut visit: impl FnMut(usize)) {
        let find = |slot, text: &str| self.row_of_key.get(&key(slot, text.as_bytes())).copied();
        let mut visit = |row: Option<u32>| row.into_iter().for_each(|row| visit(row as usize));
        visit(self.row_of_key.get(&key(Slot::Shape, &shape(surface))).copied());

        let spelling = spelling(surface);
        if let Some(row) = find(Slot::Word, &spelling) {
            return visit(Some(row));
        }
        // Both go from the shortest to the longest.
        let beginnings = || spelling.char_indices().map(|(start, c)| &spelling[..start + c.len_utf8()]);
        let endings = || spelling.char_indices().rev().map(|(start, _)| &spelling[start..]);
        let proper_endings = endings().take(LONGEST_PIECE).filter(|ending| ending.len() < spelling.len());
        visit(beginnings().take(LONGEST_PIECE).filter_map(|text| find(Slot::Beginning, text)).last());
        visit(proper_endings.filter_map(|text| find(Slot::Ending, text)).last());
        visit(beginnings().next().and_then(|letter| find(Slot::FirstLetter, letter)));
        for letters in endings().take(3) {
            visit(find(Slot::LastLetters, letters));
        }
    }
}

/// The slot cannot be the hash's seed: with seeds so close, short texts get each other's hashes.
fn key(slot: Slot, text: &[u8]) -> u32 {
    (xxh3_64(text) as u32).wrapping_add(slot as u32)
}

/// The word in lower case, with 0 for every digit and with folded marks. Japanese keeps its own characters.
fn spelling(surface: &str) -> String {
    let spell = |c: char| match c {
        _ if characters::is_numeric(c) => '0',
        _ if characters::is_alphabetic(c) => characters::to_lowercase(c),
        _ => fold_char(c),
    };
    let mut spelling = String::with_capacity(surface.len());
    spelling.extend(surface.chars().map(spell));
    spelling
}

/// Whether the first and the last character are capitals, and whether there is a letter and a digit.
fn shape(surface: &str) -> [u8; 4] {
    let facts = [
        surface.starts_with(characters::is_uppercase),
        surface.ends_with(characters::is_uppercase),
        surface.contains(characters::is_alphabetic),
        surface.contains(characters::is_numeric),
    ];
    facts.map(|fact| if fact { b'y' } else { b'n' })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::container::SectionWriter;
    use crate::models::syntax::network::FORMAT;

    const CLUES: [(Slot, &str); 11] = [
        (Slot::Shape, "ynyn"),
        (Slot::Word, "дом"),
        (Slot::Word, "00"),
        (Slot::Word, "\""),
        (Slot::Beginning, "до"),
        (Slot::Beginning, "домик"),
        (Slot::Ending, "ми"),
        (Slot::Ending, "ами"),
        (Slot::FirstLetter, "д"),
        (Slot::LastLetters, "и"),
        (Slot::LastLetters, "ами"),
    ];

    fn read(rows: &[u8]) -> Result<Affixes> {
        let keys = CLUES.map(|(slot, text)| key(slot, text.as_bytes()));
        let file = SectionWriter::default()
            .section(&keys)
            .section(&[0.05f32])
            .section(&[1u8; CLUES.len()])
            .section(rows)
            .finish(&FORMAT);
        Affixes::read(&mut SectionReader::new(file.into(), &FORMAT)?)
    }

    fn clues_of(word: &str) -> Vec<&'static str> {
        let mut found = Vec::new();
        read(&[0; CLUES.len() * ROW_BYTES]).unwrap().for_each_row(word, |row| found.push(CLUES[row].1));
        found
    }

    #[test]
    fn a_known_word_has_its_shape_and_its_own_row() {
        assert_eq!(clues_of("Дом"), ["ynyn", "дом"]);
        assert_eq!(clues_of("४२"), ["00"]);
        assert_eq!(clues_of("«"), ["\""]);
    }

    #[test]
    fn an_unknown_word_has_its_longest_pieces_and_its_letters() {
        assert_eq!(clues_of("домиками"), ["домик", "ами", "д", "и", "ами"]);
        assert_eq!(clues_of("домик"), ["домик", "д"]);
    }

    #[test]
    fn an_ending_is_never_the_whole_word() {
        assert_eq!(clues_of("ами"), ["ми", "и", "ами"]);
    }

    #[test]
    fn neighbouring_letters_in_different_slots_have_different_keys() {
        let slots = [Slot::Word, Slot::Beginning, Slot::Ending, Slot::FirstLetter, Slot::LastLetters];
        let keys_of = |letter: char| slots.map(|slot| key(slot, letter.to_string().as_bytes()));
        let keys: std::collections::HashSet<u32> = ('a'..='z').flat_map(keys_of).collect();
        assert_eq!(keys.len(), 26 * slots.len());
    }

    #[test]
    fn tables_that_differ_in_size_are_refused() {
        assert!(read(&[0; ROW_BYTES]).is_err());
    }
}
