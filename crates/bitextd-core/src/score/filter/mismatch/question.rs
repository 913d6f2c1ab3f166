//! A plain question is not translated by a statement.

use std::ops::Range;

use crate::score::filter::punctuation::Punctuation;
use crate::score::filter::terms::{SideTerms, TermKind};

/// Finds the question mark of `side`, if `other` states what it asks.
pub fn find(side: &SideTerms, other: &SideTerms) -> Option<Range<usize>> {
    let last = side.words.len().checked_sub(1)?;
    let own_stops = &side.lang.profile().sentences.own_stops;
    let mark = side.words.folded(last);
    if !(matches!(mark, "?" | "؟") || (mark == ";" && own_stops.contains(&';'))) {
        return None;
    }
    let both_have_lists = [side, other].iter().all(|side| side.known_meanings(TermKind::Question) != 0);
    let may_ask_too = other.spaced.text.contains(['?', '؟', ';'])
        || other.spaced.text.ends_with("..")
        || other.of_kind(TermKind::Question).next().is_some();
    if !both_have_lists || may_ask_too || side.has(TermKind::Question, "requests") {
        return None;
    }
    let [asked, stated] = [side, other].map(|side| Punctuation::of(side.words));
    let is_one_sentence_each = asked.inner_stops == 0 && stated.inner_stops == 0;
    (stated.final_stop == Some('.') && is_one_sentence_each).then(|| side.span_of(&(last..last + 1)))
}
