//! Compares a decoder with trying every derivation. Each grammar's tests list those in their own way.

use std::collections::BTreeMap;

use super::features::{EDGE_FEATURE, INVERSIONS, INVERTED_WORDS};
use super::{ChartDecoder, Grammar, PopLimits};
use crate::features::{self, FEATURE_COUNT, FeatureVector, LANGUAGE_MODELS};
use crate::rules::{Rule, gap_of};
use crate::source::SourceSentence;
use crate::test_corpus::assert_each_word_is_translated_once;
use crate::translator::{Training, Translator};
use crate::vocabulary::{END, WordId};

pub const NO_PRUNING: PopLimits = PopLimits { span: usize::MAX, prefix: usize::MAX };

/// What a derivation gives, before any language model has seen it.
#[derive(Clone)]
pub struct Derived {
    pub words: Vec<WordId>,
    pub features: FeatureVector,
}

impl Derived {
    pub const NOTHING: Derived = Derived { words: Vec::new(), features: [0.0; FEATURE_COUNT] };
}

/// Applies each rule to each choice of a filler for every gap. `width` is that of the span.
pub fn apply(
    rules: &[Rule],
    gaps: &[&[Derived]],
    width: usize,
    edge_feature: impl Fn(&[&Derived]) -> f32,
) -> Vec<Derived> {
    let mut choices: Vec<Vec<&Derived>> = vec![Vec::new()];
    for fillers in gaps {
        choices = choices
            .iter()
            .flat_map(|chosen| fillers.iter().map(move |next| [&chosen[..], &[next]].concat()))
            .collect();
    }
    let mut results = Vec::new();
    for rule in rules {
        for fillers in &choices {
            let spell =
                |symbol: &WordId| gap_of(*symbol).map_or(vec![*symbol], |gap| fillers[gap].words.clone());
            let mut features: FeatureVector = std::array::from_fn(|feature| {
                rule.features[feature] + fillers.iter().map(|filler| filler.features[feature]).sum::<f32>()
            });
            features[EDGE_FEATURE] += edge_feature(fillers);
            features[INVERTED_WORDS] += rule.features[INVERSIONS] * width as f32;
            results.push(Derived { words: rule.target.iter().flat_map(spell).collect(), features });
        }
    }
    results
}

/// The decoder's list must have the best wordings of `all`, each with the score of its best derivation.
pub fn assert_list_is_best_of(
    decoder: &ChartDecoder<impl Grammar>,
    sentence: &SourceSentence,
    weights: &FeatureVector,
    all: Vec<Derived>,
) {
    const COUNT: usize = 30;
    let mut best_by_wording = BTreeMap::new();
    for Derived { words, mut features } in all {
        for (feature, model) in features[LANGUAGE_MODELS..].iter_mut().zip(decoder.language_models) {
            *feature = model.score(&mut model.start_state(), &[&words[..], &[END]].concat());
        }
        let score = features::score(&features, weights);
        let best = best_by_wording.entry(words).or_insert(score);
        *best = score.max(*best);
    }
    let mut scores: Vec<f32> = best_by_wording.values().copied().collect();
    scores.sort_by(|one, other| other.total_cmp(one));

    let list = decoder.translate(sentence, weights, COUNT);
    assert_eq!(list.len(), COUNT.min(scores.len()));
    for (found, expected) in list.iter().zip(scores) {
        let listed_score =
            best_by_wording.remove(&found.words).expect("each wording is derived, and listed once");
        for score in [found.score, listed_score, features::score(&found.features, weights)] {
            assert!((score - expected).abs() < 1e-4, "{found:?}: {score}, not {expected}");
        }
    }
}

/// Even with one pop for each node, the sentence that `training` is for must be translated whole.
pub fn assert_narrowest_search_translates_every_word<G: Grammar>(grammar: G, training: &Training) {
    let limits = PopLimits { span: 1, prefix: 1 };
    let decoder = ChartDecoder { grammar, language_models: training.language_models, limits };
    // Inversions are rewarded, to lead the search into every corner.
    let mut weights = G::FEATURES.initial_weights(2);
    weights[INVERSIONS] = 1.0;
    assert_each_word_is_translated_once(&decoder, training.sentences[0], &weights);
}
