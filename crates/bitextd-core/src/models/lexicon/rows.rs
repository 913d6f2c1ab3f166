//! Builds a lexicon's table of translations, which has a row for each stem of the first language.

use super::model::LexiconEntry;

const MAX_ROW_LENGTH: usize = 40;

pub struct RowBuilder {
    /// Where each row starts among the entries, and where the last one ends.
    pub starts: Vec<u32>,
    pub entries: Vec<LexiconEntry>,
}

impl Default for RowBuilder {
    fn default() -> Self {
        RowBuilder { starts: vec![0], entries: Vec::new() }
    }
}

impl RowBuilder {
    /// Adds a row of the likeliest of these entries, best first.
    pub fn push(&mut self, row: &mut [LexiconEntry]) {
        let rank = |entry: &LexiconEntry| entry.forward() * entry.backward().max(0.01).sqrt();
        row.sort_by(|a, b| rank(b).total_cmp(&rank(a)));
        self.push_sorted(row.iter().copied().take(MAX_ROW_LENGTH));
    }

    /// Adds a row that is already in order, and short enough.
    pub fn push_sorted(&mut self, row: impl Iterator<Item = LexiconEntry>) {
        self.entries.extend(row);
        self.starts.push(self.entries.len() as u32);
    }
}
