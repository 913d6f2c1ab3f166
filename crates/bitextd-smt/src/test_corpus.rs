//! Small random corpora, and the models of them that the translators' tests need.

use std::collections::BTreeSet;

use bitextd_core::score::filter::MOST_TOKENS;

use crate::corpus::LinkedPair;
use crate::features::{FeatureSet, FeatureVector};
use crate::lm::{LanguageModel, estimate};
use crate::rules::{PairWeights, RuleTable};
use crate::source::{MAX_PART_WORDS, SourceSentence};
use crate::table::FilteredTable;
use crate::translator::{Training, Translator};
use crate::vocabulary::WordId;

pub type WeightedPairs = Vec<(LinkedPair, f32)>;

/// A parser takes the words for these. The last is in no corpus.
const SPELLINGS: [&str; 9] = ["the", "dogs", "saw", "men", "with", "old", "and", "run", "Ann"];

pub fn sentence(words: &[WordId]) -> SourceSentence {
    let as_written = words.iter().map(|word| SPELLINGS[*word as usize - 10].into()).collect();
    SourceSentence { words: words.into(), as_written }
}

/// Its words are from 10 to 18, and the last of those is unknown.
pub fn random_sentence(random: &mut fastrand::Rng, length: usize) -> SourceSentence {
    sentence(&Vec::from_iter((0..length).map(|_| random.u32(10..19))))
}

/// Source words are from 10 to 17. Each has two translations, which end in the same digit as it does, and
/// neighbours often change places.
pub fn reordered_pairs(count: usize) -> WeightedPairs {
    let mut random = fastrand::Rng::with_seed(1);
    let pair = |_| {
        let source: Vec<u32> = (0..4).map(|_| random.u32(10..18)).collect();
        let mut order = [0, 1, 2, 3];
        order.swap(random.usize(..2), random.usize(1..4));
        let target =
            order.iter().map(|i| source[usize::from(*i)] + random.choice([10, 10, 20]).unwrap()).collect();
        let mut links: Vec<(u16, u16)> = order.into_iter().zip(0..).collect();
        links.sort_unstable();
        let source_as_written = sentence(&source).as_written.join(" ");
        (LinkedPair { source, target, links, source_as_written }, 0.5 + random.f32())
    };
    (0..count).map(pair).collect()
}

/// The links are mostly near the diagonal. Some words have none, and some have several.
pub fn unevenly_linked_pair(random: &mut fastrand::Rng, length: u16) -> LinkedPair {
    let target_length = length + random.u16(..3);
    let mut links = BTreeSet::new();
    for _ in 0..length {
        let source = random.u16(..length);
        links.insert((source, (source + random.u16(..3)).min(target_length - 1)));
    }
    let source: Vec<u32> = (0..length).map(|_| random.u32(10..13)).collect();
    LinkedPair {
        source_as_written: sentence(&source).as_written.join(" "),
        source,
        target: (0..target_length).map(|_| random.u32(20..23)).collect(),
        links: links.into_iter().collect(),
    }
}

/// Trains the shared models, with two language models, to translate one sentence.
pub fn with_training(corpus: &WeightedPairs, sentence: &SourceSentence, test: impl FnOnce(&Training)) {
    let mut pairs: Vec<_> = corpus.iter().map(|(pair, weight)| (pair, *weight)).collect();
    let language_models = [4, 2]
        .map(|order| LanguageModel::from(estimate(corpus.iter().map(|(pair, _)| &pair.target[..]), order)));
    let language_models = Vec::from_iter(&language_models);
    let table = FilteredTable::new(&mut pairs, [&sentence.words[..]].into_iter(), None).unwrap();
    let mut phrases = RuleTable::new(table, PairWeights::Used, &language_models);
    for word in &sentence.words {
        phrases.add_fallback(*word, Some(*word), &language_models);
    }
    test(&Training {
        pairs: &pairs,
        pair_weights: PairWeights::Used,
        domain: None,
        sentences: &[sentence],
        phrases: &phrases,
        language_models: &language_models,
    });
}

/// Trains on [`reordered_pairs`] for sentences from the empty one to the longest that a set may have.
pub fn for_sentences_of_any_length(test: impl Fn(&Training)) {
    let mut random = fastrand::Rng::with_seed(3);
    for length in [0, 1, 7, 8, 40, MAX_PART_WORDS + 1, MOST_TOKENS] {
        with_training(&reordered_pairs(300), &random_sentence(&mut random, length), &test);
    }
}

pub fn random_weights(features: FeatureSet, random: &mut fastrand::Rng) -> FeatureVector {
    features.initial_weights(2).map(|weight| weight + 0.1 * (random.f32() - 0.5))
}

/// The translator must have been trained on [`reordered_pairs`].
pub fn assert_each_word_is_translated_once(
    translator: &impl Translator,
    sentence: &SourceSentence,
    weights: &FeatureVector,
) {
    let last_digits = |words: &[WordId]| {
        let mut digits: Vec<_> = words.iter().map(|word| word % 10).collect();
        digits.sort_unstable();
        digits
    };
    let list = translator.translate(sentence, weights, 5);
    assert!(!list.is_empty());
    for translation in list {
        assert_eq!(last_digits(&translation.words), last_digits(&sentence.words));
    }
}
