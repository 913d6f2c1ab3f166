//! Translation probabilities between stems, in both directions, and their file.

use std::sync::{Arc, LazyLock};

use anyhow::{Result, ensure};
use bytemuck::{Pod, Zeroable};

use crate::language::LangPair;
use crate::models::analyser::Analyser;
use crate::models::container::{Format, Section, SectionReader, SectionWriter};
use crate::models::sorted_hashes::SortedHashes;
use crate::models::store::{Model, Store};
use crate::simd::prefetch;
use crate::text::WordKey;

/// Version 2 ends in the rules of an analyser. A lexicon with none is written as version 1.
const FORMAT: Format = Format { magic: b"BTXDLEXI", name: "lexicon", version: 2 };

/// An [`Entry`] has 18 bits for a stem of the second language.
pub(super) const MOST_SECOND_STEMS: usize = 1 << 18;

/// Probabilities are stored as steps down from 1, of this size in nats.
const NATS_PER_STEP: f32 = 0.08;
/// An entry has seven bits for each probability. With all of them set, the probability is 0.
const MOST_STEPS: u32 = 127;
const FORWARD_SHIFT: u32 = 7;
const STEM_SHIFT: u32 = 14;

/// The probability for each number of steps.
static PROBABILITIES: LazyLock<[f32; 128]> = LazyLock::new(|| {
    std::array::from_fn(|steps| {
        if steps == MOST_STEPS as usize { 0.0 } else { (-NATS_PER_STEP * steps as f32).exp() }
    })
});

/// The position mapping. Two words stand some share of a sentence apart. For each such distance, this
/// holds how much likelier it is for a word and its translation than for any two words.
pub type Distances = [f32; 32];

/// The position mapping for a language pair of which nothing is known.
pub fn usual_distances() -> &'static Distances {
    static USUAL: LazyLock<Distances> =
        LazyLock::new(|| std::array::from_fn(|distance| 0.15 + 3.5 * (-0.25 * distance as f32).exp()));
    &USUAL
}

/// One of the two languages of a pair. The variants' names are hashed into the names of models.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    First,
    Second,
}

/// A stem of the second language, and how it and a row's stem translate each other.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct LexiconEntry(u32);

impl LexiconEntry {
    pub(super) fn new(stem: u32, forward: f32, backward: f32) -> Self {
        let steps = |probability: f32| {
            (-probability.ln() / NATS_PER_STEP).round().clamp(0.0, MOST_STEPS as f32) as u32
        };
        LexiconEntry(stem << STEM_SHIFT | steps(forward) << FORWARD_SHIFT | steps(backward))
    }

    /// The same probabilities, for another stem.
    pub(super) fn with_stem(self, stem: u32) -> Self {
        LexiconEntry(stem << STEM_SHIFT | self.0 & ((1 << STEM_SHIFT) - 1))
    }

    /// In each direction, the higher of the two entries' probabilities.
    pub(super) fn likelier(self, other: LexiconEntry) -> Self {
        let fewer_steps = |field: u32| (self.0 & field).min(other.0 & field);
        LexiconEntry(
            self.stem() << STEM_SHIFT | fewer_steps(MOST_STEPS << FORWARD_SHIFT) | fewer_steps(MOST_STEPS),
        )
    }

    pub fn stem(self) -> u32 {
        self.0 >> STEM_SHIFT
    }

    /// P(second | first).
    pub fn forward(self) -> f32 {
        PROBABILITIES[(self.0 >> FORWARD_SHIFT & MOST_STEPS) as usize]
    }

    /// P(first | second).
    pub fn backward(self) -> f32 {
        PROBABILITIES[(self.0 & MOST_STEPS) as usize]
    }
}

/// How a Chinese character is read, in toneless pinyin padded with zeros.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct PinyinReading {
    pub character: u32,
    pub syllable: [u8; 8],
}

