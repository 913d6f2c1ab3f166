//! Tests the decoder against trying every derivation.

use std::collections::BTreeMap;
use std::ops::Range;

use super::coverage::REORDERING_WINDOW;
use super::rules::Rule;
use super::*;
use crate::corpus::LinkedPair;
use crate::features::{self, DISTORTION, FeatureVector, LANGUAGE_MODELS, REORDERING};
use crate::lm::{LanguageModel, estimate};
use crate::reordering::Orientation;
use crate::table::FilteredTable;
use crate::vocabulary::{END, WordId};

/// Source words are from 10 to 17. Each has two translations, and neighbours often change places.
fn random_corpus(random: &mut fastrand::Rng, pairs: usize) -> Vec<(LinkedPair, f32)> {
    let pair = |_| {
        let source: Vec<u32> = (0..4).map(|_| random.u32(10..18)).collect();
        let mut order = [0, 1, 2, 3];
        order.swap(random.usize(..2), random.usize(1..4));
        let target =
            order.iter().map(|i| source[usize::from(*i)] + random.choice([10, 10, 20]).unwrap()).collect();
        let mut links: Vec<(u16, u16)> = order.into_iter().zip(0..).collect();
        links.sort_unstable();
        (LinkedPair { source, target, links, source_as_written: String::new() }, 0.5 + random.f32())
    };
    (0..pairs).map(pair).collect()
}

fn with_decoder(sentence: &[WordId], pairs: usize, beam: Beam, test: impl Fn(&Decoder)) {
    let mut corpus = random_corpus(&mut fastrand::Rng::with_seed(1), pairs);
    let language_models = [3, 2]
        .map(|order| LanguageModel::from(estimate(corpus.iter().map(|(pair, _)| &pair.target[..]), order)));
    let language_models = Vec::from_iter(&language_models);
    let table = FilteredTable::new(&mut corpus, [sentence].into_iter(), None).unwrap();
    let mut rules = RuleTable::new(table, PairWeights::Used, &language_models);
    for word in sentence {
        rules.add_fallback(*word, Some(*word), &language_models);
    }
    test(&Decoder { rules, language_models, beam });
}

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
        // Word 18 is unknown.
        let sentence: Vec<u32> = (0..5).map(|_| random.u32(10..19)).collect();
        let weights = features::initial_weights(2).map(|weight| weight + 0.1 * (random.f32() - 0.5));
        with_decoder(&sentence, 40, Beam { pop_limit: usize::MAX, stack_size: usize::MAX }, |decoder| {
            let mut best = BTreeMap::new();
            for_each_derivation(&decoder.rules, &sentence, &mut Vec::new(), &mut |derivation| {
                let (words, score) = words_and_score(decoder, derivation, sentence.len(), &weights);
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
    let mut random = fastrand::Rng::with_seed(3);
    for length in [0, 1, 7, 8, 40, 500] {
        let sentence: Vec<u32> = (0..length).map(|_| random.u32(10..19)).collect();
        // Jumps are rewarded, to lead the search into every corner.
        let mut weights = features::initial_weights(2);
        weights[DISTORTION] = 1.0;
        with_decoder(&sentence, 300, Beam { pop_limit: 1, stack_size: 1 }, |decoder| {
            let translation = decoder.translate(&sentence, &weights, 5).remove(0);
            let [mut found, mut expected] = [&translation.words, &sentence]
                .map(|words| words.iter().map(|word| word % 10).collect::<Vec<_>>());
            found.sort_unstable();
            expected.sort_unstable();
            assert_eq!(found, expected);
        });
    }
}
