//! Tests the forest against listing its trees, extraction against GHKM on each of those, and the decoder
//! against trying every derivation.

use std::collections::BTreeMap;
use std::ops::Range;

use bitextd_core::language::Lang;
use bitextd_core::models::syntax::{LikelyArcs, Parser, ScoredArc, Tag};

use super::extract::{ForestExtractor, IN_DECODING, MAX_TARGET_WORDS, for_each_rule};
use super::fragments::{MAX_LEAVES, for_each_fragment};
use super::grammar::TreeToStringGrammar;
use super::packed::{Forest, Parses};
use crate::corpus::LinkedPair;
use crate::hypergraph::oracle::{self, Derived, NO_PRUNING};
use crate::hypergraph::{ChartDecoder, Grammar, glue};
use crate::rules::MAX_GAPS;
use crate::test_corpus::*;
use crate::vocabulary::WordId;

/// Each word may hang on the next, which makes one tree, and on some others.
fn random_arcs(random: &mut fastrand::Rng, length: usize) -> LikelyArcs {
    let mut arcs = Vec::new();
    for dependent in 0..length {
        for head in 0..=length {
            if head != dependent && (head == dependent + 1 || random.bool()) {
                arcs.push(ScoredArc {
                    dependent,
                    head: (head < length).then_some(head),
                    log_odds: -2.0 * random.f32(),
                });
            }
        }
    }
    LikelyArcs { tags: (0..length).map(|_| random.choice([Tag::Noun, Tag::Verb]).unwrap()).collect(), arcs }
}

/// The descendants of each word with the word itself, unless the heads are no tree or their arcs cross.
fn subtree_spans(heads: &[Option<usize>]) -> Option<Vec<Range<usize>>> {
    let ancestors =
        |word| std::iter::successors(Some(word), |word: &usize| heads[*word]).take(heads.len() + 1);
    let words = || 0..heads.len();
    let is_tree = heads.iter().filter(|head| head.is_none()).count() == 1
        && words().all(|word| ancestors(word).count() <= heads.len());
    let span_of = |head| {
        let below: Vec<usize> = words().filter(|word| ancestors(*word).any(|above| above == head)).collect();
        (is_tree && below[below.len() - 1] - below[0] < below.len()).then(|| below[0]..below[0] + below.len())
    };
    words().map(span_of).collect()
}

type Posteriors = BTreeMap<(usize, usize, u8), f32>;

/// Takes the dependents off a head in every order, and adds up the chance of each node on the way.
fn add_nodes(
    head: usize,
    span: Range<usize>,
    chance: f32,
    tree: (&[Option<usize>], &[Range<usize>], &[Tag]),
    sums: &mut Posteriors,
) {
    let (heads, subtrees, tags) = tree;
    *sums.entry((span.start, span.end, tags[head] as u8)).or_default() += chance;
    let is_outermost = |word: &usize| {
        heads[*word] == Some(head) && (subtrees[*word].start == span.start || subtrees[*word].end == span.end)
    };
    let outermost: Vec<usize> = span.clone().filter(is_outermost).collect();
    for word in &outermost {
        let taken = subtrees[*word].clone();
        let rest = if *word < head { taken.end..span.end } else { span.start..taken.start };
        add_nodes(*word, taken, chance / outermost.len() as f32, tree, sums);
        add_nodes(head, rest, chance / outermost.len() as f32, tree, sums);
    }
}

fn assert_same_sums<K: Ord + std::fmt::Debug>(found: BTreeMap<K, f32>, expected: BTreeMap<K, f32>) {
    assert_eq!(Vec::from_iter(found.keys()), Vec::from_iter(expected.keys()));
    for (key, sum) in expected {
        assert!((found[&key] - sum).abs() < 1e-4, "{key:?}: {}, not {sum}", found[&key]);
    }
}

