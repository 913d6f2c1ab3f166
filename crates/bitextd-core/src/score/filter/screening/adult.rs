//! The flag `adult`: the wording of pornography. A text that speaks of sex soberly is left alone.

use crate::score::filter::terms::{SideTerms, TermKind};

/// An explicit word gives this many points, and a suggestive one gives one.
const POINTS_TO_FLAG: usize = 2;

/// So many are needed where either side has a word of medicine, research or law.
const POINTS_TO_FLAG_SOBER_TEXT: usize = 5;

pub fn is_in(sides: &[SideTerms; 2]) -> bool {
    let is_sober = sides.iter().any(|side| side.has(TermKind::Adult, "sober"));
    let needed = if is_sober { POINTS_TO_FLAG_SOBER_TEXT } else { POINTS_TO_FLAG };
    sides.iter().any(|side| {
        POINTS_TO_FLAG * distinct_words(side, "explicit") + distinct_words(side, "suggestive") >= needed
    })
}

fn distinct_words(side: &SideTerms, group_name: &'static str) -> usize {
    let terms = side.in_group(TermKind::Adult, group_name);
    let mut keys: Vec<_> = terms.map(|term| side.words.tokens()[term.tokens.start].key).collect();
    keys.sort_unstable();
    keys.dedup();
    keys.len()
}
