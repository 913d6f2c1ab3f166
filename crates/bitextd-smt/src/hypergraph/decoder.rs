//! Makes a translator of a grammar.

use super::boundary::Boundary;
use super::cube_pruning::{self, PopLimits};
use super::glue;
use super::graph::{Edge, Hypergraph, NodeId};
use super::k_best::best_translations;
use crate::features::{FeatureSet, FeatureVector};
use crate::kbest::Translation;
use crate::lm::LanguageModel;
use crate::source::{SentencePart, SourceSentence};
use crate::translator::Translator;

/// Says in which ways a sentence can be translated.
pub trait Grammar: Sync {
    const FEATURES: FeatureSet;

    /// Adds the nodes for one part of a sentence. `prefix` covers all words before the part, and the node
    /// that is returned covers the part too.
    fn add_part<'a>(&'a self, graph: &mut Hypergraph<'a>, part: SentencePart, prefix: NodeId) -> NodeId;

    /// The value of the feature that belongs to an edge, when its tails have translations with these
    /// boundaries. It is asked for each derivation that is scored.
    fn edge_feature(&self, edge: &Edge, _tails: &[&Boundary]) -> f32 {
        edge.evidence
    }
}

pub struct ChartDecoder<'a, G> {
    pub grammar: G,
    /// These must be the models that the grammar's rules were made with.
    pub language_models: &'a [&'a LanguageModel],
    pub limits: PopLimits,
}

impl<G: Grammar> ChartDecoder<'_, G> {
    /// The parts of a long sentence stay in their order, but the language models read across them.
    fn hypergraph(&self, sentence: &SourceSentence) -> Hypergraph<'_> {
        let mut graph = Hypergraph::new();
        let mut prefix = Hypergraph::EMPTY_PREFIX;
        for part in sentence.parts() {
            prefix = self.grammar.add_part(&mut graph, part, prefix);
        }
        graph.add_prefix([Edge::new(&*glue::SENTENCE_END, &[prefix])]);
        graph
    }
}

impl<G: Grammar> Translator for ChartDecoder<'_, G> {
    fn features(&self) -> FeatureSet {
        G::FEATURES
    }

    fn translate(
        &self,
        sentence: &SourceSentence,
        weights: &FeatureVector,
        count: usize,
    ) -> Vec<Translation> {
        let graph = self.hypergraph(sentence);
        let chart = cube_pruning::search(&graph, &self.grammar, self.language_models, weights, self.limits);
        best_translations(&chart, count)
    }
}
