//! The terms of lexicalised reordering, in the form that Moses calls msd-bidirectional-fe.

use std::ops::Range;

/// Where two phrases that follow each other in the target lie in the source.
#[derive(Clone, Copy)]
pub enum Orientation {
    Monotone,
    Swapped,
    Discontinuous,
}

pub const ORIENTATIONS: usize = 3;

/// A value for each orientation toward the previous phrase, and then for each toward the next. This is
/// also the order of the reordering features.
pub type PerOrientation<T> = [T; 2 * ORIENTATIONS];

impl Orientation {
    /// The orientation of two source spans that are translated one after the other.
    pub fn between(previous: &Range<usize>, next: &Range<usize>) -> Self {
        if next.start == previous.end {
            Orientation::Monotone
        } else if next.end == previous.start {
            Orientation::Swapped
        } else {
            Orientation::Discontinuous
        }
    }

    /// The orientation between the last span that is translated and the end of the sentence.
    pub fn at_sentence_end(last: &Range<usize>, sentence_length: usize) -> Self {
        Orientation::between(last, &(sentence_length..sentence_length + 1))
    }

    /// The position in a [`PerOrientation`] of this orientation toward the previous phrase.
    pub fn toward_previous(self) -> usize {
        self as usize
    }

    /// The position in a [`PerOrientation`] of this orientation toward the next phrase.
    pub fn toward_next(self) -> usize {
        ORIENTATIONS + self as usize
    }
}
