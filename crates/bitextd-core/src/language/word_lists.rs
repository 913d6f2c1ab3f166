//! The kinds of word list in a profile. A file gives each as one string, with white space between entries.

use hashbrown::{HashMap, HashSet};
use serde::{Deserialize, Deserializer};

use super::beginnings::Beginnings;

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

/// Words that each have a value, written as `one:1 two:2`. An entry such as `миллион*:1e6` is a stem, and
/// stands for every word that starts with it.
#[derive(Debug)]
pub struct WordValues<T = f64> {
    words: HashMap<Box<str>, T>,
    stems_by_first_letter: HashMap<char, Vec<(Box<str>, T)>>,
    /// Those of the words and of the stems.
    beginnings: Beginnings,
}

impl<T: Copy> WordValues<T> {
    /// The value of the word itself, or else of its longest stem.
    pub fn value_of(&self, word: &str) -> Option<T> {
        if !self.beginnings.may_start(word) {
            return None;
        }
        self.words.get(word).copied().or_else(|| Some(self.longest_stem_of(word)?.1))
    }

    /// Whether this very word is listed, and not only a stem of it.
    pub fn has_whole(&self, word: &str) -> bool {
        self.words.contains_key(word)
    }

    pub fn longest_stem_of(&self, word: &str) -> Option<(&str, T)> {
        let stems = self.stems_by_first_letter.get(&word.chars().next()?)?;
        let fitting = stems.iter().filter(|(stem, _)| word.starts_with(&**stem));
        fitting.max_by_key(|(stem, _)| stem.len()).map(|(stem, value)| (&**stem, *value))
    }

    /// The whole words with their values, in no fixed order.
    pub fn iter(&self) -> impl Iterator<Item = (&str, T)> {
        self.words.iter().map(|(word, value)| (&**word, *value))
    }

    /// Each word and each stem as a profile writes it, with its value.
    pub fn entries(&self) -> impl Iterator<Item = (String, T)> {
        let stems = self.stems_by_first_letter.values().flatten();
        let words = self.iter().map(|(word, value)| (word.to_owned(), value));
        words.chain(stems.map(|(stem, value)| (format!("{stem}*"), *value)))
    }

    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }
}

impl<T: Copy> FromIterator<(Box<str>, T)> for WordValues<T> {
    fn from_iter<I: IntoIterator<Item = (Box<str>, T)>>(entries: I) -> Self {
        let mut list = WordValues {
            words: HashMap::new(),
            stems_by_first_letter: HashMap::new(),
            beginnings: Beginnings::default(),
        };
        for (entry, value) in entries {
            let stem = entry.strip_suffix('*');
            if let Some((stem, first_letter)) = stem.zip(entry.chars().next()) {
                list.stems_by_first_letter.entry(first_letter).or_default().push((stem.into(), value));
            }
            list.beginnings.add(stem.unwrap_or(&entry));
            list.words.insert(stem.unwrap_or(&entry).into(), value);
        }
        list
    }
}

impl<'de> Deserialize<'de> for WordValues {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let list = String::deserialize(deserializer)?;
        list.split_whitespace()
            .map(word_and_value)
            .collect::<Result<_, _>>()
            .map_err(serde::de::Error::custom)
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
