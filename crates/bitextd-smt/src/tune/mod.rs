//! Minimum error rate training (Och, 2003): decode, add the k-best lists to a pool, find the weights
//! that pick the pool's best translations, and decode again. It knows a decoder only by its lists.

mod climb;
mod envelope;
mod pool;
#[cfg(test)]
mod tests;

use self::pool::Pool;
use super::features::Vector;
use super::metrics::Bleu;

/// How many times the tuning set is decoded with new weights. The first rounds often lose BLEU, while
/// the pool learns what bad weights lead to.
const LEAST_ROUNDS: usize = 4;
const MOST_ROUNDS: usize = 10;

/// Tuning ends after so many rounds in a row that gain less BLEU than this.
const IDLE_ROUNDS: usize = 2;
const LEAST_GAIN: f64 = 0.08;

/// One translation in a k-best list, as the tuner sees it.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub features: Vector,
    pub bleu: Bleu,
}

/// A list for each sentence, best first.
pub type Lists = Vec<Vec<Candidate>>;

#[derive(Clone, Copy)]
pub struct Tuned {
    pub weights: Vector,
    /// On the tuning set, as decoded with those weights.
    pub bleu: f64,
}

pub fn bleu_of(lists: &Lists) -> f64 {
    lists.iter().map(|list| list[0].bleu).sum::<Bleu>().score()
}

/// `first_lists` were decoded with `first_weights`, and can serve several runs with different seeds.
pub fn tune(
    first_weights: Vector,
    first_lists: &Lists,
    seed: u64,
    mut decode: impl FnMut(&Vector) -> Lists,
) -> Tuned {
    let (mut pool, mut random) = (Pool::default(), fastrand::Rng::with_seed(seed));
    let mut best = Tuned { weights: first_weights, bleu: bleu_of(first_lists) };
    let (mut weights, mut idle) = (first_weights, 0);
    pool.add(first_lists);
    for round in 1..=MOST_ROUNDS {
        weights = climb::optimise(&pool, &weights, &mut random);
        let lists = decode(&weights);
        let bleu = bleu_of(&lists);
        idle = if bleu < best.bleu + LEAST_GAIN { idle + 1 } else { 0 };
        if bleu > best.bleu {
            best = Tuned { weights, bleu };
        }
        if idle >= IDLE_ROUNDS && round >= LEAST_ROUNDS {
            break;
        }
        pool.add(&lists);
    }
    best
}
