//! The sources of rules that fit a sentence: words, and one or two gaps that are not neighbours.

use std::iter::once;
use std::ops::Range;

use super::{MAX_SOURCE_SYMBOLS, MAX_SPAN_WORDS};
use crate::phrase::extended_key;
use crate::rules::gap_symbol;
use crate::vocabulary::WordId;

const MAX_GAPS: usize = 2;

/// The key of the source that covers `span` and has these gaps, which are in order.
pub fn source_key(words: &[WordId], span: Range<usize>, gaps: impl Iterator<Item = Range<usize>>) -> u64 {
    let with_words = |key, run: Range<usize>| words[run].iter().copied().fold(key, extended_key);
    let mut key = 0;
    let mut position = span.start;
    for gap in gaps {
        key = extended_key(with_words(key, position..gap.start), gap_symbol(0));
        position = gap.end;
    }
    with_words(key, position..span.end)
}

/// A source whose words are at given places in a sentence. A gap at either end may still have any length,
/// so the table is asked once for all of those.
pub struct Pattern<'a> {
    pub key: u64,
    /// This runs from the first word to the last.
    core: Range<usize>,
    inner_gaps: &'a [Range<usize>],
    has_gap_before: bool,
    has_gap_after: bool,
    sentence_length: usize,
}

impl Pattern<'_> {
    /// Calls `visit` with the span and the gaps of each way in which the source fits.
    pub fn for_each_place(&self, mut visit: impl FnMut(Range<usize>, &[Range<usize>])) {
        let core = &self.core;
        let starts = if self.has_gap_before {
            core.end.saturating_sub(MAX_SPAN_WORDS)..core.start
        } else {
            core.start..core.start + 1
        };
        for start in starts {
            let last_end = self.sentence_length.min(start + MAX_SPAN_WORDS);
            for end in if self.has_gap_after { core.end + 1..=last_end } else { core.end..=core.end } {
                let mut gaps: [Range<usize>; MAX_GAPS] = Default::default();
                let mut gap_count = 0;
                let around_words =
                    once(start..core.start).chain(self.inner_gaps.iter().cloned()).chain(once(core.end..end));
                for gap in around_words.filter(|gap| !gap.is_empty()) {
                    gaps[gap_count] = gap;
                    gap_count += 1;
                }
                visit(start..end, &gaps[..gap_count]);
            }
        }
    }
}

pub fn for_each_pattern(words: &[WordId], visit: &mut impl FnMut(&Pattern)) {
    let mut inner_gaps = Vec::new();
    for start in 0..words.len() {
        grow(words, start..start + 1, &mut inner_gaps, 1, visit);
    }
}

/// Visits the patterns with this core, which has `symbols` words and gaps, and those with more words after it.
fn grow(
    words: &[WordId],
    core: Range<usize>,
    inner_gaps: &mut Vec<Range<usize>>,
    symbols: usize,
    visit: &mut impl FnMut(&Pattern),
) {
    for (has_gap_before, has_gap_after) in [(false, false), (true, false), (false, true), (true, true)] {
        let outer_gap_count = usize::from(has_gap_before) + usize::from(has_gap_after);
        let fits = (1..=MAX_GAPS).contains(&(inner_gaps.len() + outer_gap_count))
            && symbols + outer_gap_count <= MAX_SOURCE_SYMBOLS;
        if fits {
            let before = has_gap_before.then_some(core.start..core.start);
            let after = has_gap_after.then_some(core.end..core.end);
            let key = source_key(
                words,
                core.clone(),
                before.into_iter().chain(inner_gaps.iter().cloned()).chain(after),
            );
            let sentence_length = words.len();
            visit(&Pattern {
                key,
                core: core.clone(),
                inner_gaps,
                has_gap_before,
                has_gap_after,
                sentence_length,
            });
        }
    }
    for next_word in core.end..words.len().min(core.start + MAX_SPAN_WORDS) {
        let longer = core.start..next_word + 1;
        if next_word == core.end && symbols < MAX_SOURCE_SYMBOLS {
            grow(words, longer, inner_gaps, symbols + 1, visit);
        } else if inner_gaps.len() < MAX_GAPS && symbols + 2 <= MAX_SOURCE_SYMBOLS {
            inner_gaps.push(core.end..next_word);
            grow(words, longer, inner_gaps, symbols + 2, visit);
            inner_gaps.pop();
        }
    }
}
