//! Lays one lexicon over another.

use super::model::{Lexicon, LexiconEntry, MOST_SECOND_STEMS};
use super::rows::RowBuilder;

/// A stem of the merged lexicon, with its number in each of the two lexicons that has it.
struct MergedStem {
    key: u64,
    in_base: Option<u32>,
    in_added: Option<u32>,
}

impl Lexicon {
    /// Returns this lexicon with the translations of `added` too, each at the higher of its
    /// probabilities. So `added` can add to what is known, and never take from it.
    pub fn merged_with(&self, added: &Lexicon) -> Lexicon {
        let room_for_new = [usize::MAX, MOST_SECOND_STEMS.saturating_sub(self.stems[1].len())];
        let stems = [0, 1].map(|side| merge_stems(&self.stems[side], &added.stems[side], room_for_new[side]));
        let mut base_numbers = vec![None; self.stems[1].len()];
        let mut added_numbers = vec![None; added.stems[1].len()];
        for (number, stem) in (0u32..).zip(&stems[1]) {
            if let Some(old_number) = stem.in_base {
                base_numbers[old_number as usize] = Some(number);
            }
            if let Some(old_number) = stem.in_added {
                added_numbers[old_number as usize] = Some(number);
            }
        }

        let mut table = RowBuilder::default();
        for stem in &stems[0] {
            let base_row = renumbered_row(self, stem.in_base, &base_numbers);
            if stem.in_added.is_none() {
                table.push_sorted(base_row);
                continue;
            }
            let mut entries: Vec<LexiconEntry> = base_row.collect();
            for entry in renumbered_row(added, stem.in_added, &added_numbers) {
                match entries.iter_mut().find(|known| known.stem() == entry.stem()) {
                    Some(known) => *known = known.likelier(entry),
                    None => entries.push(entry),
                }
            }
            table.push(&mut entries);
        }

        let frequency = |side: usize, stem: &MergedStem| match stem.in_base {
            Some(number) => self.frequencies[side][number as usize],
            None => added.frequencies[side][stem.in_added.expect("one of the two has the stem") as usize],
        };
        Lexicon {
            stems: stems.each_ref().map(|stems| stems.iter().map(|stem| stem.key).collect()),
            frequencies: [0, 1].map(|side| stems[side].iter().map(|stem| frequency(side, stem)).collect()),
            entry_starts: table.starts.into(),
            entries: table.entries.into(),
            analyser: self.analyser.clone(),
            readings: self.readings.clone(),
            checksum: 0,
            ..*self
        }
    }
}

/// Merges two sorted lists. Of the stems that only `added` has, the first `room_for_new` are taken.
fn merge_stems(base: &[u64], added: &[u64], mut room_for_new: usize) -> Vec<MergedStem> {
    let mut merged = Vec::with_capacity(base.len() + added.len());
    let mut base_index = 0;
    let mut added_index = 0;
    while let Some(&key) = base.get(base_index).into_iter().chain(added.get(added_index)).min() {
        let in_base = (base.get(base_index) == Some(&key)).then_some(base_index as u32);
        let in_added = (added.get(added_index) == Some(&key)).then_some(added_index as u32);
        if in_base.is_some() || room_for_new > 0 {
            room_for_new -= usize::from(in_base.is_none());
            merged.push(MergedStem { key, in_base, in_added });
        }
        base_index += usize::from(in_base.is_some());
        added_index += usize::from(in_added.is_some());
    }
    merged
}

/// Yields the translations of `stem` under their new numbers, without those that got none.
fn renumbered_row(
    lexicon: &Lexicon,
    stem: Option<u32>,
    new_numbers: &[Option<u32>],
) -> impl Iterator<Item = LexiconEntry> {
    let entries = stem.map_or(&[][..], |stem| lexicon.translations(stem));
    entries.iter().filter_map(|entry| Some(entry.with_stem(new_numbers[entry.stem() as usize]?)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::lexicon::{LexiconDraft, Translation};
    use crate::text::WordKey;

    fn lexicon(rows: &[(&str, &str, f32)]) -> Lexicon {
        let mut stems = [Vec::new(), Vec::new()];
        let mut stem_index = |side: usize, word: &str| {
            let stems = &mut stems[side];
            let stem = (WordKey::of(word), 0.01);
            stems.iter().position(|known| *known == stem).unwrap_or_else(|| {
                stems.push(stem);
                stems.len() - 1
            }) as u32
        };
        let translations = (rows.iter())
            .map(|(first, second, probability)| Translation {
                stems: [stem_index(0, first), stem_index(1, second)],
                probabilities: [*probability; 2],
            })
            .collect();
        let langs = "es-en".parse().unwrap();
        LexiconDraft { langs, stems, translations, length_ratio: 1.0, distances: [1.0; 32] }.into_lexicon()
    }

    #[test]
    fn another_lexicon_adds_translations_and_lowers_none() {
        let base = lexicon(&[("sol", "sun", 0.9), ("mar", "sea", 0.2), ("pan", "bread", 0.7)]);
        let added =
            lexicon(&[("sol", "sun", 0.1), ("mar", "sea", 0.8), ("sol", "g", 0.3), ("luz", "ray", 0.5)]);
        let merged = Lexicon::read(base.merged_with(&added).write().into()).unwrap();
        for (first, second, expected) in [
            ("sol", "sun", 0.9),
            ("mar", "sea", 0.8),
            ("pan", "bread", 0.7),
            ("sol", "g", 0.3),
            ("luz", "ray", 0.5),
        ] {
            let found = merged.probability(WordKey::of(first), WordKey::of(second));
            assert!((found / expected - 1.0).abs() < 0.05, "{first} {second} {found}");
        }
        assert_eq!(merged.entry_count(), 5);
    }
}
