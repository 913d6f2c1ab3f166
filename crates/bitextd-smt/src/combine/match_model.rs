//! The chance that a reference has an n-gram, given the systems that propose it.
//!
//! There is a logistic regression for each order, with weights for each system. A tuning line gives it
//! hundreds of examples where BLEU gives one, so it learns from few lines which systems to trust, and that
//! two systems that are alike should not count twice.

use bitextd_core::logistic::sigmoid;
use rayon::prelude::*;

use super::evidence::{Evidence, Rows, SHARED_FEATURES, VOTE_FEATURES};
use super::line::Line;
use super::logistic::{self, Example};
use super::memory::Memory;
use super::ngrams::MAX_ORDER;
use crate::tune::minimum_risk::{Prior, means};

/// The weights of each order without tuning, which are also where tuning starts.
const UNTUNED_WEIGHTS: [[f32; VOTE_FEATURES]; MAX_ORDER] = [
    [-1.4, 2.7, 0.3, 0.5, 0.5],
    [-1.9, 2.4, 0.3, 0.5, 0.5],
    [-2.2, 2.3, 0.3, 0.5, 0.5],
    [-2.5, 2.3, 0.3, 0.5, 0.5],
];

/// The tuning lines are dealt into so many folds for cross-validation.
const FOLDS: usize = 4;

/// For each occurrence of an n-gram in a line, the chance that the reference has it.
pub type MatchChances = Vec<f32>;

pub struct MatchModel {
    memory: Memory,
    weights: [Vec<f32>; MAX_ORDER],
}

fn priors(order: usize, system_count: usize) -> Vec<Prior> {
    let mut priors = vec![Prior { mean: 0.0, deviation: 0.5 }; SHARED_FEATURES];
    for (prior, weight) in priors.iter_mut().zip(UNTUNED_WEIGHTS[order - 1]) {
        prior.mean = weight;
    }
    for deviation in [0.3, 0.15] {
        priors.extend(vec![Prior { mean: 0.0, deviation }; system_count]);
    }
    priors
}

impl MatchModel {
    pub fn untuned(system_count: usize) -> Self {
        let weights = std::array::from_fn(|index| means(&priors(index + 1, system_count)));
        MatchModel { memory: Memory::default(), weights }
    }

    /// Also gives the chances in each of the lines, by weights that were fitted to other lines. What is
    /// tuned on those chances then meets them as they will be in new text.
    pub fn train(lines: &[Line], references: &[Vec<u64>], system_count: usize) -> (Self, Vec<MatchChances>) {
        let mut model = MatchModel::untuned(system_count);
        let own_memories: Vec<Memory> = lines
            .par_iter()
            .zip(references)
            .map(|(line, reference)| Memory::of_line(line, reference))
            .collect();
        own_memories.iter().for_each(|own| model.memory.add(own));
        let evidence: Vec<Evidence> = lines
            .par_iter()
            .zip(&own_memories)
            .map(|(line, own)| Evidence::new(line, &model.memory, own))
            .collect();
        let mut logits = Vec::from_iter(lines.iter().map(|line| vec![0.0; line.ngrams.occurrence_count()]));
        for order in 1..=MAX_ORDER {
            let rows: Vec<Rows> = evidence
                .par_iter()
                .zip(&logits)
                .map(|(evidence, logits)| evidence.rows(order, logits))
                .collect();
            let examples_outside = |fold: Option<usize>| -> Vec<Example> {
                let kept = rows.iter().enumerate().filter(|(index, _)| Some(index % FOLDS) != fold);
                kept.flat_map(|(_, rows)| rows.features().zip(rows.are_matched.iter().copied())).collect()
            };
            let priors = priors(order, system_count);
            let weights = logistic::fit(&examples_outside(None), &priors, &means(&priors));
            let weights_of_folds: Vec<Vec<f32>> = (0..FOLDS)
                .into_par_iter()
                .map(|fold| logistic::fit(&examples_outside(Some(fold)), &priors, &weights))
                .collect();
            for (index, (rows, logits)) in rows.iter().zip(&mut logits).enumerate() {
                rows.write_logits(&weights_of_folds[index % FOLDS], logits);
            }
            model.weights[order - 1] = weights;
        }
        (model, logits.into_iter().map(chances).collect())
    }

    pub fn predict(&self, line: &Line) -> MatchChances {
        let no_memory = Memory::default();
        let evidence = Evidence::new(line, &self.memory, &no_memory);
        let mut logits = vec![0.0; line.ngrams.occurrence_count()];
        for (order, weights) in (1..).zip(&self.weights) {
            evidence.rows(order, &logits).write_logits(weights, &mut logits);
        }
        chances(logits)
    }

    /// About how much each system's vote for a word counts when the systems are split, as shares that sum to 1.
    pub fn system_weights(&self) -> Vec<f32> {
        /// What all the votes together add to a word's logit, in most sets.
        const WEIGHT_OF_ALL_VOTES: f32 = 4.0;
        const LEAST_WEIGHT: f32 = 0.001;
        let of_systems = &self.weights[0][SHARED_FEATURES..];
        let own = &of_systems[..of_systems.len() / 2];
        let common = WEIGHT_OF_ALL_VOTES / own.len() as f32;
        let weights = Vec::from_iter(own.iter().map(|own| (common + own).max(LEAST_WEIGHT)));
        let sum: f32 = weights.iter().sum();
        weights.iter().map(|weight| weight / sum).collect()
    }
}

fn chances(logits: Vec<f32>) -> MatchChances {
    logits.into_iter().map(sigmoid).collect()
}
