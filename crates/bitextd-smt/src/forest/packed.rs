//! A packed forest of constituents, made from the likely dependency trees of a sentence.
//!
//! A head takes its dependents one at a time, and each span that it has on the way is a node with the head's
//! tag as its label. Where a head has dependents on both sides, either may be the last to join, at even odds.
//! The forest is built from its roots down, so the outside sums are at hand to prune it as it grows.

use std::collections::BTreeMap;
use std::ops::Range;

use bitextd_core::models::syntax::{LikelyArcs, Parser, Tag};
use bitextd_core::text::Words;

use super::inside::{InsideSums, OutermostDependent};

/// An arc whose log odds against its word's best are lower than minus this is not considered.
const MAX_ARC_LOSS: f32 = 5.0;

/// The parsers are too sure of themselves on text unlike their treebanks, so their odds are flattened.
const SHARPNESS: f32 = 0.7;

/// Which of a sentence's trees its forest has.
#[derive(Clone, Copy)]
pub enum Parses {
    Likely,
    OneBest,
}

/// A way to build a node from two neighbours, which are given by their positions in the forest.
pub struct Branch {
    pub left: usize,
    pub right: usize,
    /// The probability of this way, given the node.
    pub probability: f32,
}

pub struct Constituent {
    pub span: Range<usize>,
    pub label: Tag,
    /// The probability that a tree has this node: its outside sum times its inside sum, over the sentence's.
    pub posterior: f32,
    /// A single word has none.
    pub branches: Vec<Branch>,
}

/// A node comes before all that it is built from. The roots are those that span the sentence.
pub struct Forest {
    pub nodes: Vec<Constituent>,
}

/// Nodes are taken in the order of these keys, which puts wider ones first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct NodeKey {
    width: std::cmp::Reverse<usize>,
    start: usize,
    label: u8,
}

/// One of the words that may head a node.
#[derive(Clone, Copy)]
struct Head {
    word: usize,
    posterior: f64,
    /// The probability of the likeliest way down to the node, with the order of the dependents left aside.
    merit: f64,
}

impl Forest {
    /// A branch is left out if every way down to it is less likely than `min_merit`.
    pub fn parse(parser: &Parser, tokens: &Words, parses: Parses, min_merit: f64) -> Self {
        let max_loss = match parses {
            Parses::Likely => MAX_ARC_LOSS,
            Parses::OneBest => 0.0,
        };
        Forest::new(&parser.likely_arcs(tokens, max_loss), SHARPNESS, min_merit)
    }

    pub(super) fn new(arcs: &LikelyArcs, sharpness: f32, min_merit: f64) -> Self {
        let word_count = arcs.tags.len();
        let sums = InsideSums::new(word_count, &arcs.arcs, sharpness);
        let mut builder = ForestBuilder {
            sums: &sums,
            tags: &arcs.tags,
            min_merit,
            waiting: BTreeMap::new(),
            ways: Vec::new(),
        };
        let mut roots: Vec<_> = sums
            .roots()
            .map(|(word, probability)| OutermostDependent { word, span: 0..word_count, probability })
            .collect();
        prune(&mut roots, min_merit);
        for OutermostDependent { word, span, probability } in roots {
            builder.add_head(span, Head { word, posterior: probability, merit: probability });
        }
        builder.build()
    }
}

struct ForestBuilder<'a> {
    sums: &'a InsideSums,
    tags: &'a [Tag],
    min_merit: f64,
    /// The nodes that have been reached from above, and are still to be taken apart.
    waiting: BTreeMap<NodeKey, Vec<Head>>,
    /// This only saves allocations.
    ways: Vec<OutermostDependent>,
}

impl ForestBuilder<'_> {
    fn build(mut self) -> Forest {
        let mut keys = Vec::new();
        let mut nodes = Vec::new();
        let mut branches_by_node = Vec::new();
        while let Some((key, heads)) = self.waiting.pop_first() {
            let span = key.start..key.start + key.width.0;
            let mut branches = Vec::new();
            for head in &heads {
                self.take_apart(&span, *head, &mut branches);
            }
            let posterior = heads.iter().map(|head| head.posterior).sum::<f64>() as f32;
            keys.push(key);
            nodes.push(Constituent {
                span,
                label: self.tags[heads[0].word],
                posterior,
                branches: Vec::new(),
            });
            branches_by_node.push(branches);
        }
        for (node, branches) in nodes.iter_mut().zip(branches_by_node) {
            let total: f64 = branches.iter().map(|(_, posterior)| posterior).sum();
            for (children, posterior) in branches {
                let [left, right] = children.map(|child| keys.partition_point(|key| *key < child));
                node.branches.push(Branch { left, right, probability: (posterior / total) as f32 });
            }
        }
        Forest { nodes }
    }

    /// Adds the ways in which one head's span loses its last dependent, each with its posterior.
    fn take_apart(&mut self, span: &Range<usize>, head: Head, branches: &mut Vec<([NodeKey; 2], f64)>) {
        let ends = [span.start, span.end - 1];
        let side_probability = if ends.contains(&head.word) { 1.0 } else { 0.5 };
        let mut ways = std::mem::take(&mut self.ways);
        for end in ends {
            self.sums.outermost_dependents(head.word, end, &mut ways);
            prune(&mut ways, self.min_merit / head.merit);
            for way in &ways {
                let posterior = head.posterior * side_probability * way.probability;
                let merit = head.merit * way.probability;
                let rest = if end < head.word { way.span.end..span.end } else { span.start..way.span.start };
                let inner = self.add_head(rest, Head { word: head.word, posterior, merit });
                let outer = self.add_head(way.span.clone(), Head { word: way.word, posterior, merit });
                let children = if end < head.word { [outer, inner] } else { [inner, outer] };
                match branches.iter_mut().find(|(others, _)| *others == children) {
                    Some((_, sum)) => *sum += posterior,
                    None => branches.push((children, posterior)),
                }
            }
        }
        self.ways = ways;
    }

    fn add_head(&mut self, span: Range<usize>, head: Head) -> NodeKey {
        let key = NodeKey {
            width: std::cmp::Reverse(span.len()),
            start: span.start,
            label: self.tags[head.word] as u8,
        };
        let heads = self.waiting.entry(key).or_default();
        match heads.iter_mut().find(|other| other.word == head.word) {
            Some(other) => {
                other.posterior += head.posterior;
                other.merit = other.merit.max(head.merit);
            }
            None => heads.push(head),
        }
        key
    }
}

/// Keeps the likeliest way, and those with at least this probability. They share what the others had.
fn prune(ways: &mut Vec<OutermostDependent>, min_probability: f64) {
    let highest = ways.iter().map(|way| way.probability).fold(0.0, f64::max);
    ways.retain(|way| way.probability >= min_probability.min(highest));
    let total: f64 = ways.iter().map(|way| way.probability).sum();
    for way in ways {
        way.probability /= total;
    }
}
