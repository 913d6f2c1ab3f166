//! The two documents, reduced to what alignment compares.

use hashbrown::HashMap;
use xxhash_rust::xxh3::xxh3_64;

use crate::models::lexicon::{LookedUpSentence, Side, WordFacts, WordModels};
use crate::text::{TokenKind, WordKey, Words, fold_char, width};

/// Of a longer sentence, words are taken at even steps. This bounds the cost of a comparison.
const MAX_TERMS: usize = 96;

/// Marks that translators carry over.
const CARRIED_MARKS: [char; 9] = ['?', '!', '(', ':', ';', '%', '=', '{', '/'];

/// One sentence, as it is given to the aligner.
pub struct InputSentence<'a> {
    pub words: Words<'a>,
    /// This is unknown where the document came already split.
    pub opens_paragraph: Option<bool>,
}

/// What alignment adds to a [`Word`].
#[derive(Clone, Copy)]
pub struct Term {
    /// Spellings are numbered over both documents, and this is the word's.
    pub spelling: u32,
    /// How far into the sentence it stands, in the unit of `SentenceSummary::length`.
    pub position: f32,
    /// The bytes that it has in GBK, as the byte match degree counts them.
    pub bytes: u16,
}

/// The mark that a sentence ends in, before any closing quotes and brackets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    FullStop,
    Question,
    Exclamation,
    Colon,
    /// A comma or a semicolon.
    Pause,
    Open,
}

/// What alignment compares of one sentence.
pub struct SentenceSummary {
    /// Only its content words and its carried marks are kept.
    pub sentence: LookedUpSentence,
    /// There is one for each word of `sentence`.
    pub terms: Vec<Term>,
    pub tokens: usize,
    /// The width of its text.
    pub length: f32,
    /// The hash of its text, which shows that a sentence was copied.
    pub hash: u64,
    pub ending: Ending,
    /// Whether a quotation opens anywhere in it.
    pub opens_quote: bool,
    /// Whether a quotation closes at its end.
    pub closes_quote: bool,
    pub opens_paragraph: Option<bool>,
}

/// The two documents, in the order of their language pair.
pub struct DocumentPair<'a> {
    pub word_models: &'a WordModels,
    pub sides: [Vec<SentenceSummary>; 2],
    /// For each spelling, how often each side has it.
    pub counts: Vec<[u32; 2]>,
    /// How many tokens each side has.
    pub tokens: [usize; 2],
    /// For each spelling of the first side, the one of the second that goes with it, and how surely.
    pub partners: Vec<Option<(u32, f32)>>,
}

impl<'a> DocumentPair<'a> {
    pub fn new(word_models: &'a WordModels, first: &[InputSentence], second: &[InputSentence]) -> Self {
        let mut spellings: HashMap<WordKey, u32> = HashMap::new();
        let mut counts: Vec<[u32; 2]> = Vec::new();
        let sides = [(Side::First, first), (Side::Second, second)].map(|(side, inputs)| {
            let mut count_spelling = |word: &WordFacts| {
                let spelling = *spellings.entry(word.identity).or_insert_with(|| {
                    counts.push([0; 2]);
                    counts.len() as u32 - 1
                });
                counts[spelling as usize][side as usize] += 1;
                spelling
            };
            inputs
                .iter()
                .map(|input| {
                    SentenceSummary::new(input, word_models.look_up(&input.words, side), &mut count_spelling)
                })
                .collect::<Vec<_>>()
        });
        let tokens = sides.each_ref().map(|summaries| summaries.iter().map(|summary| summary.tokens).sum());
        DocumentPair { word_models, sides, partners: vec![None; counts.len()], counts, tokens }
    }

    /// Says how much of a side is known words, where 1 is as much as is usual for a known language.
    pub fn coverage(&self, side: usize, is_known: fn(&WordFacts) -> bool) -> f32 {
        let mut known_count = 0usize;
        let mut word_count = 0usize;
        for word in self.sides[side].iter().flat_map(|summary| &summary.sentence.words) {
            if matches!(word.kind, TokenKind::Word | TokenKind::Han) {
                known_count += usize::from(is_known(word));
                word_count += 1;
            }
        }
        (known_count as f32 / (0.7 * word_count.max(1) as f32)).min(1.0).powi(2)
    }

    pub fn size(&self) -> (usize, usize) {
        (self.sides[0].len(), self.sides[1].len())
    }
}

impl SentenceSummary {
    fn new(
        input: &InputSentence,
        looked_up: LookedUpSentence,
        count_spelling: &mut impl FnMut(&WordFacts) -> u32,
    ) -> Self {
        let (words, text) = (&input.words, input.words.text());
        let is_term = |n: &usize| {
            looked_up.words[*n].is_content()
                || (looked_up.words[*n].kind == TokenKind::Mark
                    && words.folded(*n).starts_with(CARRIED_MARKS))
        };
        let kept: Vec<usize> = (0..words.len()).filter(is_term).collect();
        let kept: Vec<usize> = kept.iter().copied().step_by(kept.len().div_ceil(MAX_TERMS).max(1)).collect();
        let length = width(text);
        let term = |&n: &usize| {
            let span = words.tokens()[n].span();
            let bytes =
                if looked_up.words[n].kind == TokenKind::Han { span.len() * 2 / 3 } else { span.len() };
            let position = length * (span.start + span.end) as f32 / (2 * text.len()) as f32;
            Term { spelling: count_spelling(&looked_up.words[n]), position, bytes: bytes.min(40) as u16 }
        };
        let is_quote = |c: char| matches!(fold_char(c), '"' | '\'');
        let before_closers =
            text.trim_end_matches(|c| is_quote(c) || matches!(fold_char(c), ')' | ' ' | '*'));
        let is_opening_quote = |c: char| matches!(c, '“' | '「' | '«' | '„');
        SentenceSummary {
            terms: kept.iter().map(term).collect(),
            sentence: LookedUpSentence {
                words: kept.iter().map(|n| looked_up.words[*n]).collect(),
                vectors: kept.iter().map(|n| looked_up.vectors[*n]).collect(),
            },
            tokens: words.len().min(2 * MAX_TERMS),
            length,
            hash: xxh3_64(text.as_bytes()),
            ending: match before_closers.chars().next_back().map(fold_char) {
                Some('.' | '…') => Ending::FullStop,
                Some('?') => Ending::Question,
                Some('!') => Ending::Exclamation,
                Some(':') => Ending::Colon,
                Some(',' | ';') => Ending::Pause,
                _ => Ending::Open,
            },
            opens_quote: text.starts_with(is_quote)
                || text.contains(is_opening_quote)
                || text.contains(" '")
                || text.contains(" \""),
            closes_quote: text[before_closers.len()..].contains(is_quote),
            opens_paragraph: input.opens_paragraph,
        }
    }
}
