//! Tests the examples against their definition, the model on a made-up language, and the decoder against trying
//! every derivation.

use std::collections::BTreeSet;
use std::ops::Range;

use super::MAX_SPAN_WORDS;
use super::grammar::BracketingGrammar;
use super::merges::{merges_of, share_out_unlinked_words};
use super::model::{ReorderingModel, log_probability};
use crate::corpus::LinkedPair;
use crate::hypergraph::oracle::{self, Derived, NO_PRUNING};
use crate::hypergraph::{ChartDecoder, Grammar, glue};
use crate::test_corpus::*;
use crate::translator::Translator;
use crate::vocabulary::{UNKNOWN, WordId};

/// A pair in which the source's word at each position is linked to the target's at `order[position]`.
fn permuted_pair(source: &[WordId], order: &[u16]) -> LinkedPair {
    let mut target = source.to_vec();
    for (word, place) in source.iter().zip(order) {
        target[usize::from(*place)] = word + 10;
    }
    let links = (0..).zip(order.iter().copied()).collect();
    LinkedPair { source: source.into(), target, links, source_as_written: String::new() }
}

#[test]
fn each_corner_gives_the_smallest_and_the_largest_merge_that_the_definition_finds() {
    let mut random = fastrand::Rng::with_seed(1);
    for length in (1..16).cycle().take(150) {
        let mut order: Vec<u16> = (0..length as u16).collect();
        for _ in 0..random.usize(..4) {
            let start = random.usize(..length);
            order[start..random.usize(start..length) + 1].reverse();
        }
        let places = |span: Range<usize>| BTreeSet::from_iter(order[span].iter().copied());
        let is_block = |span: Range<usize>| {
            places(span.clone()).iter().zip(places(span).iter().skip(1)).all(|(a, b)| a + 1 == *b)
        };
        let mut expected = Vec::new();
        for corner in 1..length {
            let spans = (0..corner).flat_map(|start| (corner + 1..=length).map(move |end| (start, end)));
            let merges: Vec<_> = spans
                .filter(|&(start, end)| end - start <= MAX_SPAN_WORDS)
                .filter(|&(start, end)| [start..corner, corner..end, start..end].into_iter().all(is_block))
                .map(|(start, end)| (corner, end - start, order[start] > order[corner]))
                .collect();
            expected.extend(merges.iter().min().into_iter().chain(merges.iter().max()).copied());
        }
        let found = merges_of(&permuted_pair(&vec![10; length], &order), &mut random);
        let found = found.iter().map(|merge| {
            (merge.left.source.end, merge.right.source.end - merge.left.source.start, merge.is_inverted())
        });
        assert_eq!(Vec::from_iter(found), expected, "{order:?}");
    }
}

#[test]
fn an_unlinked_word_joins_either_neighbour() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut borders = BTreeSet::new();
    for _ in 0..50 {
        let reaches = share_out_unlinked_words(&[true, false, true, true, false, true], &mut random);
        assert_eq!([reaches[1].start, reaches[1].end, reaches[4].end], [0, reaches[4].start, 6]);
        borders.insert(reaches[1].end);
    }
    assert_eq!(Vec::from_iter(borders), [2, 3, 4]);
}

#[test]
fn the_model_learns_which_word_changes_places_with_the_one_before_it() {
    let mut random = fastrand::Rng::with_seed(1);
    let pair = |_| {
        let source = [random.u32(10..14), random.u32(14..18)];
        permuted_pair(&source, if source[1] == 17 { &[1, 0] } else { &[0, 1] })
    };
    let pairs: Vec<_> = (0..500).map(pair).collect();
    let model = ReorderingModel::train(&Vec::from_iter(pairs.iter().map(|pair| (pair, 1.0))));
    // Word 18 is new.
    let inversion = |second: WordId| {
        let log_odds = model.source_log_odds(&[18, second], &(0..1), &(1..2))
            + model.target_log_odds([28; 2], [second + 10; 2]);
        log_probability(log_odds).exp()
    };
    assert!(inversion(17) > 0.9 && inversion(15) < 0.1, "{} {}", inversion(17), inversion(15));
}

