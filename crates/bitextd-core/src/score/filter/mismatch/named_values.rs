//! Weekdays, months, languages and currencies are values, as numbers are. They differ where each side names
//! one that the other lacks.

use std::ops::Range;

use super::finding::Spans;
use crate::score::filter::terms::{SideTerms, Term, TermKind};

pub fn find(sides: &[SideTerms; 2], kind: TermKind) -> Option<Spans> {
    Some([unshared(&sides[0], &sides[1], kind)?, unshared(&sides[1], &sides[0], kind)?])
}

fn unshared(side: &SideTerms, other: &SideTerms, kind: TermKind) -> Option<Vec<Range<usize>>> {
    let stated_by_other = other.of_kind(kind).fold(0, |meanings, term| meanings | term.meanings);
    let is_unshared = |term: &&Term| {
        term.meanings & stated_by_other == 0
            && term.meanings & other.known_meanings(kind) != 0
            && is_sure(term, side)
    };
    let spans: Vec<_> =
        side.of_kind(kind).filter(is_unshared).map(|term| side.span_of(&term.tokens)).collect();
    (!spans.is_empty()).then_some(spans)
}

/// A month needs a capital where it may be another word: the verbs "may" and "march", or a short one such as
/// `mar`. The first word has a capital in any case.
fn is_sure(term: &Term, side: &SideTerms) -> bool {
    let first = term.tokens.start;
    let word = side.words.surface(first);
    let is_plainly_month =
        || (first > 0 && word.starts_with(char::is_uppercase)) || (!side.lang.is_english() && word.len() > 3);
    term.is_sure && (term.kind != TermKind::Month || is_plainly_month())
}
