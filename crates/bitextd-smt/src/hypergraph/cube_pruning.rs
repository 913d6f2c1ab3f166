//! Cube pruning (Chiang, 2007), with a bound on the number of pops for each node.
//!
//! An edge's rules and the items of its tails are each sorted, so their combinations form a cube whose best
//! corner is known. Asking the language models is the costly part. So a combination waits in its node's
//! queue under an estimate, and is scored in full only when it is popped.

use std::collections::BinaryHeap;
use std::ops::Range;

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::boundary::{Boundary, LmScorer, LmScores};
use super::decoder::Grammar;
use super::features::{EDGE_FEATURE, INVERSIONS, INVERTED_WORDS};
use super::graph::{Edge, Hypergraph, Node};
use crate::features::{self, FeatureVector};
use crate::lm::LanguageModel;
use crate::ranked::Ranked;
use crate::rules::{MAX_GAPS, Rule};

/// How many combinations are scored in full for each node.
#[derive(Clone, Copy)]
pub struct PopLimits {
    pub span: usize,
    pub prefix: usize,
}

/// The translations of a node that have one boundary.
#[derive(Clone, Copy)]
pub(super) struct Item {
    boundary: Boundary,
    /// This is the score of the best of them.
    pub score: f32,
    /// The position in the chart of one of its derivations, which leads to the others.
    pub first_derivation: u32,
}

/// A rule, with an item in each of its gaps.
pub(super) struct Derivation<'a> {
    pub rule: &'a Rule,
    tails: [u32; MAX_GAPS],
    tail_count: u8,
    /// The score with the best translation of each of those items.
    pub score: f32,
    /// The features that are neither the rule's nor the items' own.
    pub lm_scores: LmScores,
    pub edge_feature: f32,
    pub inverted_words: f32,
    pub next_of_item: Option<u32>,
}

impl Derivation<'_> {
    /// The positions of the items in the chart.
    pub fn tails(&self) -> &[u32] {
        &self.tails[..usize::from(self.tail_count)]
    }
}

/// What the search leaves. The last item has the translations of the whole sentence.
#[derive(Default)]
pub(super) struct Chart<'a> {
    /// The items of a node stand together, with the best first.
    pub items: Vec<Item>,
    pub derivations: Vec<Derivation<'a>>,
}

pub(super) fn search<'a>(
    graph: &Hypergraph<'a>,
    grammar: &impl Grammar,
    language_models: &[&LanguageModel],
    weights: &FeatureVector,
    limits: PopLimits,
) -> Chart<'a> {
    let mut search = CubePruning {
        graph,
        grammar,
        weights,
        scorer: LmScorer::new(language_models),
        chart: Chart::default(),
        items_by_node: Vec::with_capacity(graph.nodes.len()),
        scored_rules: Vec::new(),
        scored_lists: HashMap::new(),
        queue: BinaryHeap::new(),
        items_by_boundary: HashMap::new(),
    };
    for node in &graph.nodes {
        search.fill(node, if node.width.is_some() { limits.span } else { limits.prefix });
    }
    search.chart
}

#[derive(Clone, Copy)]
struct ScoredRule<'a> {
    rule: &'a Rule,
    score: f32,
    /// That score, with the language models' estimate for the target added.
    estimated_score: f32,
}

/// A place in an edge's cube.
#[derive(Clone, Copy)]
struct Combination {
    edge: u32,
    /// The position of the rule among the scored ones, and where those of its edge end.
    rule: u32,
    rules_end: u32,
    /// The positions of the items in the chart.
    tails: [u32; MAX_GAPS],
    /// A place is reached by moving along the rules first and then along each tail in turn, so that none is
    /// queued twice. This is the tail that was moved along last, if any.
    last_moved_tail: Option<u8>,
}

struct CubePruning<'a, 'b, G> {
    graph: &'b Hypergraph<'a>,
    grammar: &'b G,
    weights: &'b FeatureVector,
    scorer: LmScorer<'b>,
    chart: Chart<'a>,
    items_by_node: Vec<Range<u32>>,
    /// Many edges share a list of rules. Each list is scored and sorted once, and found by its address.
    scored_rules: Vec<ScoredRule<'a>>,
    scored_lists: HashMap<*const Rule, Range<u32>>,
    /// These two serve one node at a time.
    queue: BinaryHeap<Ranked<Combination>>,
    items_by_boundary: HashMap<u64, usize>,
}

