//! All that has been learnt of one language pair, as flat tables, and the lexicon that it gives.

use bytemuck::{Pod, Zeroable};

use super::memory::Memory;
use crate::language::LangPair;
use crate::models::lexicon::{Distances, Findings, Lexicon, Translation, usual_distances};
use crate::text::WordKey;

/// One pair adds at most this to any count, and the lexicon takes it off each. So whichever pair is
/// judged, the lexicon holds no more for it than the other pairs have taught.
const ONE_PAIR: f32 = 1.0;

/// What must be left of a count after that.
const LEAST_COUNT: f32 = 0.15;

/// Added to each stem's count, so that a rare stem is not sure of its translation.
const SMOOTHING: f32 = 0.7;

/// The usual distances count as this many links, and a length ratio of 1 as this many pairs.
const PRIOR_LINKS: f64 = 2000.0;
const PRIOR_PAIRS: f64 = 5.0;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Cell {
    /// Places in the lists of stems.
    pub stems: [u32; 2],
    /// In how many pairs the two are expected to translate each other.
    pub count: f32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Stem {
    pub key: u64,
    /// In how many pairs it stands.
    pub met: f32,
    /// In how many of those its translation was counted.
    pub taught: f32,
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Totals {
    pub lessons: u64,
    /// Those that did not come from a site beyond its share. They alone give the figures below.
    pub full_lessons: u64,
    /// For each side, how often its stems have been met.
    pub words: [f64; 2],
    /// Over the `measured` pairs, the sum of the log of the second side's width over the first's.
    pub log_ratios: f64,
    pub measured: f64,
    /// Links, by the share of a sentence that their words stand apart.
    pub links_apart: [f64; 32],
}

impl Totals {
    pub fn distances(&self) -> Distances {
        let (usual, links) = (usual_distances(), self.links_apart.iter().sum::<f64>());
        std::array::from_fn(|n| {
            // The share of all word pairs that stand so far apart.
            let by_chance = (63 - 2 * n) as f64 / 1024.0;
            let found = self.links_apart[n] / by_chance + PRIOR_LINKS * f64::from(usual[n]);
            (found / (links + PRIOR_LINKS)).clamp(0.1, 6.0) as f32
        })
    }
}

#[derive(Clone)]
pub struct LexiconCounts {
    pub langs: LangPair,
    pub(super) stems: [Vec<Stem>; 2],
    /// Sorted by their stems.
    pub(super) cells: Vec<Cell>,
    pub(super) totals: Totals,
    pub(super) memory: Memory,
}

impl LexiconCounts {
    pub fn lessons(&self) -> u64 {
        self.totals.lessons
    }

    /// What has been learnt, laid over `base` if there is one. `None` if that is nothing at all.
    pub fn lexicon(&self, base: Option<&Lexicon>) -> Option<Lexicon> {
        let learnt = self.findings().into_lexicon();
        let lexicon = match base {
            Some(base) => base.with(&learnt),
            None => Some(learnt).filter(|_| self.lessons() > 0)?,
        };
        Some(Lexicon::read(lexicon.write().into()).expect("a lexicon reads back"))
    }

    fn findings(&self) -> Findings {
        let cells = || self.cells.iter().filter(|cell| cell.count >= ONE_PAIR + LEAST_COUNT);
        let mut linked = self.stems.each_ref().map(|stems| vec![0.0f32; stems.len()]);
        for cell in cells() {
            (0..2).for_each(|side| linked[side][cell.stems[side] as usize] += cell.count - ONE_PAIR);
        }
        let translation = |cell: &Cell| {
            let probability = |given: usize| {
                let stem = cell.stems[given] as usize;
                // A stem that is mostly linked to nothing is not sure of the little that it has.
                let total = linked[given][stem].max(0.5 * (self.stems[given][stem].taught - ONE_PAIR));
                (cell.count - ONE_PAIR) / (total + SMOOTHING)
            };
            Translation { stems: cell.stems, probabilities: [probability(1), probability(0)] }
        };
        let stems = [0, 1].map(|side| {
            // In little text, a word that was met twice would pass for a common one.
            let frequency = |count: f32| {
                (count - ONE_PAIR).max(0.0).powi(2) / (count + 10.0) / self.totals.words[side] as f32
            };
            self.stems[side].iter().map(|stem| (WordKey(stem.key), frequency(stem.met))).collect()
        });
        Findings {
            langs: self.langs,
            stems,
            translations: cells().map(translation).collect(),
            length_ratio: (self.totals.log_ratios / (self.totals.measured + PRIOR_PAIRS)).exp() as f32,
            distances: self.totals.distances(),
        }
    }
}
