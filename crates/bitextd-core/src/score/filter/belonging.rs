//! How well the words of a side belong to the language that it claims.

use crate::models::word_languages::WordsOfLanguage;
use crate::text::{TokenKind, Words};

/// The sums are of [`WordsOfLanguage::belonging`]. A side's own words are those that the other side lacks.
#[derive(Clone, Copy, Default)]
pub(super) struct Belonging {
    pub own_count: f32,
    pub own_for: f32,
    pub own_against: f32,
    /// The most that one of its own words without a capital counts against the language.
    pub worst_common_word: f32,
    /// How many of its own words no language lists, although they have no capital.
    pub own_unlisted: f32,
    /// The sum over the words that both sides have.
    pub shared: f32,
}

impl Belonging {
    /// Starts to fetch what [`Belonging::of`] will read.
    pub fn prefetch(words: &Words, language: &WordsOfLanguage) {
        for token in words.tokens().iter().filter(|token| token.kind == TokenKind::Word) {
            language.prefetch(token.key);
        }
    }

    /// `is_shared` tells of each token whether the other side has it too.
    pub fn of(words: &Words, language: &WordsOfLanguage, is_shared: impl Fn(usize) -> bool) -> Self {
        let mut found = Belonging::default();
        for (n, token) in words.tokens().iter().enumerate().filter(|(_, token)| token.kind == TokenKind::Word)
        {
            let value = language.belonging(token.key);
            if is_shared(n) {
                found.shared += value.unwrap_or(0.0);
                continue;
            }
            let is_common_word = f32::from(!words.has_capital(n));
            found.own_count += 1.0;
            match value {
                Some(value) if value >= 0.0 => found.own_for += value,
                Some(value) => {
                    found.own_against -= value;
                    found.worst_common_word = found.worst_common_word.max(-value * is_common_word);
                }
                None => found.own_unlisted += is_common_word,
            }
        }
        found
    }
}
