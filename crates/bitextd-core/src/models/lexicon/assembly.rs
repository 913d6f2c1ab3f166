//! Puts a lexicon's tables together: from translations that were learnt, or from two lexicons.

use std::cmp::Ordering;

use super::model::{Distances, Entry, MOST_SECOND_STEMS};
use super::{Lexicon, Side};
use crate::language::LangPair;
use crate::text::WordKey;

const LONGEST_ROW: usize = 40;

#[derive(Clone, Copy)]
pub struct Translation {
    /// Places in the lists of [`Findings::stems`].
    pub stems: [u32; 2],
    /// The probability of each side's stem, given the other.
    pub probabilities: [f32; 2],
}

impl Translation {
    fn is_worth_keeping(&self) -> bool {
        let [backward, forward] = self.probabilities;
        forward >= 0.002 || backward >= 0.02
    }
}

/// What a training run has found.
pub struct Findings {
    pub langs: LangPair,
    /// For each side, each stem with its share of running text.
    pub stems: [Vec<(WordKey, f32)>; 2],
    pub translations: Vec<Translation>,
    pub length_ratio: f32,
    pub distances: Distances,
}

impl Findings {
    /// Unlikely translations are left out, and so are the stems that then have none.
    pub fn into_lexicon(mut self) -> Lexicon {
        self.translations.retain(Translation::is_worth_keeping);
        let kept = [0, 1].map(|side| {
            let stems = &self.stems[side];
            let mut used = vec![false; stems.len()];
            self.translations.iter().for_each(|one| used[one.stems[side] as usize] = true);
            let mut kept: Vec<usize> = (0..stems.len()).filter(|stem| used[*stem]).collect();
            if side == Side::Second as usize && kept.len() > MOST_SECOND_STEMS {
                kept.sort_by(|a, b| stems[*b].1.total_cmp(&stems[*a].1));
                kept.truncate(MOST_SECOND_STEMS);
            }
            kept.sort_unstable_by_key(|stem| stems[*stem].0);
            kept
        });
        let numbers = [0, 1].map(|side| {
            let mut numbers = vec![None; self.stems[side].len()];
            kept[side].iter().zip(0u32..).for_each(|(stem, number)| numbers[*stem] = Some(number));
            numbers
        });
        let mut rows = vec![Vec::new(); kept[0].len()];
        for Translation { stems, probabilities: [backward, forward] } in &self.translations {
            if let [Some(first), Some(second)] = [0, 1].map(|side| numbers[side][stems[side] as usize]) {
                rows[first as usize].push(Entry::new(second, *forward, *backward));
            }
        }
        let mut table = Table::default();
        rows.iter_mut().for_each(|row| table.push(row));
        Lexicon {
            langs: self.langs,
            stems: [0, 1].map(|side| kept[side].iter().map(|stem| self.stems[side][*stem].0.0).collect()),
            frequencies: [0, 1].map(|side| kept[side].iter().map(|stem| self.stems[side][*stem].1).collect()),
            starts: table.starts.into(),
            entries: table.entries.into(),
            readings: Default::default(),
            length_ratio: self.length_ratio,
            distances: self.distances,
            checksum: 0,
        }
    }
}

struct Table {
    starts: Vec<u32>,
    entries: Vec<Entry>,
}

impl Default for Table {
    fn default() -> Self {
        Table { starts: vec![0], entries: Vec::new() }
    }
}

impl Table {
    fn push(&mut self, row: &mut [Entry]) {
        let worth = |entry: &Entry| entry.forward() * entry.backward().max(0.01).sqrt();
        row.sort_by(|a, b| worth(b).total_cmp(&worth(a)));
        self.push_sorted(row.iter().copied().take(LONGEST_ROW));
    }

    fn push_sorted(&mut self, row: impl Iterator<Item = Entry>) {
        self.entries.extend(row);
        self.starts.push(self.entries.len() as u32);
    }
}

/// A stem of two lexicons together, with its number in each that has it.
type Joint = (u64, [Option<u32>; 2]);

