//! Makes a pair of an excerpt from each document.

use super::sentences::Excerpt;
use crate::record::{Input, Reason};
use crate::score::verdict::{PendingPair, ScoringContext};

/// The excerpts are in the order of the language pair. If only one has a sentence, the pair is dropped.
pub fn pair_of_excerpts<'a>(
    context: &ScoringContext,
    input: &Input,
    first: Excerpt,
    second: Excerpt,
) -> PendingPair<'a> {
    let (src, tgt) = input.langs().order(input.src_lang, first, second);
    let mut pending = context.pending_pair(input, src.text, tgt.text);
    let pair = &mut pending.pair;
    pair.src_sents = src.indices;
    pair.tgt_sents = tgt.indices;
    if pair.src_sents.is_empty() != pair.tgt_sents.is_empty() {
        pair.reject(Reason::Unaligned);
        if pair.src.is_empty() && pair.tgt.is_empty() {
            pair.reject(Reason::Empty);
        }
    }
    pending
}
