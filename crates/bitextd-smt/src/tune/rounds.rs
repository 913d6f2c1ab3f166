//! The tuner's outer loop, which alternates between decoding and optimising, and decides when to stop.

use super::optimise::optimise;
use super::pool::{CandidatePool, KBestLists};
use crate::features::FeatureVector;
use crate::metrics::BleuStats;

/// These bound how many times the tuning set is decoded with new weights. The first rounds often lose
/// BLEU, while the pool learns what bad weights lead to.
const MIN_ROUNDS: usize = 4;
const MAX_ROUNDS: usize = 10;

/// Tuning ends after so many idle rounds in a row.
const MAX_IDLE_ROUNDS: usize = 2;

/// A round that gains less BLEU than this is idle.
const MIN_GAIN_OF_A_ROUND: f64 = 0.08;

#[derive(Clone, Copy)]
pub struct TunedWeights {
    pub weights: FeatureVector,
    /// The BLEU of the tuning set, as decoded with those weights.
    pub bleu: f64,
}

/// The BLEU of the first translation in each list.
pub fn one_best_bleu(lists: &KBestLists) -> f64 {
    lists.iter().map(|list| list[0].bleu_stats).sum::<BleuStats>().score()
}

/// `initial_lists` were decoded with `initial_weights`, and can serve several runs with different seeds.
pub fn tune(
    initial_weights: FeatureVector,
    initial_lists: &KBestLists,
    seed: u64,
    mut decode: impl FnMut(&FeatureVector) -> KBestLists,
) -> TunedWeights {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut pool = CandidatePool::default();
    pool.add(initial_lists);
    let mut best = TunedWeights { weights: initial_weights, bleu: one_best_bleu(initial_lists) };
    let mut weights = initial_weights;
    let mut idle_rounds = 0;
    for round in 1..=MAX_ROUNDS {
        weights = optimise(&pool, &weights, &mut random);
        let lists = decode(&weights);
        let bleu = one_best_bleu(&lists);
        idle_rounds = if bleu < best.bleu + MIN_GAIN_OF_A_ROUND { idle_rounds + 1 } else { 0 };
        if bleu > best.bleu {
            best = TunedWeights { weights, bleu };
        }
        if idle_rounds >= MAX_IDLE_ROUNDS && round >= MIN_ROUNDS {
            break;
        }
        pool.add(&lists);
    }
    best
}
