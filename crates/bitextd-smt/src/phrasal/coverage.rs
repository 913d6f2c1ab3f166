//! Which source words are translated, and where the next phrase may be taken from.

use std::ops::Range;

/// A phrase that leaves a gap behind must end within this many words of the gap's start.
pub const WINDOW: usize = 6;

/// So the words that are covered past the first gap fit in a few bits, however long the sentence.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Coverage {
    first_gap: u16,
    /// Bit n is the word n places after the first gap's start.
    beyond: u16,
}

impl Coverage {
    pub fn first_gap(self) -> usize {
        self.first_gap.into()
    }

    pub fn with(self, span: &Range<usize>) -> Coverage {
        let bits = self.beyond | ((1 << span.len()) - 1) << (span.start - self.first_gap());
        Coverage {
            first_gap: self.first_gap + bits.trailing_ones() as u16,
            beyond: bits >> bits.trailing_ones(),
        }
    }

    /// The stretches that are not covered, in a sentence of so many words.
    pub fn gaps(self, words: usize) -> impl Iterator<Item = Range<usize>> {
        let (mut start, mut bits) = (self.first_gap(), self.beyond);
        std::iter::from_fn(move || {
            let gap = start..if bits == 0 { words } else { start + bits.trailing_zeros() as usize };
            bits = bits.checked_shr(bits.trailing_zeros()).unwrap_or(0);
            start = gap.end + bits.trailing_ones() as usize;
            bits >>= bits.trailing_ones();
            (!gap.is_empty()).then_some(gap)
        })
    }

    /// The furthest that a phrase from `start` may end.
    pub fn furthest_end(self, start: usize) -> usize {
        if start == self.first_gap() { usize::MAX } else { self.first_gap() + WINDOW }
    }
}

/// 0 for monotone, 1 for swapped, 2 for discontinuous.
pub fn orientation(previous: &Range<usize>, next: &Range<usize>) -> usize {
    if next.start == previous.end {
        0
    } else if next.end == previous.start {
        1
    } else {
        2
    }
}
