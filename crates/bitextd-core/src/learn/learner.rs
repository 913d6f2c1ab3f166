//! Online expectation maximisation over the training pairs of one language pair, in bounded memory.

use hashbrown::HashMap;

use super::counts::{LexiconCounts, StemCount, Totals, TranslationCount};
use super::expectation::{KnownWord, distance_class, expect_links};
use super::history::History;
use super::training_pair::TrainingPair;
use crate::language::LangPair;

/// A site beyond its share teaches only words that have been met in fewer pairs. So it can add to
/// the vocabulary, and cannot outvote the others.
const MAX_COUNT_BEYOND_SHARE: f32 = 20.0;

/// Shorter sides say little of usual lengths and distances.
const MIN_MEASURED_WORDS: usize = 6;
/// A commoner word, or a less probable link, says little of usual distances.
const MAX_MEASURED_FREQUENCY: f32 = 2e-3;
const MIN_MEASURED_PROBABILITY: f32 = 0.3;

/// When a table is full, its rarest third goes.
#[derive(Clone, Copy)]
pub struct TableBounds {
    pub translations: usize,
    /// How many stems each side may have.
    pub stems: usize,
    /// When a side's counts add up to this, all are halved: so old training pairs fade, and a count
    /// stays small enough to be added to.
    pub words: f64,
}

impl Default for TableBounds {
    /// Each is just under a size at which a hash table would double.
    fn default() -> Self {
        TableBounds { translations: 900_000, stems: 114_000, words: 4e7 }
    }
}

pub struct Learner {
    langs: LangPair,
    pub(super) bounds: TableBounds,
    stems: [Vec<StemCount>; 2],
    /// For each side, this maps a stem's hash to its index in `stems`.
    stem_indices: [HashMap<u64, u32>; 2],
    translations: HashMap<[u32; 2], f32>,
    totals: Totals,
    history: History,
}

impl From<LexiconCounts> for Learner {
    fn from(LexiconCounts { langs, stems, translations, totals, history }: LexiconCounts) -> Self {
        let stem_indices = stems.each_ref().map(|stems| stems.iter().map(|stem| stem.key).zip(0..).collect());
        let translations =
            translations.iter().map(|translation| (translation.stems, translation.count)).collect();
        Learner { langs, bounds: TableBounds::default(), stems, stem_indices, translations, totals, history }
    }
}

impl Learner {
    pub fn new(langs: LangPair) -> Self {
        Learner::from(LexiconCounts {
            langs,
            stems: Default::default(),
            translations: Vec::new(),
            totals: Totals::default(),
            history: History::default(),
        })
    }

    /// Says how many training pairs have been learnt from.
    pub fn training_pair_count(&self) -> u64 {
        self.totals.pairs
    }

    pub fn counts(&self) -> LexiconCounts {
        let mut translations: Vec<TranslationCount> =
            self.translations.iter().map(|(&stems, &count)| TranslationCount { stems, count }).collect();
        translations.sort_unstable_by_key(|translation| {
            u64::from(translation.stems[0]) << 32 | u64::from(translation.stems[1])
        });
        let stems = self.stems.clone();
        let history = self.history.clone();
        LexiconCounts { langs: self.langs, stems, translations, totals: self.totals, history }
    }

    /// Says whether the pair was new enough to count. `site` is empty for a pair with no URL.
    pub fn learn(&mut self, training_pair: &TrainingPair, site: &str) -> bool {
        if !training_pair.is_well_formed() {
            return false;
        }
        let Some(new_words) = self.history.new_words(training_pair) else { return false };
        let in_full = self.history.admits_in_full(site, self.totals.full_pairs);
        self.totals.pairs += 1;
        self.totals.full_pairs += u64::from(in_full);

        let words = [0, 1].map(|side| self.look_up(side, &training_pair.stems[side]));
        let is_counted = [0, 1].map(|side| countable_words(&words[side], new_words[side]));
        let may_teach = |word: KnownWord| in_full || word.count < MAX_COUNT_BEYOND_SHARE;

        let mut links = Vec::new();
        let translation_count = |stems| self.translations.get(&stems).copied().unwrap_or(0.0);
        expect_links(
            training_pair,
            &words,
            &self.totals.distances(),
            translation_count,
            |[i, j], probability| {
                if is_counted[0][i] && is_counted[1][j] && may_teach(words[0][i]) {
                    links.push(([i, j], probability));
                }
            },
        );

        let lengths = words.each_ref().map(Vec::len);
        let is_measured = in_full && lengths.iter().all(|length| *length >= MIN_MEASURED_WORDS);
        for ([i, j], probability) in links {
            let first = words[0][i];
            let second = words[1][j];
            *self.translations.entry([first.stem, second.stem]).or_default() += probability;
            if !may_teach(second) {
                self.stems[1][second.stem as usize].taught += probability;
            }
            if is_measured
                && second.frequency < MAX_MEASURED_FREQUENCY
                && probability > MIN_MEASURED_PROBABILITY
            {
                self.totals.links_by_distance[distance_class([i, j], lengths)] += f64::from(probability);
            }
        }
        for side in 0..2 {
            for (word, _) in words[side].iter().zip(&is_counted[side]).filter(|(_, is_counted)| **is_counted)
            {
                let stem = &mut self.stems[side][word.stem as usize];
                stem.occurrences += 1.0;
                stem.taught += f32::from(may_teach(*word));
                self.totals.words[side] += 1.0;
            }
        }
        if is_measured {
            let [first_width, second_width] = training_pair.widths.map(f64::from);
            self.totals.log_ratio_sum += (second_width / first_width).ln();
            self.totals.measured_pairs += 1.0;
        }
        self.enforce_bounds();
        true
    }