/// Lists the derivations of a span, with straight merges at their top or without.
fn derivations(
    grammar: &BracketingGrammar,
    words: &[WordId],
    span: Range<usize>,
    may_be_straight: bool,
) -> Vec<Derived> {
    let mut all = oracle::apply(grammar.phrases.rules_for(&words[span.clone()]), &[], 0, |_| 0.0);
    for split in span.start + 1..span.end {
        let left = derivations(grammar, words, span.start..split, true);
        let log_odds = |blocks: &[&Derived]| {
            grammar.model.source_log_odds(words, &(span.start..split), &(split..span.end))
                + grammar.model.target_log_odds(end_words(blocks[0]), end_words(blocks[1]))
        };
        let right = derivations(grammar, words, split..span.end, true);
        all.extend(oracle::apply(&*glue::INVERTED, &[&left, &right], span.len(), |blocks| {
            log_probability(log_odds(blocks))
        }));
        if may_be_straight {
            let right = derivations(grammar, words, split..span.end, false);
            all.extend(oracle::apply(&*glue::STRAIGHT, &[&left, &right], 0, |blocks| {
                log_probability(-log_odds(blocks))
            }));
        }
    }
    all
}

fn end_words(block: &Derived) -> [WordId; 2] {
    [block.words[0], block.words[block.words.len() - 1]]
}

/// Lists the ways to translate the words before `end`. The model does not see the first word of those.
fn prefixes(grammar: &BracketingGrammar, words: &[WordId], end: usize) -> Vec<Derived> {
    let glued = |start: usize| {
        let before = if start == 0 { vec![Derived::NOTHING] } else { prefixes(grammar, words, start) };
        oracle::apply(
            &*glue::STRAIGHT,
            &[&before, &derivations(grammar, words, start..end, false)],
            0,
            |blocks| {
                let Some(last_word) = blocks[0].words.last() else { return 0.0 };
                let of_source = grammar.model.source_log_odds(words, &(0..start), &(start..end));
                log_probability(
                    -of_source - grammar.model.target_log_odds([UNKNOWN, *last_word], end_words(blocks[1])),
                )
            },
        )
    };
    (0..end).flat_map(glued).collect()
}

#[test]
fn with_no_pruning_the_list_is_that_of_trying_every_derivation() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..6 {
        let sentence = random_sentence(&mut random, 5);
        let weights = random_weights(BracketingGrammar::FEATURES, &mut random);
        with_training(&reordered_pairs(40), &sentence, |training| {
            let grammar = BracketingGrammar::learn(training);
            let all = prefixes(&grammar, &sentence.words, 5);
            let decoder =
                ChartDecoder { grammar, language_models: training.language_models, limits: NO_PRUNING };
            oracle::assert_list_is_best_of(&decoder, &sentence, &weights, all);
        });
    }
}

#[test]
fn five_words_come_in_the_ninety_orders_that_a_bracketing_grammar_allows() {
    let sentence = sentence(&[10, 11, 12, 13, 14]);
    let corpus = (10..15).map(|word| (permuted_pair(&[word], &[0]), 1.0)).collect();
    with_training(&corpus, &sentence, |training| {
        let grammar = BracketingGrammar::learn(training);
        let decoder = ChartDecoder { grammar, language_models: training.language_models, limits: NO_PRUNING };
        assert_eq!(decoder.translate(&sentence, &decoder.features().initial_weights(2), 120).len(), 90);
    });
}

#[test]
fn the_narrowest_search_translates_every_word_of_any_sentence_once() {
    for_sentences_of_any_length(|training| {
        oracle::assert_narrowest_search_translates_every_word(BracketingGrammar::learn(training), training);
    });
}
