//! The systems' outputs for one line, with their tokens as small numbers.

use std::ops::Range;

use hashbrown::HashMap;
use xxhash_rust::xxh3::xxh3_64;

use super::combiner::{Options, Outputs};
use super::ngrams::NgramVotes;
use super::tokens::{folded, paired_marks};
use crate::vocabulary::{UNKNOWN, WordId};

/// A longer output is not aligned with others, which would take cubic time. Its line is chosen whole.
pub const MAX_TOKENS: usize = 400;

/// Nor is a line with more different tokens in all its outputs, since some tables have a cell for each two.
const MAX_DIFFERENT_TOKENS: usize = 2000;

/// A longer output is not even cut into tokens, and has no vote.
pub const MAX_BYTES: usize = 64 << 10;

/// The rest of a k-best list is left out.
pub const MAX_OUTPUTS_OF_A_SYSTEM: usize = 10;

/// A position in [`Line::words`].
pub type Token = u32;

/// What is known of all the tokens with one spelling.
pub struct Word<'a> {
    pub spelling: &'a str,
    /// This is the same in every line.
    pub hash: u64,
    /// A position in [`Line::folded_words`].
    pub folded: u32,
    pub paired_marks: String,
    pub in_language_model: WordId,
}

pub struct Output<'a> {
    pub system: usize,
    /// The place in its system's list, from 0.
    pub rank: usize,
    /// Its part of its system's one vote.
    pub vote: f32,
    pub text: &'a str,
    pub tokens: Vec<Token>,
    /// Where each token is in the text.
    pub ranges: Vec<Range<usize>>,
}

pub struct Line<'a> {
    pub system_count: usize,
    /// How many of the systems gave an output.
    pub voter_count: usize,
    pub outputs: Vec<Output<'a>>,
    pub words: Vec<Word<'a>>,
    pub folded_words: Vec<String>,
    pub ngrams: NgramVotes,
    /// The median number of tokens in the systems' first outputs. Of two in the middle it is the greater.
    pub median_length: f32,
}

impl<'a> Line<'a> {
    pub fn new(lists: &'a Outputs, options: &Options) -> Self {
        let mut numbering = Numbering::default();
        let mut outputs = Vec::new();
        for (system, list) in lists.iter().enumerate() {
            // As in Rosti et al. (2007), an output counts for one over its place in the list.
            let list = Vec::from_iter(
                list.iter().filter(|text| text.len() <= MAX_BYTES).take(MAX_OUTPUTS_OF_A_SYSTEM),
            );
            let whole_vote: f32 = (1..=list.len()).map(|place| 1.0 / place as f32).sum();
            for (rank, text) in list.into_iter().enumerate() {
                let ranges = options.spelling.cut(text);
                let tokens =
                    ranges.iter().map(|range| numbering.token(&text[range.clone()], options)).collect();
                let vote = 1.0 / (rank + 1) as f32 / whole_vote;
                outputs.push(Output { system, rank, vote, text, tokens, ranges });
            }
        }
        let mut lengths = Vec::from_iter(
            outputs.iter().filter(|output| output.rank == 0).map(|output| output.tokens.len()),
        );
        lengths.sort_unstable();
        Line {
            system_count: lists.len(),
            voter_count: lengths.len(),
            ngrams: NgramVotes::count(&outputs, &numbering.words, lists.len()),
            outputs,
            words: numbering.words,
            folded_words: numbering.folded_words,
            median_length: lengths.get(lengths.len() / 2).map_or(0.0, |length| *length as f32),
        }
    }

    pub fn word(&self, token: Token) -> &Word<'a> {
        &self.words[token as usize]
    }

    pub fn is_too_long_to_align(&self) -> bool {
        self.words.len() > MAX_DIFFERENT_TOKENS
            || self.outputs.iter().any(|output| output.tokens.len() > MAX_TOKENS)
    }

    /// The share of the systems that have an occurrence of an n-gram.
    pub fn share(&self, occurrence: usize) -> f32 {
        self.ngrams.votes(occurrence).iter().sum::<f32>() / self.voter_count as f32
    }
}

#[derive(Default)]
struct Numbering<'a> {
    words: Vec<Word<'a>>,
    tokens: HashMap<&'a str, Token>,
    folded_words: Vec<String>,
    folded_numbers: HashMap<String, u32>,
}

impl<'a> Numbering<'a> {
    fn token(&mut self, spelling: &'a str, options: &Options) -> Token {
        *self.tokens.entry(spelling).or_insert_with(|| {
            let folded = *self.folded_numbers.entry(folded(spelling)).or_insert_with_key(|folded| {
                self.folded_words.push(folded.clone());
                self.folded_words.len() as u32 - 1
            });
            let known_word = options.language_model.and_then(|(_, vocabulary)| vocabulary.get(spelling));
            self.words.push(Word {
                spelling,
                hash: xxh3_64(spelling.as_bytes()),
                folded,
                paired_marks: paired_marks(spelling),
                in_language_model: known_word.unwrap_or(UNKNOWN),
            });
            self.words.len() as Token - 1
        })
    }
}