/// Of `other`'s own stems, only the first `room` are taken.
fn union(own: &[u64], other: &[u64], mut room: usize) -> Vec<Joint> {
    let (mut joint, mut at) = (Vec::with_capacity(own.len() + other.len()), [0, 0]);
    loop {
        let (stem, has) = match (own.get(at[0]), other.get(at[1])) {
            (None, None) => return joint,
            (Some(stem), None) => (stem, [true, false]),
            (None, Some(stem)) => (stem, [false, true]),
            (Some(a), Some(b)) => (a.min(b), [a.cmp(b) != Ordering::Greater, a.cmp(b) != Ordering::Less]),
        };
        if has[0] || room > 0 {
            room -= usize::from(!has[0]);
            joint.push((*stem, [0, 1].map(|n| has[n].then_some(at[n] as u32))));
        }
        at = [0, 1].map(|n| at[n] + usize::from(has[n]));
    }
}

impl Lexicon {
    /// This lexicon with the translations of `other` too, each at the higher of its probabilities.
    /// So `other` can add to what is known, and never take from it.
    pub fn with(&self, other: &Lexicon) -> Lexicon {
        let both = [self, other];
        let rooms = [usize::MAX, MOST_SECOND_STEMS.saturating_sub(self.stems[1].len())];
        let joint = [0, 1].map(|side| union(&self.stems[side], &other.stems[side], rooms[side]));
        let mut renumbered = both.map(|lexicon| vec![None; lexicon.stems[1].len()]);
        for (number, (_, numbers)) in (0u32..).zip(&joint[1]) {
            for (renumbered, old) in renumbered.iter_mut().zip(numbers) {
                old.inspect(|old| renumbered[*old as usize] = Some(number));
            }
        }
        let row = |n: usize, stem: Option<u32>| {
            let renumbered = &renumbered[n];
            let entries = stem.map_or(&[][..], |stem| both[n].row(stem)).iter();
            entries.filter_map(move |entry| Some(entry.of(renumbered[entry.stem() as usize]?)))
        };
        let mut table = Table::default();
        for (_, [own, added]) in &joint[0] {
            if added.is_none() {
                table.push_sorted(row(0, *own));
                continue;
            }
            let mut entries: Vec<Entry> = row(0, *own).collect();
            for entry in row(1, *added) {
                match entries.iter_mut().find(|known| known.stem() == entry.stem()) {
                    Some(known) => *known = known.likelier(entry),
                    None => entries.push(entry),
                }
            }
            table.push(&mut entries);
        }
        let frequency = |side: usize, numbers: &[Option<u32>; 2]| {
            let known = (0..2).find_map(|n| Some(both[n].frequencies[side][numbers[n]? as usize]));
            known.expect("one of the two has the stem")
        };
        Lexicon {
            stems: joint.each_ref().map(|joint| joint.iter().map(|(stem, _)| *stem).collect()),
            frequencies: [0, 1].map(|side| joint[side].iter().map(|(_, at)| frequency(side, at)).collect()),
            starts: table.starts.into(),
            entries: table.entries.into(),
            readings: self.readings.clone(),
            checksum: 0,
            ..*self
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lexicon(rows: &[(&str, &str, f32)]) -> Lexicon {
        let mut stems = [Vec::new(), Vec::new()];
        let mut place = |side: usize, word: &str| {
            let (stems, stem) = (&mut stems[side], (WordKey::of(word), 0.01));
            stems.iter().position(|known| *known == stem).unwrap_or_else(|| {
                stems.push(stem);
                stems.len() - 1
            }) as u32
        };
        let translations = (rows.iter())
            .map(|(a, b, p)| Translation { stems: [place(0, a), place(1, b)], probabilities: [*p; 2] })
            .collect();
        let langs = "es-en".parse().unwrap();
        Findings { langs, stems, translations, length_ratio: 1.0, distances: [1.0; 32] }.into_lexicon()
    }

    #[test]
    fn another_lexicon_adds_translations_and_lowers_none() {
        let own = lexicon(&[("sol", "sun", 0.9), ("mar", "sea", 0.2), ("pan", "bread", 0.7)]);
        let other =
            lexicon(&[("sol", "sun", 0.1), ("mar", "sea", 0.8), ("sol", "g", 0.3), ("luz", "ray", 0.5)]);
        let both = Lexicon::read(own.with(&other).write().into()).unwrap();
        for (first, second, expected) in [
            ("sol", "sun", 0.9),
            ("mar", "sea", 0.8),
            ("pan", "bread", 0.7),
            ("sol", "g", 0.3),
            ("luz", "ray", 0.5),
        ] {
            let found = both.probability(WordKey::of(first), WordKey::of(second));
            assert!((found / expected - 1.0).abs() < 0.05, "{first} {second} {found}");
        }
        assert_eq!(both.entry_count(), 5);
    }
}
