//! The weights that suit a pool: exact line searches along the axes and along random directions.

use rayon::prelude::*;

use super::envelope::Lines;
use super::pool::Pool;
use crate::features::{COUNT, Vector};
use crate::metrics::Bleu;

/// The mean of several climbs does better on new text than the highest (Cettolo et al., 2011).
const CLIMBS: usize = 3;
const MOST_SWEEPS: usize = 3;
const RANDOM_DIRECTIONS: usize = 6;

/// The longest step, for weights whose sizes sum to 1. The pool says little of weights far away.
const REACH: f32 = 0.04;

/// A smaller gain in BLEU is not worth a step.
const LEAST_GAIN: f64 = 0.005;

pub fn optimise(pool: &Pool, start: &Vector, random: &mut fastrand::Rng) -> Vector {
    let seeds: [u64; CLIMBS] = std::array::from_fn(|_| random.u64(..));
    let tops: Vec<Vector> = seeds.par_iter().map(|seed| climb(pool, normalised(start), *seed)).collect();
    normalised(&std::array::from_fn(|n| tops.iter().map(|top| top[n]).sum()))
}

fn normalised(vector: &Vector) -> Vector {
    let size = vector.iter().map(|value| value.abs()).sum::<f32>().max(f32::MIN_POSITIVE);
    vector.map(|value| value / size)
}

fn climb(pool: &Pool, mut weights: Vector, seed: u64) -> Vector {
    let mut random = fastrand::Rng::with_seed(seed);
    let (mut scores, mut bleu) = (pool.scores(&weights), pool.bleu(&weights));
    for _ in 0..MOST_SWEEPS {
        let axes = (0..COUNT).filter(|axis| pool.is_telling[*axis]);
        let mut directions: Vec<Vector> =
            axes.map(|axis| std::array::from_fn(|n| f32::from(n == axis))).collect();
        for _ in 0..RANDOM_DIRECTIONS {
            directions.push(normalised(&pool.is_telling.map(|is| f32::from(is) * (random.f32() - 0.5))));
        }
        random.shuffle(&mut directions);
        let before = bleu;
        for direction in directions {
            let slopes = pool.scores(&direction);
            let (step, found) = best_step(pool, &scores, &slopes, REACH);
            if found > bleu + LEAST_GAIN {
                weights.iter_mut().zip(direction).for_each(|(weight, change)| *weight += step * change);
                scores.iter_mut().zip(slopes).for_each(|(score, slope)| *score += step * slope);
                bleu = found;
            }
        }
        if bleu == before {
            break;
        }
    }
    normalised(&weights)
}

/// The middle of the stretch within `reach` that has the highest BLEU, and that BLEU.
pub fn best_step(pool: &Pool, scores: &[f32], slopes: &[f32], reach: f32) -> (f32, f64) {
    let (mut total, mut turns, mut room) = (Bleu::default(), Vec::new(), Vec::new());
    for (sentence, span) in pool.spans() {
        let (lines, mut last) = (Lines { heights: &scores[span.clone()], slopes: &slopes[span] }, -reach);
        let first = lines.envelope(reach, &mut room, &mut |x, old, new| {
            // Rounding must not put a sentence's turns out of order.
            last = x.max(last).min(reach);
            turns.push((last, &sentence.bleu[old], &sentence.bleu[new]));
        });
        total += sentence.bleu[first];
    }
    turns.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut best, mut from) = ((0.0, f64::NEG_INFINITY), -reach);
    let nothing = Bleu::default();
    for (to, old, new) in turns.into_iter().chain([(reach, &nothing, &nothing)]) {
        if to > from && total.score() > best.1 {
            best = (0.5 * (from + to), total.score());
        }
        total += *new;
        total -= *old;
        from = to;
    }
    best
}
