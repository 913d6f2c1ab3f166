//! A language model as a list of n-grams, the form in which it is estimated, read and written.

use hashbrown::HashMap;

use crate::vocabulary::WordId;

/// The position of an n-gram in its list.
pub type NgramId = u32;

/// The n-gram with no words, which is the first of every list.
pub const EMPTY_NGRAM: NgramId = 0;

/// The log-probability, in nats, of `<s>`, and of unknown words where a model gives none.
pub const UNLIKELY: f32 = -23.0;

#[derive(Clone, Copy, Default)]
pub struct Ngram {
    /// The n-gram without its last word.
    pub context: NgramId,
    pub last_word: WordId,
    /// The longest shorter n-gram that this one ends in.
    pub suffix: NgramId,
    pub order: u8,
    /// This and the back-off weight are natural logarithms.
    pub log_probability: f32,
    pub log_backoff: f32,
}

pub struct NgramList {
    /// An n-gram comes after its context and its suffix.
    pub(super) ngrams: Vec<Ngram>,
    /// Finds an n-gram by its context and its last word.
    pub(super) ids: HashMap<(NgramId, WordId), NgramId>,
}

impl NgramList {
    pub(super) fn new() -> Self {
        NgramList { ngrams: vec![Ngram::default()], ids: HashMap::new() }
    }

    pub(super) fn get(&self, id: NgramId) -> &Ngram {
        &self.ngrams[id as usize]
    }

    pub(super) fn find(&self, context: NgramId, last_word: WordId) -> Option<NgramId> {
        self.ids.get(&(context, last_word)).copied()
    }
}
