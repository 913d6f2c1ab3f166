//! Tests the search on random hypergraphs, whose rules need not come from any corpus.

use super::oracle::{self, Derived, NO_PRUNING};
use super::*;
use crate::features::{FEATURE_COUNT, FeatureSet, LANGUAGE_MODELS};
use crate::lm::{LanguageModel, estimate};
use crate::rules::{MAX_GAPS, Rule, gap_symbol};
use crate::source::{MAX_PART_WORDS, SentencePart};
use crate::test_corpus::{random_sentence, random_weights};
use crate::translator::Translator;

struct RandomEdge {
    rules: Vec<Rule>,
    tails: Vec<usize>,
    evidence: f32,
}

/// The same nodes for every part of a sentence. The last is the root, and a node's width is its position.
struct RandomGrammar(Vec<Vec<RandomEdge>>);

impl RandomGrammar {
    /// A target has up to three words, of which one kind is unknown to the models. It may be empty.
    fn new(random: &mut fastrand::Rng, language_models: &[&LanguageModel]) -> Self {
        let mut random_edge = |node: usize| {
            let tail_count = random.usize(..=node.min(MAX_GAPS));
            let tails = (0..tail_count).map(|gap| random.usize(..if gap == 0 { node } else { 1 })).collect();
            let random_rule = |_| {
                let mut target: Vec<u32> = (0..random.usize(..4)).map(|_| random.u32(10..14)).collect();
                target.extend((0..tail_count).map(gap_symbol));
                random.shuffle(&mut target);
                let mut features: [f32; FEATURE_COUNT] = std::array::from_fn(|_| random.f32());
                features[LANGUAGE_MODELS..].fill(0.0);
                Rule::new(target, features, language_models)
            };
            RandomEdge { rules: (0..2).map(random_rule).collect(), tails, evidence: random.f32() }
        };
        RandomGrammar((0..4).map(|node| vec![random_edge(node), random_edge(node)]).collect())
    }

    fn derivations(&self, node: usize) -> Vec<Derived> {
        let of_edge = |edge: &RandomEdge| {
            let fillers: Vec<_> = edge.tails.iter().map(|tail| self.derivations(*tail)).collect();
            oracle::apply(&edge.rules, &Vec::from_iter(fillers.iter().map(Vec::as_slice)), node, |_| {
                edge.evidence
            })
        };
        self.0[node].iter().flat_map(of_edge).collect()
    }
}

impl Grammar for RandomGrammar {
    const FEATURES: FeatureSet = FeatureSet(&[]);

    fn add_part<'a>(&'a self, graph: &mut Hypergraph<'a>, _: SentencePart, prefix: NodeId) -> NodeId {
        let mut nodes = Vec::new();
        for (width, edges) in self.0.iter().enumerate() {
            let to_edge = |edge: &'a RandomEdge| {
                let tails: Vec<NodeId> = edge.tails.iter().map(|tail| nodes[*tail]).collect();
                Edge::new(&edge.rules, &tails).with_evidence(edge.evidence)
            };
            nodes.push(graph.add_span(width, edges.iter().map(to_edge)).unwrap());
        }
        graph.add_prefix([Edge::new(&*glue::STRAIGHT, &[prefix, nodes[nodes.len() - 1]])])
    }
}

fn language_models(orders: [usize; 2], random: &mut fastrand::Rng) -> [LanguageModel; 2] {
    orders.map(|order| {
        let text: Vec<Vec<u32>> = (0..30).map(|_| (0..6).map(|_| random.u32(10..13)).collect()).collect();
        estimate(text.iter().map(Vec::as_slice), order).into()
    })
}

#[test]
fn with_no_pruning_the_list_is_that_of_trying_every_derivation_under_models_of_up_to_five_words() {
    let mut random = fastrand::Rng::with_seed(1);
    for orders in [[1, 1], [2, 3], [4, 4], [5, 2]].into_iter().cycle().take(40) {
        let models = language_models(orders, &mut random);
        let language_models = &Vec::from_iter(&models);
        let grammar = RandomGrammar::new(&mut random, language_models);
        let all =
            oracle::apply(&*glue::STRAIGHT, &[&[Derived::NOTHING], &grammar.derivations(3)], 0, |_| 0.0);
        let decoder = ChartDecoder { grammar, language_models, limits: NO_PRUNING };
        let weights = random_weights(decoder.features(), &mut random);
        oracle::assert_list_is_best_of(&decoder, &random_sentence(&mut random, 1), &weights, all);
    }
}

#[test]
fn the_parts_of_a_long_sentence_are_translated_in_turn_and_the_language_models_read_across_them() {
    let mut random = fastrand::Rng::with_seed(2);
    let models = language_models([4, 3], &mut random);
    let language_models = &Vec::from_iter(&models);
    let mut grammar = RandomGrammar::new(&mut random, language_models);
    grammar.0.truncate(1);
    let mut all = vec![Derived::NOTHING];
    for _ in 0..3 {
        all = oracle::apply(&*glue::STRAIGHT, &[&all, &grammar.derivations(0)], 0, |_| 0.0);
    }
    let decoder = ChartDecoder { grammar, language_models, limits: NO_PRUNING };
    let weights = random_weights(decoder.features(), &mut random);
    oracle::assert_list_is_best_of(
        &decoder,
        &random_sentence(&mut random, 2 * MAX_PART_WORDS + 1),
        &weights,
        all,
    );
}
