//! The merges of two blocks that the links of a sentence pair show.

use std::ops::Range;

use bitextd_core::score::phrase::for_each_phrase_pair;

use super::MAX_SPAN_WORDS;
use crate::block::Block;
use crate::corpus::LinkedPair;
use crate::table::UnlinkedWords;

/// Two blocks that are neighbours in both languages. `left` comes first in the source.
#[derive(Clone, Debug, PartialEq)]
pub struct Merge {
    pub left: Block,
    pub right: Block,
}

impl Merge {
    pub fn is_inverted(&self) -> bool {
        self.right.target.start < self.left.target.start
    }

    fn source_words(&self) -> usize {
        self.right.source.end - self.left.source.start
    }
}

/// Many merges meet at one corner, and far more of them are straight than inverted. So each corner gives two
/// examples, whatever its kind: its smallest merge and its largest.
pub fn merges_of(pair: &LinkedPair, random: &mut fastrand::Rng) -> Vec<Merge> {
    let unlinked = UnlinkedWords::of(pair);
    let source_reaches = share_out_unlinked_words(&unlinked.source, random);
    let target_reaches = share_out_unlinked_words(&unlinked.target, random);
    let widened =
        |span: Range<usize>, reaches: &[Range<usize>]| reaches[span.start].start..reaches[span.end - 1].end;
    // The blocks come in the order of their sources' starts.
    let mut blocks = Vec::new();
    for_each_phrase_pair(&pair.links, 2 * MAX_SPAN_WORDS, |source, target| {
        let source = widened(source, &source_reaches);
        if source.len() < MAX_SPAN_WORDS {
            blocks.push(Block { source, target: widened(target, &target_reaches) });
        }
    });

    // At one place in the source, the merges are all straight or all inverted, and meet at one corner.
    let mut by_corner: Vec<Option<[Merge; 2]>> = vec![None; pair.source.len()];
    for left in &blocks {
        let first_right = blocks.partition_point(|block| block.source.start < left.source.end);
        for right in blocks[first_right..].iter().take_while(|block| block.source.start == left.source.end) {
            let merge = Merge { left: left.clone(), right: right.clone() };
            let meet_in_target =
                left.target.end == right.target.start || right.target.end == left.target.start;
            if !meet_in_target || merge.source_words() > MAX_SPAN_WORDS {
                continue;
            }
            let [smallest, largest] =
                by_corner[left.source.end].get_or_insert_with(|| [merge.clone(), merge.clone()]);
            if merge.source_words() < smallest.source_words() {
                *smallest = merge;
            } else if merge.source_words() > largest.source_words() {
                *largest = merge;
            }
        }
    }
    by_corner.into_iter().flatten().flatten().collect()
}

/// Gives each linked word a span with some of the unlinked words beside it, so that the spans cover the
/// sentence. The decoder's phrases may have such a word on either side, so chance decides.
pub(super) fn share_out_unlinked_words(
    is_unlinked: &[bool],
    random: &mut fastrand::Rng,
) -> Vec<Range<usize>> {
    let mut reaches = vec![0..is_unlinked.len(); is_unlinked.len()];
    let mut previous = None;
    for word in (0..is_unlinked.len()).filter(|word| !is_unlinked[*word]) {
        if let Some(previous) = previous.replace(word) {
            let border = random.u32(previous as u32 + 1..=word as u32) as usize;
            reaches[previous].end = border;
            reaches[word].start = border;
        }
    }
    reaches
}