#[test]
fn a_node_has_the_posterior_that_listing_every_dependency_tree_gives() {
    let mut random = fastrand::Rng::with_seed(1);
    for length in (1..7).cycle().take(30) {
        let arcs = random_arcs(&mut random, length);
        let mut choices = vec![(Vec::new(), 1.0)];
        for word in 0..length {
            let extend = |(heads, odds): &(Vec<Option<usize>>, f32)| -> Vec<_> {
                let own_arcs = arcs.arcs.iter().filter(|arc| arc.dependent == word);
                own_arcs.map(|arc| ([&heads[..], &[arc.head]].concat(), odds * arc.log_odds.exp())).collect()
            };
            choices = choices.iter().flat_map(extend).collect();
        }
        choices.retain(|(heads, _)| subtree_spans(heads).is_some());
        let total: f32 = choices.iter().map(|(_, odds)| odds).sum();
        let mut expected = Posteriors::new();
        for (heads, odds) in &choices {
            let root = heads.iter().position(Option::is_none).unwrap();
            add_nodes(
                root,
                0..length,
                odds / total,
                (heads, &subtree_spans(heads).unwrap(), &arcs.tags),
                &mut expected,
            );
        }
        let nodes = Forest::new(&arcs, 1.0, 0.0).nodes;
        let found =
            nodes.iter().map(|node| ((node.span.start, node.span.end, node.label as u8), node.posterior));
        assert_same_sums(found.collect(), expected);
    }
}

/// Lists the trees under a node. Each is its nodes, with the root first, and its probability.
fn trees_under(forest: &Forest, root: usize) -> Vec<(Vec<usize>, f32)> {
    let branches = &forest.nodes[root].branches;
    let mut trees = if branches.is_empty() { vec![(vec![root], 1.0)] } else { Vec::new() };
    for branch in branches {
        for (left, left_probability) in trees_under(forest, branch.left) {
            for (right, right_probability) in trees_under(forest, branch.right) {
                let probability = branch.probability * left_probability * right_probability;
                trees.push(([&[root], &left[..], &right[..]].concat(), probability));
            }
        }
    }
    trees
}

fn all_trees(forest: &Forest) -> Vec<(Vec<usize>, f32)> {
    let roots = (0..forest.nodes.len()).filter(|node| forest.nodes[*node].span == forest.nodes[0].span);
    let weighted = |root: usize| {
        trees_under(forest, root)
            .into_iter()
            .map(move |(nodes, chance)| (nodes, chance * forest.nodes[root].posterior))
    };
    roots.flat_map(weighted).collect()
}

#[test]
fn a_pruned_forest_has_fewer_trees_and_they_still_have_all_of_the_probability() {
    let arcs = random_arcs(&mut fastrand::Rng::with_seed(2), 7);
    let trees = [0.001, 0.05, 1.0].map(|min_merit| all_trees(&Forest::new(&arcs, 1.0, min_merit)));
    assert!(trees[0].len() > trees[1].len() && trees[1].len() > trees[2].len());
    for trees in trees {
        assert!((trees.iter().map(|(_, probability)| probability).sum::<f32>() - 1.0).abs() < 1e-3);
    }
}

/// GHKM's frontier: no word outside the span is linked into the closure of its links. Gives that closure.
fn frontier_target(pair: &LinkedPair, span: &Range<usize>) -> Option<Range<usize>> {
    let links = || pair.links.iter().map(|(source, target)| (usize::from(*source), usize::from(*target)));
    let inside = || links().filter(|(source, _)| span.contains(source)).map(|(_, target)| target);
    let closure = inside().min()?..inside().max()? + 1;
    links().all(|(source, target)| span.contains(&source) || !closure.contains(&target)).then_some(closure)
}

/// The gaps of the minimal rule at a frontier node of a tree, and those of every rule composed from it.
fn gaps_of_rules(root: usize, frontier: &[usize], forest: &Forest) -> Vec<Vec<usize>> {
    let is_under = |node: usize, above: usize| {
        let [inner, outer] = [node, above].map(|node| &forest.nodes[node].span);
        node != above && outer.start <= inner.start && inner.end <= outer.end
    };
    let is_first_below = |node: &&usize| {
        is_under(**node, root)
            && !frontier.iter().any(|between| is_under(**node, *between) && is_under(*between, root))
    };
    let mut rules = vec![Vec::new()];
    for gap in frontier.iter().filter(is_first_below) {
        let mut fillings = gaps_of_rules(*gap, frontier, forest);
        fillings.push(vec![*gap]);
        rules = rules
            .iter()
            .flat_map(|gaps| fillings.iter().map(move |more| [&gaps[..], more].concat()))
            .collect();
    }
    rules
}

