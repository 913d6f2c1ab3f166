//! Fills a hypergraph as the CKY algorithm does, with every way to merge two spans.
//!
//! A row of straight merges has many bracketings, which all give the same words. Only the one that grows from
//! the left is built (Wu, 1997): the right block of a straight merge is a phrase pair or an inversion.

use std::ops::Range;

use super::MAX_SPAN_WORDS;
use super::model::{ReorderingModel, log_probability};
use crate::features::{FeatureSet, PHRASE_COUNT, UNLINKED_WORDS, WORD_COUNT};
use crate::hypergraph::features::{EDGE_FEATURE, GLUE_RULES, INVERSIONS, INVERTED_WORDS};
use crate::hypergraph::{
    Boundary, ChartDecoder, Edge, Grammar, Hypergraph, NodeId, PopLimits, SpanTable, glue, spans_ending_at,
};
use crate::rules::RuleTable;
use crate::source::SentencePart;
use crate::translator::{Training, Translator};

const POP_LIMITS: PopLimits = PopLimits { span: 20, prefix: 200 };

pub fn train<'a>(training: &Training<'a>) -> impl Translator + use<'a> {
    ChartDecoder {
        grammar: BracketingGrammar::learn(training),
        language_models: training.language_models,
        limits: POP_LIMITS,
    }
}

pub struct BracketingGrammar<'a> {
    pub(super) phrases: &'a RuleTable,
    pub(super) model: ReorderingModel,
}

impl<'a> BracketingGrammar<'a> {
    pub fn learn(training: &Training<'a>) -> Self {
        BracketingGrammar { phrases: training.phrases, model: ReorderingModel::train(training.pairs) }
    }
}

impl Grammar for BracketingGrammar<'_> {
    const FEATURES: FeatureSet = FeatureSet(&[
        (UNLINKED_WORDS, "unlinked", 0.015),
        (PHRASE_COUNT, "phrases", 0.016),
        (WORD_COUNT, "words", 0.172),
        (EDGE_FEATURE, "orientation", 0.072),
        (GLUE_RULES, "straight_merges", 0.015),
        (INVERSIONS, "inversions", 0.0),
        (INVERTED_WORDS, "inverted_words", -0.03),
    ]);

    /// The evidence of a merge is what its source adds to the log odds of an inversion.
    fn add_part<'a>(&'a self, graph: &mut Hypergraph<'a>, part: SentencePart, prefix: NodeId) -> NodeId {
        let words = part.words;
        let evidence =
            |left: Range<usize>, right: Range<usize>| self.model.source_log_odds(words, &left, &right);
        // Each span has a node for all of its translations, and one for those that are not straight merges.
        let mut any: SpanTable<Option<NodeId>> = SpanTable::new(words.len(), MAX_SPAN_WORDS);
        let mut not_straight: SpanTable<Option<NodeId>> = SpanTable::new(words.len(), MAX_SPAN_WORDS);
        let mut prefixes = vec![prefix];
        for end in 1..=words.len() {
            for span in spans_ending_at(end, MAX_SPAN_WORDS) {
                let start = span.start;
                let splits: Vec<_> =
                    (start + 1..end).map(|split| (split, evidence(start..split, split..end))).collect();
                let inverted = splits.iter().filter_map(|&(split, evidence)| {
                    Some(
                        Edge::new(&*glue::INVERTED, &[any[start..split]?, any[split..end]?])
                            .with_evidence(evidence),
                    )
                });
                let phrase = Edge::new(self.phrases.rules_for(&words[start..end]), &[]);
                not_straight[start..end] =
                    graph.add_span(span.len(), std::iter::once(phrase).chain(inverted));

                // Only an inversion is built on all of a span's translations, and it is wider than the span.
                if span.len() < MAX_SPAN_WORDS {
                    let straight = splits.iter().filter_map(|&(split, evidence)| {
                        let tails = [any[start..split]?, not_straight[split..end]?];
                        Some(Edge::new(&*glue::STRAIGHT, &tails).with_evidence(evidence))
                    });
                    let unchanged =
                        not_straight[start..end].map(|node| Edge::new(&*glue::UNCHANGED, &[node]));
                    any[start..end] = graph.add_span(span.len(), unchanged.into_iter().chain(straight));
                }
            }
            let glued = |span: Range<usize>| {
                // Nothing of this part stands before its first block, which therefore cannot be inverted.
                let evidence =
                    if span.start == 0 { f32::NEG_INFINITY } else { evidence(0..span.start, span.clone()) };
                Some(
                    Edge::new(&*glue::STRAIGHT, &[prefixes[span.start], not_straight[span]?])
                        .with_evidence(evidence),
                )
            };
            prefixes.push(graph.add_prefix(spans_ending_at(end, MAX_SPAN_WORDS).filter_map(glued)));
        }
        prefixes[words.len()]
    }

    /// The log-probability of a merge's orientation.
    fn edge_feature(&self, edge: &Edge, tails: &[&Boundary]) -> f32 {
        let [left, right] = tails else { return 0.0 };
        let log_odds = edge.evidence + self.model.target_log_odds(left.end_words(), right.end_words());
        let is_inverted = edge.rules[0].features[INVERSIONS] > 0.0;
        log_probability(if is_inverted { log_odds } else { -log_odds })
    }
}
