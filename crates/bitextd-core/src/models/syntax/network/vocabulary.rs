//! Makes each word's input to a network. A thread remembers the inputs that it has made, for any network.

use std::cell::RefCell;
use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::affixes::Affixes;
use super::row::{Input, Row};
use super::spelling::Spellings;
use crate::models::word_cache::WordCache;
use crate::text::Words;

thread_local! {
    static CACHE: RefCell<WordCache<Input>> = RefCell::new(WordCache::new());
}

/// The rows from which the input for a word is made.
pub enum Vocabulary {
    Spellings(Spellings),
    Affixes(Affixes),
}

/// Some words of a sentence, which are parsed as if they were all.
pub struct Piece<'a> {
    pub words: &'a Words<'a>,
    pub range: Range<usize>,
}

impl Vocabulary {
    /// Gives a row for each word of the pieces, with its input filled in. `salt` sets the network's words
    /// apart in the cache from those of other networks.
    pub fn rows_of(&self, pieces: &[Piece], salt: u64) -> Vec<Row> {
        let mut tagged = Vec::with_capacity(pieces.iter().map(|piece| piece.range.len()).sum());
        for Piece { words, range } in pieces {
            for index in range.clone() {
                let spelling_hash = xxh3_64_with_seed(words.surface(index).as_bytes(), salt);
                tagged.push(((*words, index), spelling_hash.rotate_left(words.tokens()[index].kind as u32)));
            }
        }
        let make_input = |&(words, index): &(&Words, usize)| match self {
            Vocabulary::Spellings(spellings) => spellings.input(words, index),
            Vocabulary::Affixes(affixes) => affixes.input(words.surface(index)),
        };
        // The room for one more is for the blank row that must end the rows of an LSTM.
        let mut rows = Vec::with_capacity(tagged.len() + 1);
        CACHE.with_borrow_mut(|cache| {
            cache.look_up(&tagged, make_input, |_, input| rows.push(Row::of(input)))
        });
        rows
    }
}
