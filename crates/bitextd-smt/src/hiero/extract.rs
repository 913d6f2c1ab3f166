//! The rules of one sentence pair: each is a phrase pair with one or two smaller ones cut out.
//!
//! As Chiang has it, those phrase pairs start and end with linked words. Two things are laxer here, and gain
//! BLEU on corpora of the probe's size: a rule's target may take in one unlinked word at either end, such as an
//! article, and the words between two gaps need have no link.

use std::ops::Range;

use bitextd_core::score::phrase::for_each_phrase_pair;

use super::patterns::{for_each_pattern, source_key};
use super::{MAX_SOURCE_SYMBOLS, MAX_SPAN_WORDS};
use crate::block::Block;
use crate::corpus::LinkedPair;
use crate::gapped::{Extractor, RuleOccurrence};
use crate::source::SentencePart;
use crate::table::UnlinkedWords;

pub struct HierarchicalExtractor;

impl Extractor for HierarchicalExtractor {
    fn for_each_occurrence(&self, pair: &LinkedPair, visit: &mut impl FnMut(&RuleOccurrence)) {
        let is_unlinked = UnlinkedWords::of(pair).target;
        // The blocks come in the order of their sources' starts.
        let mut blocks = Vec::new();
        for_each_phrase_pair(&pair.links, MAX_SPAN_WORDS, |source, target| {
            blocks.push(Block { source, target })
        });
        let mut inner = Vec::new();
        for Block { source, target } in &blocks {
            let first_inner = blocks.partition_point(|block| block.source.start < source.start);
            let starting_inside =
                blocks[first_inner..].iter().take_while(|block| block.source.start < source.end);
            inner.clear();
            inner.extend(
                starting_inside.filter(|block| block.source.end <= source.end && block.source != *source),
            );

            let first_start = target.start - usize::from(is_unlinked[..target.start].last() == Some(&true));
            let last_end = target.end + usize::from(is_unlinked.get(target.end) == Some(&true));
            for start in first_start..=target.start {
                for end in target.end..=last_end {
                    cut_gaps(pair, &Block { source: source.clone(), target: start..end }, &inner, visit);
                }
            }
        }
    }

    fn for_each_match(
        &self,
        part: SentencePart,
        is_wanted: &mut impl FnMut(u64) -> bool,
        visit: &mut impl FnMut(u64, Range<usize>, f32),
    ) {
        for_each_pattern(part.words, &mut |pattern| {
            if is_wanted(pattern.key) {
                pattern.for_each_place(|span, _| visit(pattern.key, span, 1.0));
            }
        });
    }
}

/// Visits the rules that are left when one of the `inner` blocks is cut out, or two with a word between them.
fn cut_gaps(pair: &LinkedPair, whole: &Block, inner: &[&Block], visit: &mut impl FnMut(&RuleOccurrence)) {
    let mut cut_out = |gaps: &[&Block]| {
        let words_in_gaps: usize = gaps.iter().map(|gap| gap.source.len()).sum();
        if whole.source.len() - words_in_gaps + gaps.len() <= MAX_SOURCE_SYMBOLS {
            let source_key =
                source_key(&pair.source, whole.source.clone(), gaps.iter().map(|gap| gap.source.clone()));
            visit(&RuleOccurrence { source_key, root_label: None, whole, gaps, count: 1.0 });
        }
    };
    for (index, first) in inner.iter().enumerate() {
        cut_out(&[first]);
        for second in inner[index + 1..].iter().filter(|second| second.source.start > first.source.end) {
            cut_out(&[first, second]);
        }
    }
}
