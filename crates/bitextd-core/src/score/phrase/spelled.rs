//! Spells phrase pairs out, for a person to read.

use std::ops::Range;

use super::extract::for_each_phrase_pair;
use crate::text::Words;

/// Returns every occurrence of a phrase pair, spelled as the graph tells them apart.
pub fn spelled_phrase_pairs(
    first: &Words,
    second: &Words,
    links: &[(u16, u16)],
    phrase_length: usize,
) -> Vec<(String, String)> {
    let spell =
        |words: &Words, span: Range<usize>| span.map(|n| words.folded(n)).collect::<Vec<_>>().join(" ");
    let mut phrases = Vec::new();
    for_each_phrase_pair(links, phrase_length, |first_span, second_span| {
        phrases.push((spell(first, first_span), spell(second, second_span)));
    });
    phrases
}
