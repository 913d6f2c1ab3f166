//! The sentences of evaluation sets, which must stay out of training data.

use hashbrown::HashSet;

use crate::text::{self, sentence_key};

/// Sentences of any language, compared up to case and punctuation.
#[derive(Debug, Default)]
pub struct TestSets(HashSet<u64>);

impl TestSets {
    /// `side` is cleaned text, as it stands in an output record.
    pub fn contains(&self, side: &str) -> bool {
        !self.is_empty() && sentence_key(side).is_some_and(|key| self.0.contains(&key))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// The texts are as they stand in a file, not yet cleaned.
impl<T: AsRef<str>> FromIterator<T> for TestSets {
    fn from_iter<I: IntoIterator<Item = T>>(texts: I) -> Self {
        TestSets(texts.into_iter().filter_map(|text| sentence_key(&text::clean(text.as_ref()))).collect())
    }
}
