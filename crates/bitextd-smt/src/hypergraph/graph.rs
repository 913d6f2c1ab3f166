//! Every way to translate one sentence, with the ways to translate each span packed into a node.

use std::ops::Range;

use super::glue;
use crate::rules::{MAX_GAPS, Rule};

#[derive(Clone, Copy, Default, PartialEq)]
pub struct NodeId(pub(super) u32);

impl NodeId {
    /// The node that is added after so many others.
    pub fn at(position: usize) -> Self {
        NodeId(position as u32)
    }
}

/// A way to build a node: any of some rules, with their gaps filled by the same nodes.
#[derive(Clone, Copy)]
pub struct Edge<'a> {
    pub rules: &'a [Rule],
    tails: [NodeId; MAX_GAPS],
    tail_count: u8,
    /// What the grammar knows of this edge before anything is translated.
    pub evidence: f32,
}

impl<'a> Edge<'a> {
    /// The tails are the nodes that fill the gaps, in the order of the source.
    pub fn new(rules: &'a [Rule], tails: &[NodeId]) -> Self {
        let padded = std::array::from_fn(|gap| tails.get(gap).copied().unwrap_or_default());
        Edge { rules, tails: padded, tail_count: tails.len() as u8, evidence: 0.0 }
    }

    pub fn with_evidence(self, evidence: f32) -> Self {
        Edge { evidence, ..self }
    }

    pub fn tails(&self) -> &[NodeId] {
        &self.tails[..usize::from(self.tail_count)]
    }
}

pub(super) struct Node {
    pub edges: Range<usize>,
    /// How many source words the node covers, unless it is a prefix. A prefix covers all words from the
    /// start of the sentence, and no rule moves it.
    pub width: Option<usize>,
}

/// A node comes after all that it is built from.
pub struct Hypergraph<'a> {
    pub(super) nodes: Vec<Node>,
    pub(super) edges: Vec<Edge<'a>>,
}

impl<'a> Hypergraph<'a> {
    /// The prefix that has only the start of the sentence.
    pub const EMPTY_PREFIX: NodeId = NodeId(0);

    pub(super) fn new() -> Self {
        let mut graph = Hypergraph { nodes: Vec::new(), edges: Vec::new() };
        graph.add_prefix([Edge::new(&*glue::SENTENCE_START, &[])]);
        graph
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    /// Adds a node for `width` source words, unless none of the edges has a rule.
    pub fn add_span(&mut self, width: usize, edges: impl IntoIterator<Item = Edge<'a>>) -> Option<NodeId> {
        self.add_node(Some(width), edges)
    }

    /// Adds a node for all words up to some point. The first tail of each edge is a shorter prefix.
    pub fn add_prefix(&mut self, edges: impl IntoIterator<Item = Edge<'a>>) -> NodeId {
        self.add_node(None, edges).expect("every word has a rule, so every prefix has an edge")
    }

    fn add_node(
        &mut self,
        width: Option<usize>,
        edges: impl IntoIterator<Item = Edge<'a>>,
    ) -> Option<NodeId> {
        let first_edge = self.edges.len();
        self.edges.extend(edges.into_iter().filter(|edge| !edge.rules.is_empty()));
        (self.edges.len() > first_edge).then(|| {
            self.nodes.push(Node { edges: first_edge..self.edges.len(), width });
            NodeId::at(self.nodes.len() - 1)
        })
    }
}
