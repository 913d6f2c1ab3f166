//! One side of a pair, with the terms that it holds.

use std::ops::Range;

use strum::EnumCount;

use super::index::{INNER_ROOT, TermIndex, WORD_ROOT};
use super::kind::TermKind;
use super::spaced_text::SpacedText;
use crate::language::{Lang, LangTag};
use crate::text::{TokenKind, Words, characters};

#[derive(Clone, Debug)]
pub struct Term {
    pub kind: TermKind,
    /// A bit for each group that lists it.
    pub meanings: u64,
    /// Whether it seldom means anything else.
    pub is_sure: bool,
    /// The indices of the tokens that it lies in.
    pub tokens: Range<usize>,
    /// Where it ends in the spaced text.
    end: usize,
}

pub struct SideTerms<'a> {
    pub words: &'a Words<'a>,
    pub lang: Lang,
    pub spaced: SpacedText,
    /// They are in the order of the text.
    terms: Vec<Term>,
    index: &'static TermIndex,
    is_in_usual_script: bool,
}

impl<'a> SideTerms<'a> {
    pub fn of(words: &'a Words<'a>, tag: LangTag) -> Self {
        let spaced = SpacedText::of(words);
        let index = TermIndex::of(tag.lang);
        let mut finder = TermFinder { index, spaced: &spaced, terms: Vec::new(), ends: [0; TermKind::COUNT] };
        let mut opens_text = true;
        for (number, (token, span)) in words.tokens().iter().zip(&spaced.token_spans).enumerate() {
            if index.may_start_at_token(token.key, &spaced.text[span.start..]) {
                finder.walk(WORD_ROOT, number, span.start, opens_text);
            }
            if index.has_inner_entries && token.kind != TokenKind::Url {
                for (offset, _) in spaced.text[span.clone()].char_indices() {
                    if index.may_start_inside_word(&spaced.text[span.start + offset..]) {
                        finder.walk(INNER_ROOT, number, span.start + offset, false);
                    }
                }
            }
            // `12km` is one token.
            if token.kind == TokenKind::Word && spaced.text.as_bytes()[span.start].is_ascii_digit() {
                let letters = spaced.text[span.clone()].find(characters::is_alphabetic).unwrap_or(0);
                finder.walk(WORD_ROOT, number, span.start + letters, false);
            }
            opens_text &= token.kind == TokenKind::Mark;
        }
        let terms = finder.terms;
        let is_in_usual_script = !tag.names_unusual_script();
        SideTerms { words, lang: tag.lang, spaced, terms, index, is_in_usual_script }
    }

    pub fn of_kind(&self, kind: TermKind) -> impl Iterator<Item = &Term> + Clone {
        self.terms.iter().filter(move |term| term.kind == kind && term.meanings != 0)
    }

    /// The terms that a list has under `group_name`.
    pub fn in_group(&self, kind: TermKind, group_name: &'static str) -> impl Iterator<Item = &Term> + Clone {
        self.of_kind(kind)
            .filter(move |term| kind.meaning(group_name).is_some_and(|bit| term.meanings & bit != 0))
    }

    pub fn has(&self, kind: TermKind, group_name: &'static str) -> bool {
        self.in_group(kind, group_name).next().is_some()
    }

    /// The meanings that would have been found, had the side stated them.
    pub fn known_meanings(&self, kind: TermKind) -> u64 {
        if self.is_in_usual_script { self.index.known_meanings[kind as usize] } else { 0 }
    }

    /// Where some tokens stand in the text as written.
    pub fn span_of(&self, tokens: &Range<usize>) -> Range<usize> {
        let all = self.words.tokens();
        all[tokens.start].span().start..all[tokens.end - 1].span().end
    }
}

struct TermFinder<'a> {
    index: &'a TermIndex,
    spaced: &'a SpacedText,
    terms: Vec<Term>,
    /// Where the last term of each kind ends, so that none inside it is taken.
    ends: [usize; TermKind::COUNT],
}

impl TermFinder<'_> {
    /// Takes the longest entry of each kind that starts at byte `start`, in the token `first_token`.
    fn walk(&mut self, root: u32, first_token: usize, start: usize, opens_text: bool) {
        let index = self.index;
        let SpacedText { text, token_spans } = self.spaced;
        let first_new = self.terms.len();
        let mut node = root;
        let mut last_token = first_token;
        for (offset, c) in text[start..].char_indices() {
            let Some(next) = index.step(node, c) else { return };
            node = next;
            let end = start + offset + c.len_utf8();
            while token_spans[last_token].end < end {
                last_token += 1;
            }
            for entry in index.entries_at(node) {
                let fits = (entry.is_stem || token_spans[last_token].end == end)
                    && (opens_text || !entry.opens_text);
                if !fits {
                    continue;
                }
                let term = Term {
                    kind: entry.kind,
                    meanings: entry.meanings,
                    is_sure: entry.is_sure,
                    tokens: first_token..last_token + 1,
                    end,
                };
                self.add(term, first_new);
            }
        }
    }

    /// The terms from `first_new` on start where `term` does.
    fn add(&mut self, term: Term, first_new: usize) {
        let covered_to = &mut self.ends[term.kind as usize];
        match self.terms[first_new..].iter_mut().find(|found| found.kind == term.kind) {
            Some(found) if found.end == term.end => {
                found.meanings |= term.meanings;
                found.is_sure |= term.is_sure;
            }
            Some(found) => {
                *covered_to = term.end;
                *found = term;
            }
            None if term.end > *covered_to => {
                *covered_to = term.end;
                self.terms.push(term);
            }
            None => {}
        }
    }
}
