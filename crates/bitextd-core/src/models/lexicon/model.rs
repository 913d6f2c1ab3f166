//! Translation probabilities between stems, in both directions, and their file.

use std::sync::LazyLock;

use anyhow::{Result, ensure};
use bytemuck::{Pod, Zeroable};

use crate::language::{Lang, LangPair};
use crate::models::container::{self, Format, Reader, Section, Writer, embedded};
use crate::text::WordKey;

const FORMAT: Format = Format { magic: b"BTXDLEXI", name: "lexicon", version: 1 };

/// An [`Entry`] has 18 bits for a stem of the second language.
pub(super) const MOST_SECOND_STEMS: usize = 1 << 18;

/// Probabilities are stored as steps down from 1, of this size in nats.
const STEP: f32 = 0.08;

static PROBABILITIES: LazyLock<[f32; 128]> = LazyLock::new(|| {
    std::array::from_fn(|steps| if steps == 127 { 0.0 } else { (-STEP * steps as f32).exp() })
});

/// Position mapping. Two words stand some share of a sentence apart; for each such distance, how
/// much likelier it is for a word and its translation than for any two words.
pub type Distances = [f32; 32];

/// For a language pair of which nothing is known.
pub fn usual_distances() -> &'static Distances {
    static USUAL: LazyLock<Distances> =
        LazyLock::new(|| std::array::from_fn(|n| 0.15 + 3.5 * (-0.25 * n as f32).exp()));
    &USUAL
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    First,
    Second,
}

/// A stem of the second language, and how it and a row's stem translate each other.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct Entry(u32);

impl Entry {
    pub(super) fn new(stem: u32, forward: f32, backward: f32) -> Self {
        let steps = |probability: f32| (-probability.ln() / STEP).round().clamp(0.0, 127.0) as u32;
        Entry(stem << 14 | steps(forward) << 7 | steps(backward))
    }

    /// The same probabilities, for another stem.
    pub(super) fn of(self, stem: u32) -> Self {
        Entry(stem << 14 | self.0 & 0x3fff)
    }

    /// In each direction, the higher of the two entries' probabilities.
    pub(super) fn likelier(self, other: Entry) -> Self {
        let fewer_steps = |field: u32| (self.0 & field).min(other.0 & field);
        Entry(self.stem() << 14 | fewer_steps(127 << 7) | fewer_steps(127))
    }

    pub fn stem(self) -> u32 {
        self.0 >> 14
    }

    /// P(second | first).
    pub fn forward(self) -> f32 {
        PROBABILITIES[(self.0 >> 7 & 127) as usize]
    }

    /// P(first | second).
    pub fn backward(self) -> f32 {
        PROBABILITIES[(self.0 & 127) as usize]
    }
}

/// How a Chinese character is read, in toneless pinyin padded with zeros.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Reading {
    pub character: u32,
    pub syllable: [u8; 8],
}

#[derive(Clone)]
pub struct Lexicon {
    pub langs: LangPair,
    /// For each side, the sorted hashes of its stems. A stem's place is its number.
    pub(super) stems: [Section<u64>; 2],
    /// For each side, each stem's share of the training text.
    pub(super) frequencies: [Section<f32>; 2],
    /// Where each first stem's entries start, and where the last one's end.
    pub(super) starts: Section<u32>,
    pub(super) entries: Section<Entry>,
    /// Sorted by character.
    pub(super) readings: Section<Reading>,
    /// The second side's width for a first side of width 1.
    pub(super) length_ratio: f32,
    pub(super) distances: Distances,
    pub checksum: u64,
}

impl Lexicon {
    pub fn builtin(langs: LangPair) -> Option<Lexicon> {
        let bytes = match (langs.first, langs.second) {
            (Lang::ZH, Lang::EN) => embedded!("zh-en.lexicon"),
            (Lang::DE, Lang::EN) => embedded!("de-en.lexicon"),
            (Lang::FR, Lang::EN) => embedded!("fr-en.lexicon"),
            _ => return None,
        };
        Some(Lexicon::read(bytes).expect("a built-in model opens"))
    }

    pub fn read(bytes: Section<u8>) -> Result<Self> {
        let mut file = Reader::new(bytes, &FORMAT)?;
        let lexicon = Lexicon {
            langs: file.text()?.parse().map_err(anyhow::Error::msg)?,
            stems: [file.section()?, file.section()?],
            frequencies: [file.section()?, file.section()?],
            starts: file.section()?,
            entries: file.section()?,
            readings: file.section()?,
            length_ratio: file.value()?,
            distances: file.value()?,
            checksum: file.checksum,
        };
        let whole = lexicon.starts.len() == lexicon.stems[0].len() + 1
            && lexicon.starts.last() == Some(&(lexicon.entries.len() as u32))
            && (0..2).all(|side| lexicon.stems[side].len() == lexicon.frequencies[side].len());
        ensure!(whole, "its tables differ in size");
        Ok(lexicon)
    }

    pub fn write(&self) -> Vec<u8> {
        let mut file = Writer::default();
        file.section(self.langs.to_string().as_bytes());
        file.section(&self.stems[0]).section(&self.stems[1]);
        file.section(&self.frequencies[0]).section(&self.frequencies[1]);
        file.section(&self.starts).section(&self.entries).section(&self.readings);
        file.section(&[self.length_ratio]).section(&self.distances).finish(&FORMAT)
    }

    pub fn number(&self, side: Side, stem: WordKey) -> Option<u32> {
        container::find(&self.stems[side as usize], stem.0).map(|at| at as u32)
    }

    /// The translations of a stem of the first language, likeliest first.
    pub fn row(&self, stem: u32) -> &[Entry] {
        &self.entries[self.starts[stem as usize] as usize..self.starts[stem as usize + 1] as usize]
    }

    /// P(second | first).
    #[cfg(test)]
    pub fn probability(&self, first: WordKey, second: WordKey) -> f32 {
        let (row, second) = (self.number(Side::First, first), self.number(Side::Second, second));
        let entry = row.and_then(|row| self.row(row).iter().find(|entry| Some(entry.stem()) == second));
        entry.map_or(0.0, |entry| entry.forward())
    }

    pub fn entry_count(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn syllable(&self, character: char) -> Option<&[u8]> {
        let at =
            self.readings.binary_search_by_key(&u32::from(character), |reading| reading.character).ok()?;
        self.readings[at].syllable.split(|byte| *byte == 0).next()
    }
}
