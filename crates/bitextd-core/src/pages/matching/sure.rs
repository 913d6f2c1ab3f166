//! Tells a pair that needs no look at the rest of its site.

use super::content::Targets;
use super::evidence::Likeness;
use crate::pages::address::key_of;
use crate::pages::signature::Signature;

/// A shorter page may be a stub, which only its site can show.
const LEAST_WIDTH: f32 = 800.0;
const LEAST_TERM_COSINE: f32 = 0.52;
const LEAST_OUTLINE_SIMILARITY: f32 = 0.65;
const WIDEST_LENGTH_GAP: f32 = 0.4;

/// Whether two pages name each other, by their URLs or by links in both directions.
pub fn are_named(first: &Signature, second: &Signature) -> bool {
    let links_to = |from: &Signature, to: &Signature| from.alternates.contains(&key_of(&to.address));
    first.neutral_key == second.neutral_key || links_to(first, second) && links_to(second, first)
}

/// Whether two pages name each other, and their content agrees well.
pub fn is_sure_pair(first: &Signature, second: &Signature) -> bool {
    let is_plain = |page: &Signature| page.width > LEAST_WIDTH && page.misplaced_under().is_none();
    if !are_named(first, second) || !is_plain(first) || !is_plain(second) {
        return false;
    }
    let targets = Targets::new(&[second]);
    let query = targets.query(first, &targets.background_of(&[first]));
    let likeness = Likeness::of([first, second], &query, &targets, 0);
    likeness.terms >= LEAST_TERM_COSINE
        && likeness.outline >= LEAST_OUTLINE_SIMILARITY
        && likeness.length_gap <= WIDEST_LENGTH_GAP
}
