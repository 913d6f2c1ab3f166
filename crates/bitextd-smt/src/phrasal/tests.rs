//! Tests the decoder against trying every derivation.

use std::collections::BTreeMap;
use std::ops::Range;

use super::coverage::REORDERING_WINDOW;
use super::decoder::Decoder;
use super::features::{DISTORTION, FEATURES, REORDERING};
use super::search::Beam;
use super::train;
use crate::features::{self, FeatureVector, LANGUAGE_MODELS};
use crate::reordering::Orientation;
use crate::rules::{Rule, RuleTable};
use crate::test_corpus::*;
use crate::translator::Translator;
use crate::vocabulary::{END, WordId};

type Derivation<'a> = Vec<(Range<usize>, &'a Rule)>;

fn for_each_derivation<'a>(
    rules: &'a RuleTable,
    sentence: &[WordId],
    so_far: &mut Derivation<'a>,
    found: &mut dyn FnMut(&Derivation),
) {
    let uncovered: Vec<usize> =
        (0..sentence.len()).filter(|n| so_far.iter().all(|(span, _)| !span.contains(n))).collect();
    if uncovered.is_empty() {
        found(so_far);
    }
    for start in uncovered.iter().copied() {
        let ends = (start + 1..).take_while(|end| uncovered.contains(&(end - 1)));
        for end in ends.filter(|end| start == uncovered[0] || end - uncovered[0] <= REORDERING_WINDOW) {
            for rule in rules.rules_for(&sentence[start..end]) {
                so_far.push((start..end, rule));
                for_each_derivation(rules, sentence, so_far, found);
                so_far.pop();
            }
        }
    }
}

fn words_and_score(
    decoder: &Decoder,
    derivation: &Derivation,
    length: usize,
    weights: &FeatureVector,
) -> (Vec<WordId>, f32) {
    let words: Vec<_> = derivation.iter().flat_map(|(_, rule)| rule.target.clone()).collect();
    let mut score = 0.0;
    for (n, (span, rule)) in derivation.iter().enumerate() {
        let before = if n == 0 { 0..0 } else { derivation[n - 1].0.clone() };
        let after = derivation.get(n + 1).map_or(length..length + 1, |next| next.0.clone());
        score += features::score(&rule.features, weights)
            + weights[DISTORTION] * before.end.abs_diff(span.start) as f32;
        let toward_previous = Orientation::between(&before, span).toward_previous();
        let toward_next = Orientation::between(span, &after).toward_next();
        for index in [toward_previous, toward_next] {
            score += weights[REORDERING + index] * rule.orientation_log_probabilities[index];
        }
    }
    for (model, weight) in decoder.language_models.iter().zip(&weights[LANGUAGE_MODELS..]) {
        score += weight * model.score(&mut model.start_state(), &[&words[..], &[END]].concat());
    }
    (words, score)
}

#[test]
fn with_no_pruning_the_list_is_that_of_trying_every_derivation() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..6 {
        let sentence = random_sentence(&mut random, 5);
        let weights = random_weights(FEATURES, &mut random);
        with_training(&reordered_pairs(40), &sentence, |training| {
            let decoder =
                &Decoder { beam: Beam { pop_limit: usize::MAX, stack_size: usize::MAX }, ..train(training) };
            let mut best = BTreeMap::new();
            for_each_derivation(decoder.rules, &sentence.words, &mut Vec::new(), &mut |derivation| {
                let (words, score) = words_and_score(decoder, derivation, sentence.words.len(), &weights);
                let entry = best.entry(words).or_insert(score);
                *entry = score.max(*entry);
            });
            let mut scores: Vec<f32> = best.values().copied().collect();
            scores.sort_by(|a, b| b.total_cmp(a));
            let list = decoder.translate(&sentence, &weights, 20);
            assert_eq!(list.len(), 20);
            for (found, expected) in list.iter().zip(scores) {
                for score in [found.score, best[&found.words], features::score(&found.features, &weights)] {
                    assert!((score - expected).abs() < 1e-4, "{found:?}: {score}, not {expected}");
                }
            }
        });
    }
}

#[test]
fn the_narrowest_beam_translates_every_word_of_any_sentence_once() {
    for_sentences_of_any_length(|training| {
        // Jumps are rewarded, to lead the search into every corner.
        let mut weights = FEATURES.initial_weights(2);
        weights[DISTORTION] = 1.0;
        let decoder = Decoder { beam: Beam { pop_limit: 1, stack_size: 1 }, ..train(training) };
        assert_each_word_is_translated_once(&decoder, training.sentences[0], &weights);
    });
}
