//! Turns the forest of a sentence into a hypergraph, with an edge for each fragment that has rules.
//!
//! As in the paper's system, a node may also be translated by a phrase pair, and its two halves may always be
//! translated in their order.

use anyhow::Result;
use bitextd_core::models::syntax::Parser;

use super::extract::{ForestExtractor, IN_DECODING};
use super::fragments::for_each_fragment;
use super::packed::Parses;
use crate::features::{FeatureSet, PHRASE_COUNT, UNLINKED_WORDS, WORD_COUNT};
use crate::gapped::learn_rules;
use crate::hypergraph::features::{
    EDGE_FEATURE, GAPS, GLUE_RULES, INVERSIONS, INVERTED_WORDS, OWN_RULES, RULE_GIVEN_ROOT,
};
use crate::hypergraph::{ChartDecoder, Edge, Grammar, Hypergraph, NodeId, PopLimits, glue};
use crate::rules::{MAX_GAPS, RuleTable};
use crate::source::SentencePart;
use crate::translator::{Training, Translator};

const POP_LIMITS: PopLimits = PopLimits { span: 60, prefix: 200 };

/// `parser` is that of the source language.
pub fn train<'a>(
    training: &Training<'a>,
    parser: &'a Parser,
    parses: Parses,
) -> Result<impl Translator + use<'a>> {
    let grammar = TreeToStringGrammar::learn(training, ForestExtractor { parser, parses })?;
    Ok(ChartDecoder { grammar, language_models: training.language_models, limits: POP_LIMITS })
}

pub struct TreeToStringGrammar<'a> {
    extractor: ForestExtractor<'a>,
    pub(super) phrases: &'a RuleTable,
    pub(super) tree_rules: RuleTable,
}

impl<'a> TreeToStringGrammar<'a> {
    pub fn learn(training: &Training<'a>, extractor: ForestExtractor<'a>) -> Result<Self> {
        Ok(TreeToStringGrammar {
            extractor,
            phrases: training.phrases,
            tree_rules: learn_rules(training, &extractor)?,
        })
    }
}

impl Grammar for TreeToStringGrammar<'_> {
    const FEATURES: FeatureSet = FeatureSet(&[
        (UNLINKED_WORDS, "unlinked", 0.008),
        (PHRASE_COUNT, "phrases", 0.04),
        (WORD_COUNT, "words", 0.165),
        (EDGE_FEATURE, "parse", 0.021),
        (GLUE_RULES, "glue", -0.035),
        (OWN_RULES, "tree_rules", 0.0),
        (GAPS, "gaps", 0.005),
        (INVERSIONS, "inversions", 0.012),
        (INVERTED_WORDS, "inverted_words", -0.0055),
        (RULE_GIVEN_ROOT, "rule_given_root", 0.003),
    ]);

    /// The evidence of an edge is the log-probability of its part of the tree.
    fn add_part<'a>(&'a self, graph: &mut Hypergraph<'a>, part: SentencePart, prefix: NodeId) -> NodeId {
        let forest = self.extractor.forest_to_translate(part);
        // Every node has a translation, so those of the forest are added one by one, from its last.
        let first_node = graph.node_count();
        let in_graph = |node: usize| NodeId::at(first_node + forest.nodes.len() - 1 - node);

        let mut matches = vec![Vec::new(); forest.nodes.len()];
        for_each_fragment(
            &forest,
            |_| true,
            IN_DECODING.min_fragment_probability,
            |root, fragment| {
                let rules = self.tree_rules.rules_for_key(fragment.source_key(root, &forest, part.words));
                if !rules.is_empty() {
                    let mut tails = [NodeId::default(); MAX_GAPS];
                    for (tail, gap) in tails.iter_mut().zip(fragment.gaps()) {
                        *tail = in_graph(gap);
                    }
                    let edge = Edge::new(rules, &tails[..fragment.gaps().len()]);
                    matches[root].push(edge.with_evidence(fragment.probability.ln()));
                }
            },
        );
        for (node, mut edges) in forest.nodes.iter().zip(matches).rev() {
            edges.push(Edge::new(self.phrases.rules_for(&part.words[node.span.clone()]), &[]));
            for branch in &node.branches {
                let tails = [branch.left, branch.right].map(in_graph);
                edges.push(Edge::new(&*glue::STRAIGHT, &tails).with_evidence(branch.probability.ln()));
            }
            graph.add_span(node.span.len(), edges).expect("a word has a rule, and a longer node a branch");
        }

        let roots = forest.nodes.iter().take_while(|node| node.span.len() == part.words.len());
        graph.add_prefix(roots.enumerate().map(|(root, node)| {
            Edge::new(&*glue::STRAIGHT, &[prefix, in_graph(root)]).with_evidence(node.posterior.ln())
        }))
    }
}