#[test]
fn a_rule_counts_as_much_as_the_trees_from_which_ghkm_extracts_or_composes_it() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut rule_count = 0;
    for length in (1..8).cycle().take(35) {
        let pair = unevenly_linked_pair(&mut random, length);
        let forest = Forest::new(&random_arcs(&mut random, length.into()), 1.0, 0.02);
        let target_of = |node: usize| frontier_target(&pair, &forest.nodes[node].span);
        let ends = |span: &Range<usize>| (span.start, span.end);

        let mut expected = BTreeMap::new();
        for (mut nodes, probability) in all_trees(&forest) {
            nodes.retain(|node| target_of(*node).is_some());
            for root in &nodes {
                for gaps in gaps_of_rules(*root, &nodes, &forest) {
                    let sides = |node: &usize| [forest.nodes[*node].span.clone(), target_of(*node).unwrap()];
                    let words = |side: usize| {
                        sides(root)[side].len() - gaps.iter().map(|gap| sides(gap)[side].len()).sum::<usize>()
                    };
                    if gaps.len() <= MAX_GAPS
                        && words(0) + gaps.len() <= MAX_LEAVES
                        && words(1) <= MAX_TARGET_WORDS
                    {
                        let blocks = Vec::from_iter(
                            [root].into_iter().chain(&gaps).map(|node| sides(node).each_ref().map(ends)),
                        );
                        *expected.entry((Some(forest.nodes[*root].label as u8), blocks)).or_default() +=
                            probability;
                    }
                }
            }
        }
        let mut found = BTreeMap::new();
        for_each_rule(&pair, &forest, 0.0, &mut |rule| {
            let blocks = [&rule.whole]
                .into_iter()
                .chain(rule.gaps)
                .map(|block| [&block.source, &block.target].map(ends));
            *found.entry((rule.root_label, blocks.collect())).or_default() += rule.count;
        });
        rule_count += found.len();
        assert_same_sums(found, expected);
    }
    assert!(rule_count > 500, "{rule_count}");
}

fn derivations(
    grammar: &TreeToStringGrammar,
    forest: &Forest,
    words: &[WordId],
    root: usize,
) -> Vec<Derived> {
    let node = &forest.nodes[root];
    let under = |gap: usize| derivations(grammar, forest, words, gap);
    let mut all = oracle::apply(grammar.phrases.rules_for(&words[node.span.clone()]), &[], 0, |_| 0.0);
    for branch in &node.branches {
        all.extend(oracle::apply(&*glue::STRAIGHT, &[&under(branch.left), &under(branch.right)], 0, |_| {
            branch.probability.ln()
        }));
    }
    for_each_fragment(
        forest,
        |_| true,
        IN_DECODING.min_fragment_probability,
        |other_root, fragment| {
            let rules = grammar.tree_rules.rules_for_key(fragment.source_key(other_root, forest, words));
            if other_root == root && !rules.is_empty() {
                let fillers: Vec<_> = fragment.gaps().map(under).collect();
                let fillers = Vec::from_iter(fillers.iter().map(Vec::as_slice));
                all.extend(oracle::apply(rules, &fillers, node.span.len(), |_| fragment.probability.ln()));
            }
        },
    );
    all
}

#[test]
fn with_no_pruning_the_list_is_that_of_trying_every_derivation() {
    let parser = Parser::builtin(Lang::EN).unwrap();
    let extractor = ForestExtractor { parser: &parser, parses: Parses::Likely };
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..6 {
        let sentence = random_sentence(&mut random, 4);
        let weights = random_weights(TreeToStringGrammar::FEATURES, &mut random);
        with_training(&reordered_pairs(15), &sentence, |training| {
            let grammar = TreeToStringGrammar::learn(training, extractor).unwrap();
            assert!(!grammar.tree_rules.by_source_key.is_empty());
            let forest = extractor.forest_to_translate(sentence.whole());
            let mut all = Vec::new();
            for (root, node) in forest.nodes.iter().enumerate().filter(|(_, node)| node.span.len() == 4) {
                let whole = derivations(&grammar, &forest, &sentence.words, root);
                all.extend(oracle::apply(&*glue::STRAIGHT, &[&[Derived::NOTHING], &whole], 0, |_| {
                    node.posterior.ln()
                }));
            }
            let decoder =
                ChartDecoder { grammar, language_models: training.language_models, limits: NO_PRUNING };
            oracle::assert_list_is_best_of(&decoder, &sentence, &weights, all);
        });
    }
}

#[test]
fn the_narrowest_search_translates_every_word_of_any_sentence_once_with_either_kind_of_parser() {
    for (lang, parses) in
        [(Lang::EN, Parses::Likely), (Lang::EN, Parses::OneBest), (Lang::ZH, Parses::Likely)]
    {
        let parser = Parser::builtin(lang).unwrap();
        for_sentences_of_any_length(|training| {
            let grammar =
                TreeToStringGrammar::learn(training, ForestExtractor { parser: &parser, parses }).unwrap();
            oracle::assert_narrowest_search_translates_every_word(grammar, training);
        });
    }
}
