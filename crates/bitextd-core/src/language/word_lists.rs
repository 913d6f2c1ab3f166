//! The kinds of word list in a profile. A file gives each as one string, with white space between entries.

use hashbrown::{HashMap, HashSet};
use serde::Deserialize;

/// Words, written as `one two three`.
#[derive(Debug, Deserialize)]
#[serde(from = "String")]
pub struct WordSet(HashSet<Box<str>>);

impl WordSet {
    pub fn contains(&self, word: &str) -> bool {
        self.0.contains(word)
    }

    /// This looks at every word, so it suits only short lists.
    pub fn contains_ignoring_ascii_case(&self, word: &str) -> bool {
        self.iter().any(|listed| listed.eq_ignore_ascii_case(word))
    }

    /// The words, in no fixed order.
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|word| &**word)
    }
}

impl From<String> for WordSet {
    fn from(list: String) -> Self {
        WordSet(list.split_whitespace().map(Box::from).collect())
    }
}

/// Words that each have a value, written as `one:1 two:2`.
#[derive(Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct WordValues(HashMap<Box<str>, f64>);

impl WordValues {
    pub fn value_of(&self, word: &str) -> Option<f64> {
        self.0.get(word).copied()
    }
}

impl TryFrom<String> for WordValues {
    type Error = String;

    fn try_from(list: String) -> Result<Self, String> {
        list.split_whitespace().map(word_and_value).collect::<Result<_, _>>().map(WordValues)
    }
}

/// Parts of words that each have a value, written like [`WordValues`] and tried in that order.
#[derive(Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct WordPieces {
    pieces: Vec<(Box<str>, f64)>,
    /// For each byte, whether a piece starts with it. This turns most words away at once.
    is_first_byte: [bool; 256],
}

impl WordPieces {
    /// The value of the first piece that `word` starts with, and the rest of the word.
    pub fn strip_from<'a>(&self, word: &'a str) -> Option<(f64, &'a str)> {
        if !self.is_first_byte[usize::from(*word.as_bytes().first()?)] {
            return None;
        }
        self.pieces.iter().find_map(|(piece, value)| Some((*value, word.strip_prefix(&**piece)?)))
    }
}

impl TryFrom<String> for WordPieces {
    type Error = String;

    fn try_from(list: String) -> Result<Self, String> {
        let pieces: Vec<_> = list.split_whitespace().map(word_and_value).collect::<Result<_, _>>()?;
        let mut is_first_byte = [false; 256];
        for (piece, _) in &pieces {
            is_first_byte[usize::from(piece.as_bytes()[0])] = true;
        }
        Ok(WordPieces { pieces, is_first_byte })
    }
}

fn word_and_value(entry: &str) -> Result<(Box<str>, f64), String> {
    let (word, value) = entry.split_once(':').unwrap_or_default();
    match value.parse() {
        Ok(value) if !word.is_empty() => Ok((word.into(), value)),
        _ => Err(format!("{entry:?} is not a word with its value (expected one such as two:2)")),
    }
}
