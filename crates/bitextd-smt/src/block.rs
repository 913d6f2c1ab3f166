//! Blocks: a span of the source and one of the target that no link leaves.

use std::ops::Range;

use crate::corpus::LinkedPair;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Block {
    pub source: Range<usize>,
    pub target: Range<usize>,
}

/// Finds the block of any source span of one sentence pair.
pub struct BlockFinder<'a> {
    links: &'a [(u16, u16)],
    /// For each position of a side, and for its end, how many links the words before it have.
    links_before_source: Vec<usize>,
    links_before_target: Vec<usize>,
}

impl<'a> BlockFinder<'a> {
    pub fn new(pair: &'a LinkedPair) -> Self {
        BlockFinder {
            links: &pair.links,
            links_before_source: links_before(pair.source.len(), pair.links.iter().map(|link| link.0)),
            links_before_target: links_before(pair.target.len(), pair.links.iter().map(|link| link.1)),
        }
    }

    /// The block with this source and the shortest target. There is none if the span has no link, or if a
    /// word outside it is linked into that target.
    pub fn block_of(&self, source: Range<usize>) -> Option<Block> {
        let links = &self.links[self.links_before_source[source.start]..self.links_before_source[source.end]];
        let targets = links.iter().map(|(_, target)| usize::from(*target));
        let target = targets.clone().min()?..targets.max()? + 1;
        let links_into_target = self.links_before_target[target.end] - self.links_before_target[target.start];
        (links_into_target == links.len()).then_some(Block { source, target })
    }
}

fn links_before(word_count: usize, linked_positions: impl Iterator<Item = u16>) -> Vec<usize> {
    let mut counts = vec![0; word_count + 1];
    for position in linked_positions {
        counts[usize::from(position) + 1] += 1;
    }
    for position in 0..word_count {
        counts[position + 1] += counts[position];
    }
    counts
}
