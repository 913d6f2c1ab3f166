//! Tests extraction and matching against their definitions, and the decoder against trying every derivation.

use std::ops::Range;

use super::extract::HierarchicalExtractor;
use super::grammar::HierarchicalGrammar;
use super::patterns::{for_each_pattern, source_key};
use super::{MAX_SOURCE_SYMBOLS, MAX_SPAN_WORDS};
use crate::corpus::LinkedPair;
use crate::gapped::Extractor;
use crate::hypergraph::oracle::{self, Derived, NO_PRUNING};
use crate::hypergraph::{ChartDecoder, Grammar, glue};
use crate::test_corpus::*;
use crate::vocabulary::WordId;

fn spans_within(whole: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let end = whole.end;
    whole.flat_map(move |start| (start + 1..=end.min(start + MAX_SPAN_WORDS)).map(move |end| start..end))
}

/// Lists the ways to cut one gap, or two that do not touch, so that a word is left and the source is short.
fn gap_choices(whole: &Range<usize>) -> Vec<Vec<Range<usize>>> {
    let mut choices = Vec::new();
    for first in spans_within(whole.clone()).filter(|first| first != whole) {
        choices.extend(spans_within(first.end + 1..whole.end).map(|second| vec![first.clone(), second]));
        choices.push(vec![first]);
    }
    choices.retain(|gaps| {
        whole.len() - gaps.iter().map(|gap| gap.len() - 1).sum::<usize>() <= MAX_SOURCE_SYMBOLS
    });
    choices
}

fn ends(span: &Range<usize>) -> (usize, usize) {
    (span.start, span.end)
}

#[test]
fn matching_finds_every_source_that_fits_a_sentence_once() {
    let words = random_sentence(&mut fastrand::Rng::with_seed(1), 13).words;
    let mut found = Vec::new();
    for_each_pattern(&words, &mut |pattern| {
        pattern.for_each_place(|span, gaps| {
            found.push((ends(&span), Vec::from_iter(gaps.iter().map(ends)), pattern.key))
        });
    });
    let mut expected = Vec::new();
    for span in spans_within(0..words.len()) {
        for gaps in gap_choices(&span) {
            let key = source_key(&words, span.clone(), gaps.iter().cloned());
            expected.push((ends(&span), Vec::from_iter(gaps.iter().map(ends)), key));
        }
    }
    found.sort();
    expected.sort();
    assert_eq!(found, expected);
}

/// The target that makes a phrase pair with this source, if both start and end with a linked word.
fn tight_target(pair: &LinkedPair, source: &Range<usize>) -> Option<Range<usize>> {
    let links = || pair.links.iter().map(|(from, to)| (usize::from(*from), usize::from(*to)));
    spans_within(0..pair.target.len()).find(|target| {
        links().all(|(from, to)| source.contains(&from) == target.contains(&to))
            && [source.start, source.end - 1].iter().all(|end| links().any(|(from, _)| from == *end))
            && [target.start, target.end - 1].iter().all(|end| links().any(|(_, to)| to == *end))
    })
}

#[test]
fn extraction_finds_what_the_definition_does() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut rule_count = 0;
    for length in (1..14).cycle().take(130) {
        let pair = unevenly_linked_pair(&mut random, length);
        let mut found = Vec::new();
        HierarchicalExtractor.for_each_occurrence(&pair, &mut |rule| {
            let blocks = [&rule.whole].into_iter().chain(rule.gaps);
            found.push(Vec::from_iter(blocks.map(|block| [&block.source, &block.target].map(ends))));
        });

        let mut expected = Vec::new();
        for whole in spans_within(0..pair.source.len()) {
            let Some(tight) = tight_target(&pair, &whole) else { continue };
            let adds_no_link = |target: &Range<usize>| {
                target.end <= pair.target.len()
                    && pair.links.iter().all(|(_, to)| {
                        target.contains(&usize::from(*to)) == tight.contains(&usize::from(*to))
                    })
            };
            let starts = tight.start.saturating_sub(1)..=tight.start;
            for target in
                starts.flat_map(|start| [start..tight.end, start..tight.end + 1]).filter(adds_no_link)
            {
                for gaps in gap_choices(&whole) {
                    let inner = gaps.iter().map(|gap| Some([ends(gap), ends(&tight_target(&pair, gap)?)]));
                    let blocks = std::iter::once(Some([ends(&whole), ends(&target)])).chain(inner);
                    expected.extend(blocks.collect::<Option<Vec<_>>>());
                }
            }
        }
        found.sort();
        expected.sort();
        assert_eq!(found, expected);
        rule_count += found.len();
    }
    assert!(rule_count > 500, "{rule_count}");
}

fn derivations(grammar: &HierarchicalGrammar, words: &[WordId], span: Range<usize>) -> Vec<Derived> {
    let mut all = oracle::apply(grammar.phrases.rules_for(&words[span.clone()]), &[], 0, |_| 0.0);
    for gaps in gap_choices(&span) {
        let rules = grammar.gapped_rules.rules_for_key(source_key(words, span.clone(), gaps.iter().cloned()));
        let fillers: Vec<_> = gaps.into_iter().map(|gap| derivations(grammar, words, gap)).collect();
        all.extend(oracle::apply(
            rules,
            &Vec::from_iter(fillers.iter().map(Vec::as_slice)),
            span.len(),
            |_| 0.0,
        ));
    }
    all
}

#[test]
fn with_no_pruning_the_list_is_that_of_trying_every_derivation() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..6 {
        let sentence = random_sentence(&mut random, 5);
        let weights = random_weights(HierarchicalGrammar::FEATURES, &mut random);
        with_training(&reordered_pairs(20), &sentence, |training| {
            let grammar = HierarchicalGrammar::learn(training).unwrap();
            assert!(!grammar.gapped_rules.by_source_key.is_empty());
            let mut prefixes = vec![vec![Derived::NOTHING]];
            for end in 1..=5 {
                let glued = |start: usize| {
                    let last = derivations(&grammar, &sentence.words, start..end);
                    oracle::apply(&*glue::STRAIGHT, &[&prefixes[start], &last], 0, |_| 0.0)
                };
                prefixes.push((0..end).flat_map(glued).collect());
            }
            let decoder =
                ChartDecoder { grammar, language_models: training.language_models, limits: NO_PRUNING };
            oracle::assert_list_is_best_of(&decoder, &sentence, &weights, prefixes.remove(5));
        });
    }
}

#[test]
fn the_narrowest_search_translates_every_word_of_any_sentence_once() {
    for_sentences_of_any_length(|training| {
        oracle::assert_narrowest_search_translates_every_word(
            HierarchicalGrammar::learn(training).unwrap(),
            training,
        );
    });
}
