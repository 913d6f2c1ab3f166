//! Online expectation maximisation over the lessons of one language pair, in bounded memory.

use hashbrown::HashMap;

use super::counts::{Cell, Stem, Totals};
use super::estimate::{Known, apart, expect};
use super::memory::Memory;
use super::{LexiconCounts, TrainingPair};
use crate::language::LangPair;

/// A site beyond its share teaches only words that have been met in fewer pairs. So it can add to
/// the vocabulary, and cannot outvote the others.
const HARDLY_KNOWN: f32 = 20.0;

/// Shorter sides say little of usual lengths and distances.
const FEWEST_MEASURED: usize = 6;

/// When a table is full, its rarest third goes.
#[derive(Clone, Copy)]
pub struct Bounds {
    pub cells: usize,
    /// Of each side.
    pub stems: usize,
    /// When a side's counts add up to this, all are halved: so old lessons fade, and a count
    /// stays small enough to be added to.
    pub words: f64,
}

impl Default for Bounds {
    /// Each is just under a size at which a hash table would double.
    fn default() -> Self {
        Bounds { cells: 900_000, stems: 114_000, words: 4e7 }
    }
}

pub struct Learner {
    langs: LangPair,
    pub(super) bounds: Bounds,
    stems: [Vec<Stem>; 2],
    places: [HashMap<u64, u32>; 2],
    cells: HashMap<[u32; 2], f32>,
    totals: Totals,
    memory: Memory,
}

impl From<LexiconCounts> for Learner {
    fn from(LexiconCounts { langs, stems, cells, totals, memory }: LexiconCounts) -> Self {
        let places = stems.each_ref().map(|stems| stems.iter().map(|stem| stem.key).zip(0..).collect());
        let cells = cells.iter().map(|cell| (cell.stems, cell.count)).collect();
        Learner { langs, bounds: Bounds::default(), stems, places, cells, totals, memory }
    }
}

impl Learner {
    pub fn new(langs: LangPair) -> Self {
        let (stems, cells, totals, memory) = Default::default();
        LexiconCounts { langs, stems, cells, totals, memory }.into()
    }

    pub fn lessons(&self) -> u64 {
        self.totals.lessons
    }

    pub fn counts(&self) -> LexiconCounts {
        let mut cells: Vec<Cell> = self.cells.iter().map(|(&stems, &count)| Cell { stems, count }).collect();
        cells.sort_unstable_by_key(|cell| u64::from(cell.stems[0]) << 32 | u64::from(cell.stems[1]));
        let (stems, memory) = (self.stems.clone(), self.memory.clone());
        LexiconCounts { langs: self.langs, stems, cells, totals: self.totals, memory }
    }

    /// Says whether the lesson was new enough to count. `site` is empty for a pair with no URL.
    pub fn learn(&mut self, lesson: &TrainingPair, site: &str) -> bool {
        let Some(fresh) = lesson.is_sound().then(|| self.memory.fresh_words(lesson)).flatten() else {
            return false;
        };
        let in_full = self.memory.hears(site, self.totals.full_lessons);
        self.totals.lessons += 1;
        self.totals.full_lessons += u64::from(in_full);

        let words = [0, 1].map(|side| self.look_up(side, &lesson.stems[side]));
        // Only a stem's first place in the pair counts, so that no count grows by more than 1.
        let counts = |side: usize, n: usize| {
            let (word, before) = (words[side][n], &words[side][..n]);
            fresh[side] >> n & 1 == 1 && before.iter().all(|earlier| earlier.stem != word.stem)
        };
        let counted = [0, 1].map(|side| (0..words[side].len()).map(|n| counts(side, n)).collect::<Vec<_>>());
        let may_teach = |word: Known| in_full || word.count < HARDLY_KNOWN;

        let mut found = Vec::new();
        let together = |stems| self.cells.get(&stems).copied().unwrap_or(0.0);
        expect(lesson, &words, &self.totals.distances(), together, |[i, j], probability| {
            if counted[0][i] && counted[1][j] && may_teach(words[0][i]) {
                found.push(([i, j], probability));
            }
        });
        let lengths = words.each_ref().map(Vec::len);
        let is_measured = in_full && lengths.iter().all(|length| *length >= FEWEST_MEASURED);
        for ([i, j], probability) in found {
            *self.cells.entry([words[0][i].stem, words[1][j].stem]).or_default() += probability;
            if !may_teach(words[1][j]) {
                self.stems[1][words[1][j].stem as usize].taught += probability;
            }
            if is_measured && words[1][j].frequency < 2e-3 && probability > 0.3 {
                self.totals.links_apart[apart([i, j], lengths)] += f64::from(probability);
            }
        }
        for side in 0..2 {
            for (word, _) in words[side].iter().zip(&counted[side]).filter(|(_, is)| **is) {
                let stem = &mut self.stems[side][word.stem as usize];
                stem.met += 1.0;
                stem.taught += f32::from(may_teach(*word));
                self.totals.words[side] += 1.0;
            }
        }
        if is_measured {
            self.totals.log_ratios += (f64::from(lesson.widths[1]) / f64::from(lesson.widths[0])).ln();
            self.totals.measured += 1.0;
        }
        self.keep_bounds();
        true
    }

