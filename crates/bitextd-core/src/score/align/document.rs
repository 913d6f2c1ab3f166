//! The two documents, reduced to what alignment compares.

use hashbrown::HashMap;
use xxhash_rust::xxh3::xxh3_64;

use crate::models::lexicon::{Sentence, Side, Word, WordModels};
use crate::text::{Kind, WordKey, Words, fold_char, width};

/// Of a longer sentence, words are taken at even steps. This bounds the cost of a comparison.
const MOST_TERMS: usize = 96;

/// Marks that translators carry over.
const TELLING_MARKS: [char; 9] = ['?', '!', '(', ':', ';', '%', '=', '{', '/'];

/// One sentence, as it is given.
pub struct Unit<'a> {
    pub words: Words<'a>,
    /// Unknown where the document came already split.
    pub opens_paragraph: Option<bool>,
}

/// What alignment adds to a [`Word`].
#[derive(Clone, Copy)]
pub struct Term {
    /// The number of its spelling, in both documents.
    pub spelling: u32,
    /// How far into the sentence it stands, in the unit of `Line::length`.
    pub place: f32,
    /// The bytes that it has in GBK, as the byte match degree counts them.
    pub bytes: u16,
}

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

pub struct Line {
    /// Its content words and telling marks.
    pub sentence: Sentence,
    pub terms: Vec<Term>,
    pub tokens: usize,
    pub length: f32,
    pub hash: u64,
    pub ending: Ending,
    /// Whether a quotation opens in it, and whether one closes at its end.
    pub quotes: [bool; 2],
    pub opens_paragraph: Option<bool>,
}

pub struct Documents<'a> {
    pub word_models: &'a WordModels,
    pub sides: [Vec<Line>; 2],
    /// For each spelling, how often each side has it.
    pub counts: Vec<[u32; 2]>,
    pub tokens: [usize; 2],
    /// For each spelling of the first side, the one of the second that goes with it, and how surely.
    pub partners: Vec<Option<(u32, f32)>>,
}

impl<'a> Documents<'a> {
    pub fn new(word_models: &'a WordModels, first: &[Unit], second: &[Unit]) -> Self {
        let mut spellings: HashMap<WordKey, u32> = HashMap::new();
        let mut counts: Vec<[u32; 2]> = Vec::new();
        let sides = [(Side::First, first), (Side::Second, second)].map(|(side, units)| {
            let mut count = |word: &Word| {
                let spelling = *spellings.entry(word.identity).or_insert_with(|| {
                    counts.push([0; 2]);
                    counts.len() as u32 - 1
                });
                counts[spelling as usize][side as usize] += 1;
                spelling
            };
            units
                .iter()
                .map(|unit| Line::new(unit, word_models.look_up(&unit.words, side), &mut count))
                .collect::<Vec<_>>()
        });
        let tokens = sides.each_ref().map(|lines| lines.iter().map(|line| line.tokens).sum());
        Documents { word_models, sides, partners: vec![None; counts.len()], counts, tokens }
    }

    /// How much of a side is `known` words, where 1 is as much as is usual for a known language.
    pub fn legibility(&self, side: usize, known: fn(&Word) -> bool) -> f32 {
        let all = self.sides[side].iter().flat_map(|line| &line.sentence.words);
        let words = all.filter(|word| matches!(word.kind, Kind::Word | Kind::Han));
        let (known, all) =
            words.fold((0, 0), |counts, word| (counts.0 + usize::from(known(word)), counts.1 + 1));
        (known as f32 / (0.7 * all.max(1) as f32)).min(1.0).powi(2)
    }

    pub fn size(&self) -> (usize, usize) {
        (self.sides[0].len(), self.sides[1].len())
    }
}

impl Line {
    fn new(unit: &Unit, all: Sentence, count: &mut impl FnMut(&Word) -> u32) -> Self {
        let (words, text) = (&unit.words, unit.words.text());
        let telling = |n: &usize| {
            all.words[*n].is_content()
                || (all.words[*n].kind == Kind::Mark && words.folded(*n).starts_with(TELLING_MARKS))
        };
        let kept: Vec<usize> = (0..words.len()).filter(telling).collect();
        let kept: Vec<usize> = kept.iter().copied().step_by(kept.len().div_ceil(MOST_TERMS).max(1)).collect();
        let length = width(text);
        let term = |&n: &usize| {
            let span = words.tokens()[n].span();
            let bytes = if all.words[n].kind == Kind::Han { span.len() * 2 / 3 } else { span.len() };
            let place = length * (span.start + span.end) as f32 / (2 * text.len()) as f32;
            Term { spelling: count(&all.words[n]), place, bytes: bytes.min(40) as u16 }
        };
        let is_quote = |c: char| matches!(fold_char(c), '"' | '\'');
        let bare = text.trim_end_matches(|c| is_quote(c) || matches!(fold_char(c), ')' | ' ' | '*'));
        let opens_quote = |c: char| matches!(c, '“' | '「' | '«' | '„');
        Line {
            terms: kept.iter().map(term).collect(),
            sentence: Sentence {
                words: kept.iter().map(|n| all.words[*n]).collect(),
                vectors: kept.iter().map(|n| all.vectors[*n]).collect(),
            },
            tokens: words.len().min(2 * MOST_TERMS),
            length,
            hash: xxh3_64(text.as_bytes()),
            ending: match bare.chars().next_back().map(fold_char) {
                Some('.' | '…') => Ending::FullStop,
                Some('?') => Ending::Question,
                Some('!') => Ending::Exclamation,
                Some(':') => Ending::Colon,
                Some(',' | ';') => Ending::Pause,
                _ => Ending::Open,
            },
            quotes: [
                text.starts_with(is_quote)
                    || text.contains(opens_quote)
                    || text.contains(" '")
                    || text.contains(" \""),
                text[bare.len()..].contains(is_quote),
            ],
            opens_paragraph: unit.opens_paragraph,
        }
    }
}
