//! Words around one side's sentence that are no part of it: a language model's remark, or a wiki's label.

use std::ops::Range;

use crate::score::filter::terms::{SideTerms, Term, TermKind};

/// A remark before a translation has no more tokens.
const LONGEST_REMARK: usize = 20;

/// "In English:" and "English version:" have no more tokens before their colon.
const LONGEST_HEADING: usize = 2;

/// Finds a remark such as "Here is the translation:" on `side`, of which `other` has nothing.
pub fn find_remark(side: &SideTerms, other: &SideTerms) -> Option<Range<usize>> {
    side.of_kind(TermKind::Label).chain(side.of_kind(TermKind::Language)).next()?;
    let other_has_colon = other.spaced.text.contains(':');
    let other_lacks_word = !other.has(TermKind::Label, "translation")
        && (other.known_meanings(TermKind::Negation) != 0 || !other_has_colon);
    let translation = side.in_group(TermKind::Label, "translation").next().filter(|_| other_lacks_word);
    let words = side.words;
    let position_of = |marks: &[&str], from: usize| {
        (from..words.len().saturating_sub(1).min(LONGEST_REMARK))
            .find(|index| marks.contains(&words.folded(*index)))
    };
    let replies = || side.in_group(TermKind::Label, "reply");

    if let Some(colon) = position_of(&[":"], 0) {
        let is_before = |term: &Term| term.tokens.end <= colon;
        let is_reply = replies().filter(|term| is_before(term)).count() >= 2;
        let names_language = other.known_meanings(TermKind::Language) != 0
            && other.of_kind(TermKind::Language).next().is_none()
            && side.of_kind(TermKind::Language).any(|term| is_before(term) && is_own_language(term, side))
            && (colon <= LONGEST_HEADING || replies().any(is_before));
        if translation.is_some_and(is_before) || (!other_has_colon && (is_reply || names_language)) {
            return Some(side.span_of(&(0..colon + 1)));
        }
    }
    let translation = translation?;
    if replies().any(|reply| reply.tokens.end <= translation.tokens.start) {
        return Some(side.span_of(&(0..position_of(&[".", "!"], translation.tokens.end)? + 1)));
    }
    // A note may also follow, in brackets.
    let bracket = (0..translation.tokens.start).rfind(|index| matches!(words.folded(*index), "(" | "["))?;
    let is_last = side.spaced.text.trim_end_matches('.').ends_with([')', ']']);
    (is_last && !other.spaced.text.contains(['(', '['])).then(|| side.span_of(&(bracket..words.len())))
}

fn is_own_language(term: &Term, side: &SideTerms) -> bool {
    term.is_sure && TermKind::Language.meaning(side.lang.as_str()) == Some(term.meanings)
}

/// Finds a namespace such as `Category:` at the start of `side`, where `other` has no label.
pub fn find_wiki_label(side: &SideTerms, other: &SideTerms) -> Option<Range<usize>> {
    let label = side.in_group(TermKind::Label, "namespace").next().filter(|term| term.tokens.start == 0)?;
    let colon = label.tokens.end;
    let is_label = colon + 1 < side.words.len() && side.words.folded(colon) == ":";
    let other_has_label = other.spaced.text.contains(':') || other.has(TermKind::Label, "namespace");
    (is_label && !other_has_label).then(|| side.span_of(&(0..colon + 1)))
}
