//! A sentence whose words have been looked up, with all that the models know of each.

use super::spelling::LetterPairs;
use crate::models::vectors::{DIMENSIONS, Vector};
use crate::text::{TokenKind, WordKey};

/// A word this frequent tells little about what a sentence says.
const FUNCTION_WORD_FREQUENCY: f32 = 2.5e-3;

/// A stem of the lexicon that stands for a word, or for a part of it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sense {
    pub stem: u32,
    /// This is 0 where there is no sense.
    pub weight: f32,
}

#[derive(Clone, Copy, Debug)]
pub struct WordFacts {
    /// This key is equal for two spellings of one name, mark or number, in any two languages.
    pub identity: WordKey,
    /// Its stem by the profile of its language, which is what is learnt from the stream.
    pub stem: WordKey,
    pub kind: TokenKind,
    pub senses: [Sense; 3],
    pub shape: LetterPairs,
    /// Its share of running text.
    pub frequency: f32,
    /// How well the lexicon knows it, from 0 to 1.
    pub familiarity: f32,
    /// The probability of its likeliest translation, which the lexicon has for the first side alone.
    pub likeliest_translation: f32,
    /// Whether the vectors have this word or its stem, and not only its parts.
    pub has_own_vector: bool,
    /// Whether it may be a name, because it has a capital inside a sentence or is in no list.
    pub name_like: bool,
}

impl WordFacts {
    pub fn senses(&self) -> impl Iterator<Item = &Sense> {
        self.senses.iter().take_while(|sense| sense.weight > 0.0)
    }

    /// Whether neither the vectors nor the lexicon have it whole.
    pub fn is_unknown(&self) -> bool {
        !self.has_own_vector && self.familiarity < 0.5
    }

    pub fn is_content(&self) -> bool {
        self.kind != TokenKind::Mark && self.frequency < FUNCTION_WORD_FREQUENCY
    }

    /// Says how much the word tells, from nearly 0 for the commonest words to 1.
    pub fn weight(&self) -> f32 {
        if self.kind == TokenKind::Mark { 0.0 } else { 1.0 / (1.0 + self.frequency / 7e-4) }
    }
}

/// The words of one side, with a vector for each.
#[derive(Clone, Debug, Default)]
pub struct LookedUpSentence {
    pub words: Vec<WordFacts>,
    pub vectors: Vec<Vector>,
}

impl LookedUpSentence {
    pub fn len(&self) -> usize {
        self.words.len()
    }

    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    /// Returns the weighted sum of its word vectors. A name or a number with none stands for itself.
    pub fn meaning(&self) -> [f32; DIMENSIONS] {
        let mut sum = [0.0; DIMENSIONS];
        for (word, vector) in self.words.iter().zip(&self.vectors) {
            if word.has_own_vector || (vector.exists() && !word.name_like) {
                vector.add_to(&mut sum, word.weight());
            } else {
                Vector::arbitrary(word.identity.0).add_to(&mut sum, word.weight());
            }
        }
        sum
    }
}
