//! The fragments of a forest: a node, and a way down from it that ends in words and in other nodes.
//!
//! Those nodes are the gaps of a rule. A rule's source is the fragment's root label and its leaves, so
//! fragments that differ only in their inner brackets are one, with the sum of their probabilities.

use super::packed::Forest;
use crate::phrase::extended_key;
use crate::rules::{MAX_GAPS, gap_symbol};
use crate::vocabulary::WordId;

/// The most words and gaps that a fragment ends in.
pub const MAX_LEAVES: usize = 5;

#[derive(Clone, Copy)]
pub struct Fragment {
    /// The positions of the nodes in the forest, from left to right. Unused places hold 0.
    gaps: [u32; MAX_GAPS],
    gap_count: u8,
    leaf_count: u8,
    /// The probability of the fragment, given its root.
    pub probability: f32,
}

impl Fragment {
    const WORD: Fragment = Fragment { gaps: [0; MAX_GAPS], gap_count: 0, leaf_count: 1, probability: 1.0 };

    fn gap(node: usize) -> Self {
        let mut gaps = [0; MAX_GAPS];
        gaps[0] = node as u32;
        Fragment { gaps, gap_count: 1, ..Fragment::WORD }
    }

    pub fn gaps(&self) -> impl ExactSizeIterator<Item = usize> {
        self.gaps[..self.gap_count.into()].iter().map(|node| *node as usize)
    }

    pub fn source_key(&self, root: usize, forest: &Forest, words: &[WordId]) -> u64 {
        let with_words =
            |key, start: usize, end: usize| words[start..end].iter().copied().fold(key, extended_key);
        let root = &forest.nodes[root];
        let mut key = extended_key(0, root.label as u32);
        let mut position = root.span.start;
        for gap in self.gaps().map(|gap| &forest.nodes[gap]) {
            key = extended_key(with_words(key, position, gap.span.start), gap_symbol(gap.label as usize));
            position = gap.span.end;
        }
        with_words(key, position, root.span.end)
    }

    fn followed_by(&self, right: &Fragment, branch_probability: f32) -> Self {
        let own_count = usize::from(self.gap_count);
        Fragment {
            gaps: std::array::from_fn(|gap| {
                if gap < own_count { self.gaps[gap] } else { right.gaps[gap - own_count] }
            }),
            gap_count: self.gap_count + right.gap_count,
            leaf_count: self.leaf_count + right.leaf_count,
            probability: branch_probability * self.probability * right.probability,
        }
    }
}

/// Visits every fragment with its root, from the last node to the first. A fragment that stops at the first
/// possible gap on every way down is minimal, as GHKM calls it, and the others are composed of minimal ones.
/// One that is less likely than `min_probability` is left out, and so are those that would be built on it.
pub fn for_each_fragment(
    forest: &Forest,
    can_be_gap: impl Fn(usize) -> bool,
    min_probability: f32,
    mut visit: impl FnMut(usize, &Fragment),
) {
    // Each node has a range of these: what a fragment from above may make of it, with the fewest leaves first.
    let mut endings: Vec<Fragment> = Vec::new();
    let mut ranges = vec![0..0; forest.nodes.len()];
    let mut fragments = Vec::new();
    for (root, node) in forest.nodes.iter().enumerate().rev() {
        fragments.clear();
        if node.branches.is_empty() {
            fragments.push(Fragment::WORD);
        }
        for branch in &node.branches {
            for left in &endings[ranges[branch.left].clone()] {
                let rights = endings[ranges[branch.right].clone()].iter();
                for right in rights.take_while(|right| left.leaf_count + right.leaf_count <= MAX_LEAVES as u8)
                {
                    if left.gap_count + right.gap_count <= MAX_GAPS as u8 {
                        fragments.push(left.followed_by(right, branch.probability));
                    }
                }
            }
        }
        fragments.sort_unstable_by_key(|fragment| (fragment.leaf_count, fragment.gaps));
        fragments.dedup_by(|other, kept| {
            let is_same = other.gaps == kept.gaps;
            kept.probability += f32::from(is_same) * other.probability;
            is_same
        });

        let first_ending = endings.len();
        endings.extend(can_be_gap(root).then(|| Fragment::gap(root)));
        for fragment in fragments.iter().filter(|fragment| fragment.probability >= min_probability) {
            visit(root, fragment);
            if fragment.leaf_count < MAX_LEAVES as u8 {
                endings.push(*fragment);
            }
        }
        ranges[root] = first_ending..endings.len();
    }
}
