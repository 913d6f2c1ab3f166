//! Turns the translations that training has found into a lexicon's tables.

use super::model::{Distances, Lexicon, LexiconEntry, MOST_SECOND_STEMS, Side};
use super::rows::RowBuilder;
use crate::language::LangPair;
use crate::text::WordKey;

#[derive(Clone, Copy)]
pub struct Translation {
    /// These are indices into the lists of [`LexiconDraft::stems`].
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
pub struct LexiconDraft {
    pub langs: LangPair,
    /// For each side, each stem with its share of running text.
    pub stems: [Vec<(WordKey, f32)>; 2],
    pub translations: Vec<Translation>,
    pub length_ratio: f32,
    pub distances: Distances,
}

impl LexiconDraft {
    /// Unlikely translations are left out, and so are the stems that then have none.
    pub fn into_lexicon(mut self) -> Lexicon {
        self.translations.retain(Translation::is_worth_keeping);
        let kept = [Side::First, Side::Second].map(|side| self.kept_stems(side));
        let new_numbers = [0, 1].map(|side| {
            let mut numbers = vec![None; self.stems[side].len()];
            for (stem, number) in kept[side].iter().zip(0u32..) {
                numbers[*stem] = Some(number);
            }
            numbers
        });
        let mut rows = vec![Vec::new(); kept[0].len()];
        for Translation { stems, probabilities: [backward, forward] } in &self.translations {
            if let [Some(first), Some(second)] = [0, 1].map(|side| new_numbers[side][stems[side] as usize]) {
                rows[first as usize].push(LexiconEntry::new(second, *forward, *backward));
            }
        }
        let mut table = RowBuilder::default();
        for row in &mut rows {
            table.push(row);
        }
        let stems_of = |side: usize| {
            let stems = &self.stems[side];
            kept[side].iter().map(move |stem| stems[*stem])
        };
        Lexicon {
            langs: self.langs,
            analyser: None,
            stems: [0, 1].map(|side| stems_of(side).map(|(key, _)| key.0).collect()),
            frequencies: [0, 1].map(|side| stems_of(side).map(|(_, frequency)| frequency).collect()),
            entry_starts: table.starts.into(),
            entries: table.entries.into(),
            readings: Default::default(),
            length_ratio: self.length_ratio,
            distances: self.distances,
            checksum: 0,
        }
    }

    /// Returns the indices of the stems that have a translation, in the order of their hashes. Where
    /// there is no room for all, the commonest are kept.
    fn kept_stems(&self, side: Side) -> Vec<usize> {
        let stems = &self.stems[side as usize];
        let mut is_translated = vec![false; stems.len()];
        for translation in &self.translations {
            is_translated[translation.stems[side as usize] as usize] = true;
        }
        let mut kept: Vec<usize> = (0..stems.len()).filter(|stem| is_translated[*stem]).collect();
        if side == Side::Second && kept.len() > MOST_SECOND_STEMS {
            kept.sort_by(|a, b| stems[*b].1.total_cmp(&stems[*a].1));
            kept.truncate(MOST_SECOND_STEMS);
        }
        kept.sort_unstable_by_key(|stem| stems[*stem].0);
        kept
    }
}
