//! The phrase pairs of one sentence pair, as Moses extracts them.

use std::ops::Range;

use bitextd_core::score::phrase::for_each_phrase_pair;

use crate::corpus::LinkedPair;
use crate::phrase::MAX_PHRASE_WORDS;

/// Calls `visit` with the source and the target span of every phrase pair that is consistent with the
/// links. Unlike the phrase pairs of the weighting graph, they may start and end with unlinked words.
pub fn for_each_occurrence(pair: &LinkedPair, mut visit: impl FnMut(Range<usize>, Range<usize>)) {
    let unlinked = UnlinkedWords::of(pair);
    for_each_phrase_pair(&pair.links, MAX_PHRASE_WORDS, |tight_source, tight_target| {
        let targets = widened_spans(tight_target, &unlinked.target);
        for source in widened_spans(tight_source, &unlinked.source) {
            for target in targets.clone() {
                visit(source.clone(), target);
            }
        }
    });
}

/// Says for each position of a sentence pair whether its word has no link.
pub struct UnlinkedWords {
    pub source: Vec<bool>,
    pub target: Vec<bool>,
}

impl UnlinkedWords {
    pub fn of(pair: &LinkedPair) -> Self {
        let mut source = vec![true; pair.source.len()];
        let mut target = vec![true; pair.target.len()];
        for (source_position, target_position) in &pair.links {
            source[usize::from(*source_position)] = false;
            target[usize::from(*target_position)] = false;
        }
        UnlinkedWords { source, target }
    }
}

/// The span itself, and every phrase that adds only unlinked words to its ends.
fn widened_spans(span: Range<usize>, is_unlinked: &[bool]) -> impl Iterator<Item = Range<usize>> + Clone {
    let spare_words = MAX_PHRASE_WORDS - span.len();
    let words_before = is_unlinked[..span.start].iter().rev().take(spare_words);
    let words_after = is_unlinked[span.end..].iter().take(spare_words);
    let first_start = span.start - words_before.take_while(|unlinked| **unlinked).count();
    let last_end = span.end + words_after.take_while(|unlinked| **unlinked).count();
    (first_start..=span.start)
        .flat_map(move |start| (span.end..=last_end.min(start + MAX_PHRASE_WORDS)).map(move |end| start..end))
}