    /// Returns what is known of each stem, and adds those that are new.
    fn look_up(&mut self, side: usize, keys: &[[u8; 8]]) -> Vec<KnownWord> {
        let stems = &mut self.stems[side];
        let total_words = self.totals.words[side] as f32;
        let known = keys.iter().map(|key| {
            let key = u64::from_le_bytes(*key);
            let stem = *self.stem_indices[side].entry(key).or_insert_with(|| {
                stems.push(StemCount { key, occurrences: 0.0, taught: 0.0 });
                stems.len() as u32 - 1
            });
            let StemCount { occurrences, taught, .. } = stems[stem as usize];
            KnownWord { stem, count: taught, frequency: (occurrences + 1.0) / (total_words + 1000.0) }
        });
        known.collect()
    }

    fn enforce_bounds(&mut self) {
        if self.totals.words.iter().any(|words| *words > self.bounds.words) {
            self.halve_counts();
        }
        for side in 0..2 {
            if self.stems[side].len() > self.bounds.stems {
                self.prune_stems(side);
            }
        }
        if self.translations.len() > self.bounds.translations {
            self.prune_translations();
        }
    }

    fn halve_counts(&mut self) {
        let Totals { words, log_ratio_sum, measured_pairs, links_by_distance, .. } = &mut self.totals;
        for sum in words.iter_mut().chain(links_by_distance).chain([log_ratio_sum, measured_pairs]) {
            *sum /= 2.0;
        }
        for stem in self.stems.iter_mut().flatten() {
            stem.occurrences /= 2.0;
            stem.taught /= 2.0;
        }
        for count in self.translations.values_mut() {
            *count /= 2.0;
        }
    }

    fn prune_translations(&mut self) {
        let cutoff =
            top_of_lowest_third(self.translations.iter().map(|(stems, count)| (count.to_bits(), *stems)));
        // The table is filled anew: with entries merely removed, it would grow to make room.
        let kept: Vec<_> =
            self.translations.drain().filter(|(stems, count)| (count.to_bits(), *stems) > cutoff).collect();
        self.translations.extend(kept);
    }

    fn prune_stems(&mut self, side: usize) {
        let all = std::mem::take(&mut self.stems[side]);
        let rank = |stem: &StemCount| (stem.occurrences.to_bits(), stem.key);
        let cutoff = top_of_lowest_third(all.iter().map(rank));
        let stems = &mut self.stems[side];
        let stem_indices = &mut self.stem_indices[side];
        stem_indices.clear();
        let renumber = |stem: &StemCount| {
            (rank(stem) > cutoff).then(|| {
                stems.push(*stem);
                *stem_indices.entry(stem.key).or_insert(stems.len() as u32 - 1)
            })
        };
        let renumbered: Vec<Option<u32>> = all.iter().map(renumber).collect();
        let kept: Vec<_> = (self.translations.drain())
            .filter_map(|(mut stems, count)| {
                stems[side] = renumbered[stems[side] as usize]?;
                Some((stems, count))
            })
            .collect();
        self.translations.extend(kept);
    }
}

/// Returns the highest of the lowest third. Counts are never negative, so their bits order as they do, and
/// stems break ties, so that the order of a hash table plays no part.
fn top_of_lowest_third<T: Ord + Copy>(ranks: impl Iterator<Item = T>) -> T {
    let mut ranks: Vec<T> = ranks.collect();
    let third = ranks.len() / 3;
    *ranks.select_nth_unstable(third).1
}

/// Says of each word whether it counts: it must have its bit in `new_words`, and be the first with its
/// stem, so that no count grows by more than 1.
fn countable_words(words: &[KnownWord], new_words: u64) -> Vec<bool> {
    let is_first_of_stem = |n: usize| words[..n].iter().all(|earlier| earlier.stem != words[n].stem);
    (0..words.len()).map(|n| new_words >> n & 1 == 1 && is_first_of_stem(n)).collect()
}
