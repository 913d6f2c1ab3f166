//! One occurrence of a rule in a sentence pair, and the trait of what finds them.

use std::ops::Range;

use crate::block::Block;
use crate::corpus::LinkedPair;
use crate::phrase::extended_key;
use crate::rules::gap_symbol;
use crate::source::SentencePart;
use crate::vocabulary::WordId;

/// The most words and gaps that an extractor may give a rule's target.
pub const MAX_TARGET_SYMBOLS: usize = 12;

/// A rule's source is known by a key, which is made in the same way for training pairs and for sentences
/// to translate.
pub trait Extractor: Sync {
    fn for_each_occurrence(&self, pair: &LinkedPair, visit: &mut impl FnMut(&RuleOccurrence));

    /// Shows `is_wanted` the key of each source that fits the part. For those that it wants, `visit` gets
    /// the key, and the span and the count of each place where the source fits.
    fn for_each_match(
        &self,
        part: SentencePart,
        is_wanted: &mut impl FnMut(u64) -> bool,
        visit: &mut impl FnMut(u64, Range<usize>, f32),
    );
}

/// A block, with smaller ones cut out of it.
pub struct RuleOccurrence<'a> {
    pub source_key: u64,
    /// The number of the label at the rule's root, in a grammar that has labels.
    pub root_label: Option<u8>,
    pub whole: &'a Block,
    /// These are in the order of the source.
    pub gaps: &'a [&'a Block],
    /// An occurrence that is in doubt counts less than 1.
    pub count: f32,
}

impl RuleOccurrence<'_> {
    /// The rule's target: words, and a symbol for each gap.
    pub fn target(&self, pair: &LinkedPair) -> impl Iterator<Item = WordId> {
        let mut position = self.whole.target.start;
        std::iter::from_fn(move || {
            if position == self.whole.target.end {
                return None;
            }
            if let Some(gap) = self.gaps.iter().position(|gap| gap.target.start == position) {
                position = self.gaps[gap].target.end;
                return Some(gap_symbol(gap));
            }
            position += 1;
            Some(pair.target[position - 1])
        })
    }

    pub fn target_key(&self, pair: &LinkedPair) -> u64 {
        key_of_target(self.target(pair))
    }

    /// Sums a measure of blocks over the words that are not in a gap.
    pub fn sum_outside_gaps(&self, measure: impl Fn(&Block) -> f32) -> f32 {
        measure(self.whole) - self.gaps.iter().map(|gap| measure(gap)).sum::<f32>()
    }
}

pub fn key_of_target(symbols: impl Iterator<Item = WordId>) -> u64 {
    symbols.fold(0, extended_key)
}
