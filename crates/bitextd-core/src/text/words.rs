//! A tokenised sentence. It is tokenised and folded once, for every stage.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use super::characters;
use super::fold::fold_char;
use super::token_kind::TokenKind;
use super::tokenize::for_each_token;
use crate::language::Lang;

/// Room is made ahead for the tokens of no more text than this, since a longer text may have few.
const MOST_BYTES_RESERVED_FOR: usize = 1024;
const KEY_BIT_WORDS: usize = 8;

/// The hash of a folded spelling. Models and the journal store these, so it never changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct WordKey(pub u64);

impl WordKey {
    pub fn of(folded: &str) -> Self {
        WordKey(xxh3_64(folded.as_bytes()))
    }

    fn place_among_bits(self) -> (usize, u64) {
        (self.0 as usize / 64 % KEY_BIT_WORDS, 1 << (self.0 % 64))
    }
}

/// One token: where it stands, in the text as written and in the folded text.
#[derive(Clone, Copy, Debug)]
pub struct Token {
    start: u32,
    end: u32,
    folded_start: u32,
    folded_end: u32,
    pub kind: TokenKind,
    has_capital: bool,
    pub key: WordKey,
}

impl Token {
    /// Where the token stands in the text, in bytes.
    pub fn span(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Whether it is a word of some script, and not a number, a mark or an address.
    pub fn is_word(&self) -> bool {
        matches!(self.kind, TokenKind::Word | TokenKind::Han)
    }
}

/// A sentence and its tokens. Tokens are spans of the text, never copies.
#[derive(Clone, Debug)]
pub struct Words<'a> {
    text: &'a str,
    folded: String,
    tokens: Vec<Token>,
    /// Each token sets one bit by its key, which spares [`Words::contains`] most searches.
    key_bits: [u64; KEY_BIT_WORDS],
}

impl<'a> Words<'a> {
    /// Tokenises cleaned text.
    pub fn new(text: &'a str, lang: Lang) -> Self {
        let mut words = Words::empty(text);
        for_each_token(text, lang, |span, kind| words.push(span, kind));
        words
    }

    /// Tokenises cleaned text, but keeps only its first tokens. Also tells how many it has in all.
    pub fn truncated(text: &'a str, lang: Lang, most_tokens: usize) -> (Self, usize) {
        let mut words = Words::empty(text);
        let mut token_count = 0;
        for_each_token(text, lang, |span, kind| {
            token_count += 1;
            if token_count <= most_tokens {
                words.push(span, kind);
            }
        });
        (words, token_count)
    }

    /// Takes the given byte ranges of `text` as its tokens.
    pub fn from_spans(text: &'a str, spans: impl IntoIterator<Item = Range<usize>>) -> Self {
        let mut words = Words::empty(text);
        for span in spans {
            words.push(span.clone(), TokenKind::of(&text[span]));
        }
        words
    }

    /// Takes text whose tokens are already separated by spaces.
    pub fn presplit(text: &'a str) -> Self {
        let start = |token: &str| token.as_ptr() as usize - text.as_ptr() as usize;
        let tokens = text.split(' ').filter(|token| !token.is_empty());
        Words::from_spans(text, tokens.map(|token| start(token)..start(token) + token.len()))
    }

    fn empty(text: &'a str) -> Self {
        let expected_bytes = text.len().min(MOST_BYTES_RESERVED_FOR);
        let tokens = Vec::with_capacity(expected_bytes / 4 + 2);
        Words { text, folded: String::with_capacity(expected_bytes), tokens, key_bits: [0; KEY_BIT_WORDS] }
    }

    fn push(&mut self, span: Range<usize>, kind: TokenKind) {
        let folded_start = self.folded.len();
        let surface = &self.text[span.clone()];
        if surface.is_ascii() {
            self.folded.push_str(surface);
            self.folded[folded_start..].make_ascii_lowercase();
        } else {
            self.folded.extend(surface.chars().map(fold_char));
        }
        let key = WordKey::of(&self.folded[folded_start..]);
        let (index, bit) = key.place_among_bits();
        self.key_bits[index] |= bit;
        self.tokens.push(Token {
            start: span.start as u32,
            end: span.end as u32,
            folded_start: folded_start as u32,
            folded_end: self.folded.len() as u32,
            kind,
            has_capital: surface.starts_with(characters::is_uppercase),
            key,
        });
    }

    pub fn text(&self) -> &'a str {
        self.text
    }

    pub fn tokens(&self) -> &[Token] {
        &self.tokens
    }

    pub fn len(&self) -> usize {
        self.tokens.len()
    }

    pub fn is_empty(&self) -> bool {
        self.tokens.is_empty()
    }

    /// Whether a token has this key.
    #[inline]
    pub fn contains(&self, key: WordKey) -> bool {
        let (index, bit) = key.place_among_bits();
        self.key_bits[index] & bit != 0 && self.tokens.iter().any(|token| token.key == key)
    }

    /// Token `n` as written.
    pub fn surface(&self, n: usize) -> &'a str {
        &self.text[self.tokens[n].span()]
    }

    /// Whether token `n` starts with a capital letter.
    pub fn has_capital(&self, n: usize) -> bool {
        self.tokens[n].has_capital
    }

    /// Token `n` as it is looked up.
    pub fn folded(&self, n: usize) -> &str {
        let token = &self.tokens[n];
        &self.folded[token.folded_start as usize..token.folded_end as usize]
    }

    /// Token `n` as it is looked up, or the empty string if the sentence ends before it.
    pub(super) fn folded_or_empty(&self, n: usize) -> &str {
        if n < self.len() { self.folded(n) } else { "" }
    }

    /// The folded word that token `n` is a part of, if that has an apostrophe. Each language cuts
    /// those in its own way: `do n't`, `l' eau`, `don't`.
    pub fn contraction(&self, n: usize) -> Option<&str> {
        let are_one_word = |pair: &[Token]| {
            pair[0].end == pair[1].start && pair.iter().all(|token| token.kind == TokenKind::Word)
        };
        let joins_previous = n > 0 && are_one_word(&self.tokens[n - 1..=n]);
        let joins_next = self.tokens.get(n..=n + 1).is_some_and(are_one_word);
        let first = &self.tokens[n - usize::from(joins_previous)];
        let last = &self.tokens[n + usize::from(joins_next)];
        let word = &self.folded[first.folded_start as usize..last.folded_end as usize];
        word.contains('\'').then_some(word)
    }

    /// All folded tokens, with nothing between them.
    pub fn run_together(&self) -> &str {
        &self.folded
    }

    /// Each token as written.
    pub fn surfaces(&self) -> impl Iterator<Item = &'a str> {
        self.tokens.iter().map(|token| &self.text[token.span()])
    }
}
