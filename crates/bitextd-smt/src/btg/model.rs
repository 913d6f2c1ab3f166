//! The maximum-entropy model of a merge. With two outcomes, it is a logistic regression.
//!
//! Its features are the words at the ends of the two blocks, in both languages, some pairs of those, and the
//! blocks' lengths. The source's part of a score is known before the search, and the target's is added in it.

use std::ops::Range;

use super::merges::{Merge, merges_of};
use crate::corpus::LinkedPair;
use crate::phrase::extended_key;
use crate::vocabulary::WordId;

/// Features are hashed into so many weights.
const WEIGHT_COUNT: usize = 1 << 22;

const EPOCHS: usize = 2;

/// The steps are AdaGrad's. Starting its sums above 0 keeps the weights of rare words small.
const LEARNING_RATE: f32 = 0.1;
const INITIAL_SQUARED_GRADIENT: f32 = 1.0;

/// Longer blocks count as this long.
const MAX_TOLD_LENGTH: usize = 6;

/// The first and the last target word of a block.
pub type EndWords = [WordId; 2];

pub struct ReorderingModel {
    weights: Vec<f32>,
}

impl ReorderingModel {
    pub fn train(pairs: &[(&LinkedPair, f32)]) -> Self {
        let mut model = ReorderingModel { weights: vec![0.0; WEIGHT_COUNT] };
        let mut squared_gradients = vec![INITIAL_SQUARED_GRADIENT; WEIGHT_COUNT];
        let mut random = fastrand::Rng::with_seed(1);
        let mut pairs: Vec<&LinkedPair> = pairs.iter().map(|(pair, _)| *pair).collect();
        for _ in 0..EPOCHS {
            random.shuffle(&mut pairs);
            for pair in &pairs {
                for merge in merges_of(pair, &mut random) {
                    model.learn(pair, &merge, &mut squared_gradients);
                }
            }
        }
        model
    }

    fn learn(&mut self, pair: &LinkedPair, merge: &Merge, squared_gradients: &mut [f32]) {
        let Merge { left, right } = merge;
        let end_words = |span: &Range<usize>| [pair.target[span.start], pair.target[span.end - 1]];
        let of_source = source_features(&pair.source, &left.source, &right.source);
        let of_target = target_features(end_words(&left.target), end_words(&right.target));
        let log_odds = self.sum(&of_source) + self.sum(&of_target);
        let gradient = f32::from(merge.is_inverted()) - log_probability(log_odds).exp();
        for feature in of_source.into_iter().chain(of_target) {
            squared_gradients[feature] += gradient * gradient;
            self.weights[feature] += LEARNING_RATE * gradient / squared_gradients[feature].sqrt();
        }
    }

    /// What the source adds to the log odds that two of its spans are inverted.
    pub fn source_log_odds(&self, words: &[WordId], left: &Range<usize>, right: &Range<usize>) -> f32 {
        self.sum(&source_features(words, left, right))
    }

    /// What the translations of the left and the right span add to those log odds.
    pub fn target_log_odds(&self, left: EndWords, right: EndWords) -> f32 {
        self.sum(&target_features(left, right))
    }

    fn sum(&self, features: &[usize]) -> f32 {
        features.iter().map(|feature| self.weights[*feature]).sum()
    }
}

/// The log-probability of an outcome with these log odds.
pub fn log_probability(log_odds: f32) -> f32 {
    log_odds.min(0.0) - (-log_odds.abs()).exp().ln_1p()
}

fn source_features(words: &[WordId], left: &Range<usize>, right: &Range<usize>) -> [usize; 9] {
    let [left_first, left_last, right_first, right_last] =
        [left.start, left.end - 1, right.start, right.end - 1].map(|position| words[position]);
    let [left_length, right_length] = [left, right].map(|span| span.len().min(MAX_TOLD_LENGTH) as u32);
    let values = [
        [0, 0],
        [left_length, right_length],
        [left_first, 0],
        [left_last, 0],
        [right_first, 0],
        [right_last, 0],
        [left_last, right_first],
        [left_first, right_first],
        [left_last, right_last],
    ];
    hashed(values, 0)
}

fn target_features([left_first, left_last]: EndWords, [right_first, right_last]: EndWords) -> [usize; 4] {
    hashed([[left_first, 0], [left_last, 0], [right_first, 0], [right_last, 0]], 100)
}

/// Gives the place of each feature's weight. The templates are numbered from `first_template`.
fn hashed<const N: usize>(values: [[u32; 2]; N], first_template: u64) -> [usize; N] {
    std::array::from_fn(|index| {
        let [first, second] = values[index];
        let template = first_template + index as u64;
        extended_key(extended_key(template << 32, first), second) as usize % WEIGHT_COUNT
    })
}
