//! All that has been learnt of one language pair, as flat tables, and the lexicon that it gives.

use bytemuck::{Pod, Zeroable};

use super::history::History;
use crate::language::LangPair;
use crate::models::lexicon::{Distances, Lexicon, LexiconDraft, Translation, usual_distances};
use crate::text::WordKey;

/// One pair adds at most this to any count, and the lexicon takes it off each. So whichever pair is
/// judged, the lexicon holds no more for it than the other pairs have taught.
const MAX_COUNT_PER_PAIR: f32 = 1.0;

/// What must be left of a count after that.
const MIN_REMAINING_COUNT: f32 = 0.15;

/// Added to each stem's count, so that a rare stem is not sure of its translation.
const SMOOTHING: f32 = 0.7;

/// The usual distances count as this many links, and a length ratio of 1 as this many pairs.
const PRIOR_LINKS: f64 = 2000.0;
const PRIOR_PAIRS: f64 = 5.0;

/// How often a stem of the first language has been seen to translate one of the second.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct TranslationCount {
    /// These are indices into each side's list of stems.
    pub stems: [u32; 2],
    /// In how many pairs the two are expected to translate each other.
    pub count: f32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct StemCount {
    pub key: u64,
    /// In how many pairs the stem stands.
    pub occurrences: f32,
    /// In how many of those its translation was counted.
    pub taught: f32,
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Totals {
    /// How many training pairs have been learnt from.
    pub pairs: u64,
    /// How many of them did not come from a site beyond its share. They alone give the lengths and
    /// distances below.
    pub full_pairs: u64,
    /// For each side, how often its stems have been met.
    pub words: [f64; 2],
    /// This sums, over the measured pairs, the log of the second side's width over the first's.
    pub log_ratio_sum: f64,
    pub measured_pairs: f64,
    /// Links are counted by the share of a sentence that their words stand apart.
    pub links_by_distance: [f64; 32],
}

impl Totals {
    /// Returns the distances that have been measured, blended with the usual ones.
    pub fn distances(&self) -> Distances {
        let usual = usual_distances();
        let links = self.links_by_distance.iter().sum::<f64>();
        std::array::from_fn(|n| {
            // This is the share of all word pairs that stand so far apart.
            let by_chance = (63 - 2 * n) as f64 / 1024.0;
            let likelihood_ratio = self.links_by_distance[n] / by_chance + PRIOR_LINKS * f64::from(usual[n]);
            (likelihood_ratio / (links + PRIOR_LINKS)).clamp(0.1, 6.0) as f32
        })
    }
}

#[derive(Clone)]
pub struct LexiconCounts {
    pub langs: LangPair,
    pub(super) stems: [Vec<StemCount>; 2],
    /// They are sorted by their stems.
    pub(super) translations: Vec<TranslationCount>,
    pub(super) totals: Totals,
    pub(super) history: History,
}

impl LexiconCounts {
    /// Says how many training pairs have been learnt from.
    pub fn training_pair_count(&self) -> u64 {
        self.totals.pairs
    }

    /// Returns what has been learnt, laid over `base` if there is one, or `None` if that is nothing at
    /// all.
    pub fn lexicon(&self, base: Option<&Lexicon>) -> Option<Lexicon> {
        let learnt = self.draft().into_lexicon();
        let lexicon = match base {
            Some(base) => base.merged_with(&learnt),
            None => Some(learnt).filter(|_| self.training_pair_count() > 0)?,
        };
        Some(Lexicon::read(lexicon.write().into()).expect("a lexicon reads back"))
    }

    fn draft(&self) -> LexiconDraft {
        let frequent = || {
            self.translations
                .iter()
                .filter(|counted| counted.count >= MAX_COUNT_PER_PAIR + MIN_REMAINING_COUNT)
        };
        let mut linked_counts = self.stems.each_ref().map(|stems| vec![0.0f32; stems.len()]);
        for counted in frequent() {
            for (linked_counts, stem) in linked_counts.iter_mut().zip(counted.stems) {
                linked_counts[stem as usize] += counted.count - MAX_COUNT_PER_PAIR;
            }
        }
        let translation = |counted: &TranslationCount| {
            let probability_given = |side: usize| {
                let stem = counted.stems[side] as usize;
                // A stem that is mostly linked to nothing is not sure of the little that it has.
                let total =
                    linked_counts[side][stem].max(0.5 * (self.stems[side][stem].taught - MAX_COUNT_PER_PAIR));
                (counted.count - MAX_COUNT_PER_PAIR) / (total + SMOOTHING)
            };
            Translation { stems: counted.stems, probabilities: [probability_given(1), probability_given(0)] }
        };
        let stems = [0, 1].map(|side| {
            // Counts are damped, because in little text a word that was met twice would pass for a common one.
            let frequency = |count: f32| {
                (count - MAX_COUNT_PER_PAIR).max(0.0).powi(2)
                    / (count + 10.0)
                    / self.totals.words[side] as f32
            };
            self.stems[side].iter().map(|stem| (WordKey(stem.key), frequency(stem.occurrences))).collect()
        });
        LexiconDraft {
            langs: self.langs,
            stems,
            translations: frequent().map(translation).collect(),
            length_ratio: (self.totals.log_ratio_sum / (self.totals.measured_pairs + PRIOR_PAIRS)).exp()
                as f32,
            distances: self.totals.distances(),
        }
    }
}
