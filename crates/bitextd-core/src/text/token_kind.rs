//! The kinds of token.

use super::characters;
use super::fold::is_han;

/// What a token is made of. The order of the variants is part of some hashes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// Letters, perhaps with digits among them.
    Word,
    /// Chinese characters.
    Han,
    Number,
    /// Punctuation and symbols.
    Mark,
    Url,
}

impl TokenKind {
    /// The kind of a token that something other than our tokeniser has cut.
    pub(super) fn of(token: &str) -> TokenKind {
        if token.chars().any(is_han) {
            TokenKind::Han
        } else if starts_url(token) {
            TokenKind::Url
        } else if token.chars().any(characters::is_alphabetic) {
            TokenKind::Word
        } else if token.chars().any(characters::is_numeric) {
            TokenKind::Number
        } else {
            TokenKind::Mark
        }
    }
}

pub(super) fn starts_url(text: &str) -> bool {
    ["http://", "https://", "ftp://", "www."].iter().any(|start| text.starts_with(start))
}
