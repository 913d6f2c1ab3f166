//! Logistic regression with few features and a Gaussian prior on each weight, by Newton's method.

use bitextd_core::logistic::sigmoid;

use crate::features::score;
use crate::tune::minimum_risk::Prior;

const MAX_STEPS: usize = 20;

/// Fitting ends when a step promises to add less than this to the log-likelihood.
const MIN_GAIN: f64 = 1.0;

/// A row of features, and whether the event happened.
pub type Example<'a> = (&'a [f32], bool);

/// The most probable weights, found from those in `start`.
pub fn fit(examples: &[Example], priors: &[Prior], start: &[f32]) -> Vec<f32> {
    let mut weights = start.to_vec();
    let mut loss = loss_at(&weights, examples, priors);
    for _ in 0..MAX_STEPS {
        let (gradient, curvature) = derivatives(&weights, examples, priors);
        let step = solve(curvature, gradient.clone());
        // Far from the optimum a whole step can overshoot.
        let shortened = (0..10).find_map(|halvings| {
            let scale = 0.5f64.powi(halvings);
            let moved =
                Vec::from_iter(weights.iter().zip(&step).map(|(old, step)| old - (scale * step) as f32));
            let new_loss = loss_at(&moved, examples, priors);
            (new_loss < loss).then_some((moved, new_loss))
        });
        let Some(better) = shortened else { break };
        (weights, loss) = better;
        if gradient.iter().zip(&step).map(|(slope, step)| slope * step).sum::<f64>() < 2.0 * MIN_GAIN {
            break;
        }
    }
    weights
}

fn loss_at(weights: &[f32], examples: &[Example], priors: &[Prior]) -> f64 {
    let of_priors = priors
        .iter()
        .zip(weights)
        .map(|(prior, weight)| ((weight - prior.mean) / prior.deviation).powi(2) / 2.0);
    let of_examples = examples.iter().map(|(row, happened)| {
        let error = if *happened { -score(row, weights) } else { score(row, weights) };
        error.max(0.0) + (1.0 + (-error.abs()).exp()).ln()
    });
    of_priors.chain(of_examples).map(f64::from).sum()
}

/// The loss's gradient, and the lower triangle of its second derivatives.
fn derivatives(weights: &[f32], examples: &[Example], priors: &[Prior]) -> (Vec<f64>, Vec<Vec<f64>>) {
    let mut gradient = Vec::new();
    let mut curvature = Vec::new();
    for (feature, (prior, weight)) in priors.iter().zip(weights).enumerate() {
        let precision = f64::from(prior.deviation).powi(-2);
        gradient.push(precision * f64::from(weight - prior.mean));
        curvature.push(Vec::from_iter((0..=feature).map(|other| precision * f64::from(other == feature))));
    }
    for (row, happened) in examples {
        let probability = sigmoid(score(row, weights));
        for (feature, value) in row.iter().enumerate().filter(|(_, value)| **value != 0.0) {
            gradient[feature] += f64::from(value * (probability - f32::from(*happened)));
            let scale = f64::from(value * probability * (1.0 - probability));
            for (sum, other) in curvature[feature].iter_mut().zip(*row) {
                *sum += scale * f64::from(*other);
            }
        }
    }
    (gradient, curvature)
}

/// Solves a positive definite system, given by its lower triangle, by Cholesky's factorisation.
fn solve(mut matrix: Vec<Vec<f64>>, mut vector: Vec<f64>) -> Vec<f64> {
    for row in 0..vector.len() {
        for column in 0..=row {
            let known: f64 = (0..column).map(|at| matrix[row][at] * matrix[column][at]).sum();
            let rest = matrix[row][column] - known;
            matrix[row][column] = if column == row { rest.sqrt() } else { rest / matrix[column][column] };
        }
        let known: f64 = (0..row).map(|at| matrix[row][at] * vector[at]).sum();
        vector[row] = (vector[row] - known) / matrix[row][row];
    }
    for row in (0..vector.len()).rev() {
        let known: f64 = (row + 1..vector.len()).map(|at| matrix[at][row] * vector[at]).sum();
        vector[row] = (vector[row] - known) / matrix[row][row];
    }
    vector
}
