//! Minimum risk training (Smith and Eisner, 2006) for BLEU-SBP, with a Gaussian prior on the weights.
//!
//! Och's line search fits the chance in a small tuning set as readily as its lessons. Here each candidate
//! has a probability that grows with its score, so the expected BLEU is smooth, and the prior holds every
//! weight that the sentences say little about. It takes any number of features.

use crate::features::score;
use crate::metrics::{BleuStats, ExpectedBleuStats};

const STEPS: usize = 30;

/// A candidate's log-probability is its score times this.
const SHARPNESS: f32 = 6.0;

/// BLEU-SBP alone settles a few percent short of the references, and so drops words that were wanted. The
/// price of a word therefore changes by this, times the share by which the corpus is too short or too long.
const PULL_OF_LENGTH: f32 = 30.0;

/// At this change, a word is worth what plain BLEU's brevity penalty makes it.
const MAX_PULL_OF_LENGTH: f32 = 0.4;

/// The first step of each weight, in its prior's deviations.
const FIRST_STEP: f32 = 0.1;

/// What is believed of a weight before any sentence is seen.
#[derive(Clone, Copy)]
pub struct Prior {
    pub mean: f32,
    pub deviation: f32,
}

pub fn means(priors: &[Prior]) -> Vec<f32> {
    priors.iter().map(|prior| prior.mean).collect()
}

pub struct Candidate {
    pub features: Vec<f32>,
    pub bleu_stats: BleuStats,
}

/// Finds the weights for the candidates of each sentence. The priors' means must give scores in the unit of
/// [`ExpectedBleuStats::strict_gain`]. It climbs by Rprop, which needs only the gradient's signs.
pub fn optimise(lists: &[Vec<Candidate>], priors: &[Prior]) -> Vec<f32> {
    let mut weights = means(priors);
    let mut steps = vec![FIRST_STEP; priors.len()];
    let mut last_slopes = vec![0.0; priors.len()];
    for _ in 0..STEPS {
        let gradient = gradient_of_expected_gain(lists, &weights);
        for (feature, prior) in priors.iter().enumerate() {
            let slope = gradient[feature] - (weights[feature] - prior.mean) / prior.deviation.powi(2);
            if slope * last_slopes[feature] < 0.0 {
                steps[feature] *= 0.5;
                last_slopes[feature] = 0.0;
            } else if slope != 0.0 {
                steps[feature] *= 1.2;
                weights[feature] += steps[feature].copysign(slope) * prior.deviation;
                last_slopes[feature] = slope;
            }
        }
    }
    weights
}

fn gradient_of_expected_gain(lists: &[Vec<Candidate>], weights: &[f32]) -> Vec<f32> {
    let probabilities = Vec::from_iter(lists.iter().map(|list| probabilities(list, weights)));
    let mut corpus = ExpectedBleuStats::default();
    for (candidate, probability) in lists.iter().flatten().zip(probabilities.iter().flatten()) {
        corpus.add(&candidate.bleu_stats, *probability);
    }
    let pull =
        (PULL_OF_LENGTH * (1.0 - corpus.length_ratio())).clamp(-MAX_PULL_OF_LENGTH, MAX_PULL_OF_LENGTH);
    let gain_of = |Candidate { bleu_stats, .. }: &Candidate| {
        corpus.strict_gain(bleu_stats) + pull * bleu_stats.length() as f32
    };
    let mut gradient = vec![0.0; weights.len()];
    for (list, probabilities) in lists.iter().zip(&probabilities) {
        let gains = Vec::from_iter(list.iter().map(gain_of));
        let expected_gain = score(&gains, probabilities);
        for ((candidate, probability), gain) in list.iter().zip(probabilities).zip(gains) {
            let advantage = SHARPNESS * probability * (gain - expected_gain);
            for (slope, feature) in gradient.iter_mut().zip(&candidate.features) {
                *slope += advantage * feature;
            }
        }
    }
    gradient
}

fn probabilities(list: &[Candidate], weights: &[f32]) -> Vec<f32> {
    let mut values = Vec::from_iter(list.iter().map(|candidate| score(&candidate.features, weights)));
    let highest = values.iter().copied().fold(f32::NEG_INFINITY, f32::max);
    values.iter_mut().for_each(|value| *value = (SHARPNESS * (*value - highest)).max(-30.0).exp());
    let sum: f32 = values.iter().sum();
    values.iter_mut().for_each(|value| *value /= sum);
    values
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::metrics::TokenizedReference;

    /// A candidate has as many right words as its first feature says. Its second feature is noise.
    fn lists(sentence_count: usize) -> Vec<Vec<Candidate>> {
        let mut random = fastrand::Rng::with_seed(1);
        let reference = TokenizedReference::new(&Vec::from_iter(1..=20));
        let mut candidate = |_| {
            let right_words = random.u64(8..=12);
            let tokens = Vec::from_iter((1..=20).map(|word| if word <= right_words { word } else { 0 }));
            Candidate {
                features: vec![right_words as f32, 4.0 * random.f32()],
                bleu_stats: reference.compare(&tokens),
            }
        };
        (0..sentence_count).map(|_| (0..8).map(&mut candidate).collect()).collect()
    }

    #[test]
    fn weights_leave_their_priors_as_far_as_there_are_sentences_to_show_the_way() {
        let priors = [Prior { mean: 0.0, deviation: 0.05 }, Prior { mean: 0.2, deviation: 0.05 }];
        let [none, few, many] = [0, 2, 300].map(|sentence_count| optimise(&lists(sentence_count), &priors));
        assert_eq!(none, [0.0, 0.2]);
        assert!(0.0 < few[0] && few[0] < 0.1 && few[1] > 0.15, "{few:?}");
        assert!(many[0] > 0.3 && many[0] > 4.0 * many[1].abs(), "{many:?}");
    }
}