    fn look_up(&mut self, side: usize, keys: &[[u8; 8]]) -> Vec<Known> {
        let (stems, words) = (&mut self.stems[side], self.totals.words[side] as f32);
        let known = keys.iter().map(|key| {
            let key = u64::from_le_bytes(*key);
            let stem = *self.places[side].entry(key).or_insert_with(|| {
                stems.push(Stem { key, met: 0.0, taught: 0.0 });
                stems.len() as u32 - 1
            });
            let Stem { met, taught, .. } = stems[stem as usize];
            Known { stem, count: taught, frequency: (met + 1.0) / (words + 1000.0) }
        });
        known.collect()
    }

    fn keep_bounds(&mut self) {
        if self.totals.words.iter().any(|words| *words > self.bounds.words) {
            let Totals { words, log_ratios, measured, links_apart, .. } = &mut self.totals;
            words.iter_mut().chain(links_apart).chain([log_ratios, measured]).for_each(|sum| *sum /= 2.0);
            let counts = self.stems.iter_mut().flatten().flat_map(|stem| [&mut stem.met, &mut stem.taught]);
            counts.chain(self.cells.values_mut()).for_each(|count| *count /= 2.0);
        }
        for side in 0..2 {
            if self.stems[side].len() > self.bounds.stems {
                self.prune_stems(side);
            }
        }
        if self.cells.len() > self.bounds.cells {
            let rarest = lowest_third(self.cells.iter().map(|(stems, count)| (count.to_bits(), *stems)));
            // Made anew: with entries merely removed, the table would grow to make room.
            let kept: Vec<_> =
                self.cells.drain().filter(|(stems, count)| (count.to_bits(), *stems) > rarest).collect();
            self.cells.extend(kept);
        }
    }

    fn prune_stems(&mut self, side: usize) {
        let all = std::mem::take(&mut self.stems[side]);
        let rank = |stem: &Stem| (stem.met.to_bits(), stem.key);
        let rarest = lowest_third(all.iter().map(rank));
        let (stems, places) = (&mut self.stems[side], &mut self.places[side]);
        places.clear();
        let renumber = |stem: &Stem| {
            (rank(stem) > rarest).then(|| {
                stems.push(*stem);
                *places.entry(stem.key).or_insert(stems.len() as u32 - 1)
            })
        };
        let renumbered: Vec<Option<u32>> = all.iter().map(renumber).collect();
        let kept: Vec<_> = (self.cells.drain())
            .filter_map(|(mut stems, count)| {
                stems[side] = renumbered[stems[side] as usize]?;
                Some((stems, count))
            })
            .collect();
        self.cells.extend(kept);
    }
}

/// The highest of the lowest third. Counts are never negative, so their bits order as they do, and
/// places break ties, so that the order of a hash table plays no part.
fn lowest_third<T: Ord + Copy>(ranks: impl Iterator<Item = T>) -> T {
    let mut ranks: Vec<T> = ranks.collect();
    let third = ranks.len() / 3;
    *ranks.select_nth_unstable(third).1
}
