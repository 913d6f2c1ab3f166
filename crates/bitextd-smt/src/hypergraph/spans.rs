//! A value for each short span of a sentence.

use std::ops::{Index, IndexMut, Range};

pub struct SpanTable<T> {
    max_width: usize,
    values: Vec<T>,
}

impl<T: Clone + Default> SpanTable<T> {
    pub fn new(sentence_length: usize, max_width: usize) -> Self {
        SpanTable { max_width, values: vec![T::default(); sentence_length * max_width] }
    }
}

impl<T> Index<Range<usize>> for SpanTable<T> {
    type Output = T;

    fn index(&self, span: Range<usize>) -> &T {
        &self.values[span.start * self.max_width..][..self.max_width][span.len() - 1]
    }
}

impl<T> IndexMut<Range<usize>> for SpanTable<T> {
    fn index_mut(&mut self, span: Range<usize>) -> &mut T {
        &mut self.values[span.start * self.max_width..][..self.max_width][span.len() - 1]
    }
}

/// The spans that end at `end`, from the shortest to the longest. Taken end by end, each span comes after
/// all that lie within it.
pub fn spans_ending_at(end: usize, max_width: usize) -> impl Iterator<Item = Range<usize>> {
    (end.saturating_sub(max_width)..end).rev().map(move |start| start..end)
}
