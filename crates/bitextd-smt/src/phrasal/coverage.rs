//! Which source words are translated, and where the next phrase may be taken from.

use std::ops::Range;

/// A phrase that leaves a gap behind must end within this many words of the gap's start.
pub const REORDERING_WINDOW: usize = 6;

/// Thanks to the window, the words that are covered past the first gap fit in a few bits, however long
/// the sentence is.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Coverage {
    first_uncovered: u16,
    /// Bit n is set if the word n places after the first uncovered one is covered.
    covered_beyond: u16,
}

impl Coverage {
    pub fn first_uncovered(self) -> usize {
        self.first_uncovered.into()
    }

    /// The coverage once `span` is translated too.
    pub fn with(self, span: &Range<usize>) -> Coverage {
        let span_bits = ((1 << span.len()) - 1) << (span.start - self.first_uncovered());
        let bits = self.covered_beyond | span_bits;
        let closed_words = bits.trailing_ones();
        Coverage {
            first_uncovered: self.first_uncovered + closed_words as u16,
            covered_beyond: bits >> closed_words,
        }
    }

    /// The stretches that are not covered, from left to right.
    pub fn gaps(self, sentence_length: usize) -> impl Iterator<Item = Range<usize>> {
        let mut start = self.first_uncovered();
        let mut bits = self.covered_beyond;
        std::iter::from_fn(move || {
            let end = if bits == 0 { sentence_length } else { start + bits.trailing_zeros() as usize };
            let gap = start..end;
            // Pass over the gap, and then over the covered words that follow it.
            bits = bits.checked_shr(bits.trailing_zeros()).unwrap_or(0);
            start = end + bits.trailing_ones() as usize;
            bits >>= bits.trailing_ones();
            (!gap.is_empty()).then_some(gap)
        })
    }

    /// The furthest that the window lets a phrase from `start` end.
    pub fn furthest_end(self, start: usize) -> usize {
        if start == self.first_uncovered() { usize::MAX } else { self.first_uncovered() + REORDERING_WINDOW }
    }
}