#[derive(Clone)]
pub struct Lexicon {
    pub langs: LangPair,
    /// What made the first side's stems. All other stems are those of the language's profile: the second
    /// side's, those of a lexicon with no analyser, and those that were learnt and laid over this one.
    pub analyser: Option<Arc<Analyser>>,
    /// For each side, the sorted hashes of its stems. A stem's place is its number.
    pub(super) stems: [SortedHashes; 2],
    /// For each side, each stem's share of the training text.
    pub(super) frequencies: [Section<f32>; 2],
    /// Where each first stem's entries start, and where the last one's end.
    pub(super) entry_starts: Section<u32>,
    pub(super) entries: Section<LexiconEntry>,
    /// The readings are sorted by character.
    pub(super) readings: Section<PinyinReading>,
    /// The second side's width for a first side of width 1.
    pub(super) length_ratio: f32,
    pub(super) distances: Distances,
    pub checksum: u64,
}

impl Model for Lexicon {
    const EXTENSION: &'static str = "lexicon";

    fn from_bytes(bytes: Section<u8>) -> Result<Self> {
        Lexicon::read(bytes)
    }
}

impl Lexicon {
    pub fn builtin(langs: LangPair) -> Option<Lexicon> {
        Store::builtin().open(&langs.to_string())
    }

    pub fn read(bytes: Section<u8>) -> Result<Self> {
        let mut file = SectionReader::new(bytes, &FORMAT)?;
        let lexicon = Lexicon {
            langs: file.text()?.parse().map_err(anyhow::Error::msg)?,
            stems: [file.section()?.into(), file.section()?.into()],
            frequencies: [file.section()?, file.section()?],
            entry_starts: file.section()?,
            entries: file.section()?,
            readings: file.section()?,
            length_ratio: file.value()?,
            distances: file.value()?,
            analyser: if file.version >= 2 { Some(Arc::new(Analyser::parse(&file.text()?)?)) } else { None },
            checksum: file.checksum,
        };
        let sizes_agree = lexicon.entry_starts.len() == lexicon.stems[0].len() + 1
            && lexicon.entry_starts.last() == Some(&(lexicon.entries.len() as u32))
            && (0..2).all(|side| lexicon.stems[side].len() == lexicon.frequencies[side].len());
        ensure!(sizes_agree, "its tables differ in size");
        Ok(lexicon)
    }

    pub fn write(&self) -> Vec<u8> {
        let mut file = SectionWriter::default();
        file.section(self.langs.to_string().as_bytes());
        file.section(&self.stems[0]).section(&self.stems[1]);
        file.section(&self.frequencies[0]).section(&self.frequencies[1]);
        file.section(&self.entry_starts).section(&self.entries).section(&self.readings);
        file.section(&[self.length_ratio]).section(&self.distances);
        match &self.analyser {
            Some(analyser) => file.section(analyser.source().as_bytes()).finish(&FORMAT),
            None => file.finish(&Format { version: 1, ..FORMAT }),
        }
    }

    /// The number of a stem, if the lexicon has it.
    pub fn stem_number(&self, side: Side, stem: WordKey) -> Option<u32> {
        self.stems[side as usize].find(stem.0).map(|index| index as u32)
    }

    /// The stem that has this number.
    pub fn stem_key(&self, side: Side, number: u32) -> WordKey {
        WordKey(self.stems[side as usize][number as usize])
    }

    /// The translations of a stem of the first language, likeliest first.
    pub fn translations(&self, stem: u32) -> &[LexiconEntry] {
        let start = self.entry_starts[stem as usize] as usize;
        let end = self.entry_starts[stem as usize + 1] as usize;
        &self.entries[start..end]
    }

    /// Starts to fetch what [`Lexicon::translations`] will give.
    pub(super) fn prefetch_translations(&self, stem: u32) {
        let start = self.entry_starts[stem as usize] as usize;
        prefetch(self.entries[start..].as_chunks::<16>().0, 0);
    }

    /// P(second | first).
    #[cfg(test)]
    pub fn probability(&self, first: WordKey, second: WordKey) -> f32 {
        let row = self.stem_number(Side::First, first);
        let second = self.stem_number(Side::Second, second);
        let entry =
            row.and_then(|row| self.translations(row).iter().find(|entry| Some(entry.stem()) == second));
        entry.map_or(0.0, |entry| entry.forward())
    }

    pub fn entry_count(&self) -> usize {
        self.entries.len()
    }

    /// The toneless pinyin of a Chinese character.
    pub(super) fn syllable(&self, character: char) -> Option<&[u8]> {
        let index =
            self.readings.binary_search_by_key(&u32::from(character), |reading| reading.character).ok()?;
        self.readings[index].syllable.split(|byte| *byte == 0).next()
    }
}
