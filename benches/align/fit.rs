//! Fits the bead weights as a conditional random field: it raises the probability of the paths that
//! hold every gold bead.

use bitextd::internals::scoring::{BeadFeatures, FEATURE_NAMES};

use crate::lattice::LabelledLattice;

const FEATURE_COUNT: usize = FEATURE_NAMES.len();
const ROUNDS: usize = 60;
const WEIGHT_DECAY: f64 = 0.3;

type Vector = [f64; FEATURE_COUNT];

/// Minimises the loss by BFGS, from no weights at all. Features whose names start with one of
/// `without` get none.
pub fn fit(lattices: &[&LabelledLattice], without: &[&str]) -> BeadFeatures {
    let is_left_out = FEATURE_NAMES.map(|name| without.iter().any(|start| name.starts_with(start)));
    let as_weights = |point: &Vector| point.map(|weight| weight as f32);
    let evaluate = |point: &Vector| {
        let mut gradient = [0.0; FEATURE_COUNT];
        let mut loss: f64 =
            lattices.iter().map(|lattice| lattice.loss(&as_weights(point), &mut gradient)).sum();
        for n in 0..FEATURE_COUNT {
            loss += 0.5 * WEIGHT_DECAY * point[n] * point[n];
            gradient[n] = if is_left_out[n] { 0.0 } else { gradient[n] + WEIGHT_DECAY * point[n] };
        }
        (loss, gradient)
    };
    let mut point = [0.0; FEATURE_COUNT];
    let (mut loss, mut gradient) = evaluate(&point);
    let mut inverse_hessian: [Vector; FEATURE_COUNT] =
        std::array::from_fn(|row| std::array::from_fn(|column| if row == column { 1e-2 } else { 0.0 }));
    for _ in 0..ROUNDS {
        let direction = inverse_hessian.map(|row| -dot(&row, &gradient));
        let longest = (1.0 / dot(&direction, &direction).sqrt()).min(1.0);
        let step_lengths = std::iter::successors(Some(longest), |length| Some(length * 0.2));
        let improvement = step_lengths.take(6).find_map(|length| {
            let step = direction.map(|part| part * length);
            let (new_loss, new_gradient) = evaluate(&std::array::from_fn(|n| point[n] + step[n]));
            (new_loss < loss).then_some((step, new_loss, new_gradient))
        });
        let Some((step, new_loss, new_gradient)) = improvement else { break };
        let gradient_change = std::array::from_fn(|n| new_gradient[n] - gradient[n]);
        update_inverse_hessian(&mut inverse_hessian, &step, &gradient_change);
        point = std::array::from_fn(|n| point[n] + step[n]);
        loss = new_loss;
        gradient = new_gradient;
    }
    as_weights(&point)
}

fn update_inverse_hessian(
    inverse_hessian: &mut [Vector; FEATURE_COUNT],
    step: &Vector,
    gradient_change: &Vector,
) {
    let curvature = dot(step, gradient_change);
    if curvature > 0.0 {
        let predicted_step = inverse_hessian.map(|row| dot(&row, gradient_change));
        let stretch = 1.0 + dot(gradient_change, &predicted_step) / curvature;
        for (i, row) in inverse_hessian.iter_mut().enumerate() {
            for (j, cell) in row.iter_mut().enumerate() {
                *cell +=
                    (stretch * step[i] * step[j] - predicted_step[i] * step[j] - step[i] * predicted_step[j])
                        / curvature;
            }
        }
    }
}

fn dot(a: &Vector, b: &Vector) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