impl<'a, G: Grammar> CubePruning<'a, '_, G> {
    fn fill(&mut self, node: &Node, pop_limit: usize) {
        let width = node.width.unwrap_or(0) as f32;
        self.queue.clear();
        self.items_by_boundary.clear();
        for edge in node.edges.clone() {
            let corner = self.best_corner(edge, width);
            self.queue.push(corner);
        }
        let first_item = self.chart.items.len();
        for _ in 0..pop_limit {
            let Some(popped) = self.queue.pop() else { break };
            self.add_derivation(popped.item, width);
            self.queue_neighbours(popped, width);
        }
        self.chart.items[first_item..].sort_by(|one, other| other.score.total_cmp(&one.score));
        self.items_by_node.push(first_item as u32..self.chart.items.len() as u32);
    }

    fn best_corner(&mut self, edge_index: usize, width: f32) -> Ranked<Combination> {
        let edge = &self.graph.edges[edge_index];
        let rules = self.score_rules(edge.rules);
        let mut score = self.rule_estimate(rules.start, width);
        let mut tails = [0; MAX_GAPS];
        for (item, node) in tails.iter_mut().zip(edge.tails()) {
            *item = self.items_by_node[node.0 as usize].start;
            score += self.chart.items[*item as usize].score;
        }
        let boundaries = boundaries_of(&self.chart.items, tails);
        score +=
            self.weights[EDGE_FEATURE] * self.grammar.edge_feature(edge, &boundaries[..edge.tails().len()]);
        let item = Combination {
            edge: edge_index as u32,
            rule: rules.start,
            rules_end: rules.end,
            tails,
            last_moved_tail: None,
        };
        Ranked { score, item }
    }

    fn score_rules(&mut self, rules: &'a [Rule]) -> Range<u32> {
        let score_list = || {
            let start = self.scored_rules.len();
            self.scored_rules.extend(rules.iter().map(|rule| {
                let score = features::score(&rule.features, self.weights);
                let estimated_score =
                    score + features::language_model_score(&rule.lm_estimates, self.weights);
                ScoredRule { rule, score, estimated_score }
            }));
            self.scored_rules[start..]
                .sort_by(|one, other| other.estimated_score.total_cmp(&one.estimated_score));
            start as u32..self.scored_rules.len() as u32
        };
        self.scored_lists.entry(rules.as_ptr()).or_insert_with(score_list).clone()
    }

    fn rule_estimate(&self, rule: u32, width: f32) -> f32 {
        let scored = &self.scored_rules[rule as usize];
        scored.estimated_score + self.weights[INVERTED_WORDS] * scored.rule.features[INVERSIONS] * width
    }

    fn queue_neighbours(&mut self, popped: Ranked<Combination>, width: f32) {
        let Ranked { score, item: place } = popped;
        if place.last_moved_tail.is_none() && place.rule + 1 < place.rules_end {
            let loss = self.rule_estimate(place.rule, width) - self.rule_estimate(place.rule + 1, width);
            self.queue
                .push(Ranked { score: score - loss, item: Combination { rule: place.rule + 1, ..place } });
        }
        let tail_nodes = self.graph.edges[place.edge as usize].tails();
        for (tail, node) in tail_nodes.iter().enumerate().skip(place.last_moved_tail.unwrap_or(0).into()) {
            let item = place.tails[tail];
            if item + 1 < self.items_by_node[node.0 as usize].end {
                let loss = self.chart.items[item as usize].score - self.chart.items[item as usize + 1].score;
                let mut neighbour = Combination { last_moved_tail: Some(tail as u8), ..place };
                neighbour.tails[tail] += 1;
                self.queue.push(Ranked { score: score - loss, item: neighbour });
            }
        }
    }

    /// Scores a combination in full, and adds it to the item that has its boundary.
    fn add_derivation(&mut self, place: Combination, width: f32) {
        let edge: &Edge = &self.graph.edges[place.edge as usize];
        let tail_count = edge.tails().len();
        let ScoredRule { rule, mut score, .. } = self.scored_rules[place.rule as usize];
        let items = &mut self.chart.items;
        let boundaries = boundaries_of(items, place.tails);
        let (boundary, lm_scores) = self.scorer.apply(&rule.target, &boundaries);
        let edge_feature = self.grammar.edge_feature(edge, &boundaries[..tail_count]);
        let inverted_words = rule.features[INVERSIONS] * width;
        score += place.tails[..tail_count].iter().map(|tail| items[*tail as usize].score).sum::<f32>()
            + features::language_model_score(&lm_scores, self.weights)
            + self.weights[EDGE_FEATURE] * edge_feature
            + self.weights[INVERTED_WORDS] * inverted_words;

        let position = self.chart.derivations.len() as u32;
        let next_of_item = match self.items_by_boundary.entry(boundary.key()) {
            Entry::Occupied(entry) => {
                let item = &mut items[*entry.get()];
                item.score = item.score.max(score);
                Some(std::mem::replace(&mut item.first_derivation, position))
            }
            Entry::Vacant(entry) => {
                entry.insert(items.len());
                items.push(Item { boundary, score, first_derivation: position });
                None
            }
        };
        self.chart.derivations.push(Derivation {
            rule,
            tails: place.tails,
            tail_count: tail_count as u8,
            score,
            lm_scores,
            edge_feature,
            inverted_words,
            next_of_item,
        });
    }
}

/// The places beyond an edge's tails get any boundary, which nothing reads.
fn boundaries_of(items: &[Item], tails: [u32; MAX_GAPS]) -> [&Boundary; MAX_GAPS] {
    tails.map(|tail| items.get(tail as usize).map_or(&Boundary::EMPTY, |item| &item.boundary))
}
