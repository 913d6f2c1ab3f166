//! Finds the weights that suit a pool, by line searches along the axes and along random directions.

use rayon::prelude::*;

use super::line_search::line_search;
use super::pool::CandidatePool;
use crate::features::{FEATURE_COUNT, FeatureVector};

/// The mean of several optimisations does better on new text than the best (Cettolo et al., 2011).
const OPTIMISATIONS: usize = 3;

/// A sweep is one line search along each axis and along each of these random directions.
const RANDOM_DIRECTIONS: usize = 6;
const MAX_SWEEPS: usize = 3;

/// The longest step, for weights whose sizes sum to 1. The pool says little of weights far away.
const MAX_STEP: f32 = 0.04;

/// A smaller gain in BLEU is not worth a step.
const MIN_GAIN_OF_A_STEP: f64 = 0.005;

pub fn optimise(pool: &CandidatePool, start: &FeatureVector, random: &mut fastrand::Rng) -> FeatureVector {
    let seeds: [u64; OPTIMISATIONS] = std::array::from_fn(|_| random.u64(..));
    let optima: Vec<FeatureVector> =
        seeds.par_iter().map(|seed| find_local_optimum(pool, normalised(start), *seed)).collect();
    let sum = std::array::from_fn(|feature| optima.iter().map(|optimum| optimum[feature]).sum());
    normalised(&sum)
}

/// Scales a vector so that the sizes of its values sum to 1.
fn normalised(vector: &FeatureVector) -> FeatureVector {
    let norm = vector.iter().map(|value| value.abs()).sum::<f32>().max(f32::MIN_POSITIVE);
    vector.map(|value| value / norm)
}

fn find_local_optimum(pool: &CandidatePool, mut weights: FeatureVector, seed: u64) -> FeatureVector {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut scores = pool.scores(&weights);
    let mut bleu = pool.bleu(&weights);
    for _ in 0..MAX_SWEEPS {
        let bleu_before_sweep = bleu;
        for direction in directions_of_a_sweep(pool, &mut random) {
            let slopes = pool.scores(&direction);
            let best = line_search(pool, &scores, &slopes, MAX_STEP);
            if best.bleu > bleu + MIN_GAIN_OF_A_STEP {
                for (weight, change) in weights.iter_mut().zip(direction) {
                    *weight += best.step * change;
                }
                for (score, slope) in scores.iter_mut().zip(slopes) {
                    *score += best.step * slope;
                }
                bleu = best.bleu;
            }
        }
        if bleu == bleu_before_sweep {
            break;
        }
    }
    normalised(&weights)
}

/// No direction changes the weight of a feature that does not vary.
fn directions_of_a_sweep(pool: &CandidatePool, random: &mut fastrand::Rng) -> Vec<FeatureVector> {
    let mut directions = Vec::new();
    for axis in (0..FEATURE_COUNT).filter(|axis| pool.feature_varies[*axis]) {
        directions.push(std::array::from_fn(|feature| f32::from(feature == axis)));
    }
    for _ in 0..RANDOM_DIRECTIONS {
        let direction = pool.feature_varies.map(|varies| f32::from(varies) * (random.f32() - 0.5));
        directions.push(normalised(&direction));
    }
    random.shuffle(&mut directions);
    directions
}
