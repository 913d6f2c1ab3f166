//! The rules of one sentence pair, by GHKM over a forest (Mi and Huang, 2008).
//!
//! A node is on the frontier if its words and those that they are linked to form a block. Each fragment whose
//! root and gaps are on the frontier gives a rule, which counts as much as the fragment's posterior.

use std::ops::Range;

use bitextd_core::models::syntax::Parser;
use bitextd_core::text::Words;

use super::fragments::for_each_fragment;
use super::packed::{Forest, Parses};
use crate::block::{Block, BlockFinder};
use crate::corpus::LinkedPair;
use crate::gapped::{Extractor, RuleOccurrence};
use crate::rules::MAX_GAPS;
use crate::source::SentencePart;

/// The most target words of a rule, beside its gaps.
pub const MAX_TARGET_WORDS: usize = 7;

/// How far a forest is pruned, and the fragments in it.
#[derive(Clone, Copy)]
pub struct Pruning {
    pub min_merit: f64,
    pub min_fragment_probability: f32,
}

/// A training pair's forest is pruned hard, since an unlikely rule adds little to the counts.
const IN_TRAINING: Pruning = Pruning { min_merit: 0.1, min_fragment_probability: 0.1 };
pub const IN_DECODING: Pruning = Pruning { min_merit: 0.01, min_fragment_probability: 0.01 };

#[derive(Clone, Copy)]
pub struct ForestExtractor<'a> {
    pub parser: &'a Parser,
    pub parses: Parses,
}

impl ForestExtractor<'_> {
    pub fn forest_to_translate(&self, part: SentencePart) -> Forest {
        part.with_tokens(|tokens| Forest::parse(self.parser, tokens, self.parses, IN_DECODING.min_merit))
    }
}

impl Extractor for ForestExtractor<'_> {
    fn for_each_occurrence(&self, pair: &LinkedPair, visit: &mut impl FnMut(&RuleOccurrence)) {
        let tokens = Words::presplit(&pair.source_as_written);
        if tokens.len() == pair.source.len() && !pair.links.is_empty() {
            let forest = Forest::parse(self.parser, &tokens, self.parses, IN_TRAINING.min_merit);
            for_each_rule(pair, &forest, IN_TRAINING.min_fragment_probability, visit);
        }
    }

    fn for_each_match(
        &self,
        part: SentencePart,
        is_wanted: &mut impl FnMut(u64) -> bool,
        visit: &mut impl FnMut(u64, Range<usize>, f32),
    ) {
        let forest = self.forest_to_translate(part);
        for_each_fragment(
            &forest,
            |_| true,
            IN_DECODING.min_fragment_probability,
            |root, fragment| {
                let key = fragment.source_key(root, &forest, part.words);
                if is_wanted(key) {
                    let root = &forest.nodes[root];
                    visit(key, root.span.clone(), root.posterior * fragment.probability);
                }
            },
        );
    }
}

/// Fragments and rules that are less likely than `min_probability` are left out.
pub fn for_each_rule(
    pair: &LinkedPair,
    forest: &Forest,
    min_probability: f32,
    visit: &mut impl FnMut(&RuleOccurrence),
) {
    let finder = BlockFinder::new(pair);
    let blocks: Vec<Option<Block>> =
        forest.nodes.iter().map(|node| finder.block_of(node.span.clone())).collect();
    for_each_fragment(
        forest,
        |node| blocks[node].is_some(),
        min_probability,
        |root, fragment| {
            let Some(whole) = &blocks[root] else { return };
            let mut gaps = [whole; MAX_GAPS];
            for (gap, block) in gaps.iter_mut().zip(fragment.gaps().filter_map(|node| blocks[node].as_ref()))
            {
                *gap = block;
            }
            let gaps = &gaps[..fragment.gaps().len()];
            let target_words = whole.target.len() - gaps.iter().map(|gap| gap.target.len()).sum::<usize>();
            let count = forest.nodes[root].posterior * fragment.probability;
            if target_words <= MAX_TARGET_WORDS && count >= min_probability {
                let source_key = fragment.source_key(root, forest, &pair.source);
                let root_label = Some(forest.nodes[root].label as u8);
                visit(&RuleOccurrence { source_key, root_label, whole, gaps, count });
            }
        },
    );
}
