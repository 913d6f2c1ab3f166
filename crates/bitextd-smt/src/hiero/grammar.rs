//! Fills a hypergraph with a node for each short span, and glues those together from left to right.

use std::ops::Range;

use anyhow::Result;

use super::MAX_SPAN_WORDS;
use super::extract::HierarchicalExtractor;
use super::patterns::for_each_pattern;
use crate::features::{FeatureSet, PHRASE_COUNT, WORD_COUNT};
use crate::gapped::learn_rules;
use crate::hypergraph::features::{GAPS, GLUE_RULES, INVERSIONS, INVERTED_WORDS, OWN_RULES};
use crate::hypergraph::{
    ChartDecoder, Edge, Grammar, Hypergraph, NodeId, PopLimits, SpanTable, glue, spans_ending_at,
};
use crate::rules::{Rule, RuleTable};
use crate::source::SentencePart;
use crate::translator::{Training, Translator};

const POP_LIMITS: PopLimits = PopLimits { span: 60, prefix: 200 };

pub fn train<'a>(training: &Training<'a>) -> Result<impl Translator + use<'a>> {
    Ok(ChartDecoder {
        grammar: HierarchicalGrammar::learn(training)?,
        language_models: training.language_models,
        limits: POP_LIMITS,
    })
}

pub struct HierarchicalGrammar<'a> {
    pub(super) phrases: &'a RuleTable,
    pub(super) gapped_rules: RuleTable,
}

impl<'a> HierarchicalGrammar<'a> {
    pub fn learn(training: &Training<'a>) -> Result<Self> {
        Ok(HierarchicalGrammar {
            phrases: training.phrases,
            gapped_rules: learn_rules(training, &HierarchicalExtractor)?,
        })
    }
}

/// The rules of a source that fits a span.
#[derive(Clone)]
struct Match<'a> {
    rules: &'a [Rule],
    first_gap: Range<usize>,
    second_gap: Option<Range<usize>>,
}

impl<'a> Match<'a> {
    /// There is no edge if what stands in a gap has no translation as a whole.
    fn edge(&self, nodes: &SpanTable<Option<NodeId>>) -> Option<Edge<'a>> {
        let first = nodes[self.first_gap.clone()]?;
        Some(match self.second_gap.clone() {
            Some(gap) => Edge::new(self.rules, &[first, nodes[gap]?]),
            None => Edge::new(self.rules, &[first]),
        })
    }
}

impl Grammar for HierarchicalGrammar<'_> {
    const FEATURES: FeatureSet = FeatureSet(&[
        (PHRASE_COUNT, "phrases", 0.022),
        (WORD_COUNT, "words", 0.151),
        (GLUE_RULES, "glue", -0.023),
        (OWN_RULES, "gapped_rules", -0.017),
        (GAPS, "gaps", 0.0),
        (INVERSIONS, "inversions", -0.03),
        (INVERTED_WORDS, "inverted_words", -0.0015),
    ]);

    fn add_part<'a>(&'a self, graph: &mut Hypergraph<'a>, part: SentencePart, prefix: NodeId) -> NodeId {
        let words = part.words;
        let mut matches: SpanTable<Vec<Match>> = SpanTable::new(words.len(), MAX_SPAN_WORDS);
        for_each_pattern(words, &mut |pattern| {
            let rules = self.gapped_rules.rules_for_key(pattern.key);
            if !rules.is_empty() {
                pattern.for_each_place(|span, gaps| {
                    matches[span].push(Match {
                        rules,
                        first_gap: gaps[0].clone(),
                        second_gap: gaps.get(1).cloned(),
                    });
                });
            }
        });

        let mut nodes = SpanTable::new(words.len(), MAX_SPAN_WORDS);
        let mut prefixes = vec![prefix];
        for end in 1..=words.len() {
            for span in spans_ending_at(end, MAX_SPAN_WORDS) {
                let phrase = Edge::new(self.phrases.rules_for(&words[span.clone()]), &[]);
                let gapped = matches[span.clone()].iter().filter_map(|found| found.edge(&nodes));
                nodes[span.clone()] = graph.add_span(span.len(), std::iter::once(phrase).chain(gapped));
            }
            let glued =
                |span: Range<usize>| Some(Edge::new(&*glue::STRAIGHT, &[prefixes[span.start], nodes[span]?]));
            prefixes.push(graph.add_prefix(spans_ending_at(end, MAX_SPAN_WORDS).filter_map(glued)));
        }
        prefixes[words.len()]
    }
}
