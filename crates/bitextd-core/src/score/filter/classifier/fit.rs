//! Fits the network to labelled examples by Adam, and calibrates its output.

use bytemuck::Zeroable;
use fastrand::Rng;

use super::model::Classifier;
use super::network::{HIDDEN_UNITS, Network, sigmoid};
use crate::score::filter::features::Features;

/// The width of the uniform noise on each input, in standard deviations.
const INPUT_NOISE: f32 = 0.6;
const WEIGHT_DECAY: f32 = 0.02;
const BATCH_SIZE: usize = 64;
const EPOCHS: usize = 12;
const LEARNING_RATE: f32 = 4e-3;
const WARM_UP_STEPS: f32 = 100.0;
const CALIBRATION_STEPS: usize = 200;

pub struct Example {
    pub features: Features,
    /// Whether the pair is a translation.
    pub is_good: bool,
}

/// Adam's running means of one parameter's slope, and of its square.
#[derive(Clone, Copy, Default)]
struct Moments {
    mean: f32,
    square: f32,
}

impl Classifier {
    /// Replaces the network by a new one. `used` says which features it may look at.
    pub(crate) fn train_network(&mut self, examples: &[Example], used: &[bool], random: &mut Rng) {
        let mut network = initial_network(examples, used, random);
        let standardise =
            |example: &Example| Example { features: network.standardise(&example.features), ..*example };
        let mut standardised: Vec<Example> = examples.iter().map(standardise).collect();
        let mut moments = vec![Moments::default(); size_of::<Network>() / size_of::<f32>()];
        let step_count = EPOCHS * examples.len().div_ceil(BATCH_SIZE);
        let mut step = 0;
        for _ in 0..EPOCHS {
            random.shuffle(&mut standardised);
            for batch in standardised.chunks(BATCH_SIZE) {
                step += 1;
                let warm_up = (step as f32 / WARM_UP_STEPS).min(1.0);
                let rate = LEARNING_RATE * (1.0 - step as f32 / step_count as f32) * warm_up;
                let gradient = loss_gradient(&network, batch, random);
                take_adam_step(&mut network, &gradient, &mut moments, rate);
            }
        }
        self.network = network;
    }

    /// Stretches and shifts the logit to fit examples that training did not see (Platt scaling). Half
    /// of them are good; the result holds where `good_share` of all pairs are.
    pub(crate) fn calibrate(&mut self, examples: &[Example], good_share: f32) {
        let network = &mut self.network;
        let logits: Vec<f32> =
            examples.iter().map(|example| network.logit(&network.standardise(&example.features))).collect();
        let count = logits.len().max(1) as f32;
        let mut stretch = 1.0;
        let mut shift = 0.0;
        for _ in 0..CALIBRATION_STEPS {
            let mut stretch_slope = 0.0;
            let mut shift_slope = 0.0;
            for (logit, example) in logits.iter().zip(examples) {
                let error = sigmoid(stretch * logit + shift) - f32::from(example.is_good);
                stretch_slope += error * logit;
                shift_slope += error;
            }
            stretch -= stretch_slope / count;
            shift -= 3.0 * shift_slope / count;
        }
        for weight in &mut network.output.weights {
            *weight *= stretch;
        }
        network.output.bias = stretch * network.output.bias + shift + (good_share / (1.0 - good_share)).ln();
    }
}

/// Makes a network with small random weights, which standardises each feature as the examples have it.
fn initial_network(examples: &[Example], used: &[bool], random: &mut Rng) -> Box<Network> {
    let mut network: Box<Network> = bytemuck::zeroed_box();
    let count = examples.len() as f64;
    for (n, input) in network.inputs.iter_mut().enumerate() {
        let values = || examples.iter().map(|example| f64::from(example.features[n]));
        let mean = values().sum::<f64>() / count;
        let deviation = (values().map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt();
        input.mean = mean as f32;
        input.scale = if used[n] && deviation > 1e-4 { 1.0 / deviation.max(0.05) as f32 } else { 0.0 };
        input.weights = std::array::from_fn(|_| 0.3 * (random.f32() - 0.5));
    }
    network.output.weights = std::array::from_fn(|_| 0.3 * (random.f32() - 0.5));
    network
}

/// Returns the gradient of the log loss on a standardised batch. Inputs are blurred and weights decay,
/// so that the network leans on no detail of its training text.
fn loss_gradient(network: &Network, batch: &[Example], random: &mut Rng) -> Network {
    let mut gradient = Network::zeroed();
    for example in batch {
        let blurred: Features = std::array::from_fn(|n| {
            if network.inputs[n].scale > 0.0 {
                example.features[n] + INPUT_NOISE * (random.f32() - 0.5)
            } else {
                0.0
            }
        });
        let activations = network.activations(&blurred);
        let error = sigmoid(network.output_logit(&activations)) - f32::from(example.is_good);
        let unit_error =
            |unit: usize| if activations[unit] > 0.0 { error * network.output.weights[unit] } else { 0.0 };
        let unit_errors: [f32; HIDDEN_UNITS] = std::array::from_fn(unit_error);
        gradient.output.bias += error;
        for unit in 0..HIDDEN_UNITS {
            gradient.output.weights[unit] += error * activations[unit];
            gradient.output.hidden_biases[unit] += unit_errors[unit];
        }
        for (slopes, value) in gradient.inputs.iter_mut().zip(blurred) {
            for (slope, unit_error) in slopes.weights.iter_mut().zip(unit_errors) {
                *slope += value * unit_error;
            }
        }
    }
    for (slopes, input) in gradient.inputs.iter_mut().zip(&network.inputs) {
        if input.scale > 0.0 {
            for (slope, weight) in slopes.weights.iter_mut().zip(&input.weights) {
                *slope += WEIGHT_DECAY * weight;
            }
        }
    }
    gradient
}

/// The features' means and scales have no slope, so they stay as they are.
fn take_adam_step(network: &mut Network, gradient: &Network, moments: &mut [Moments], rate: f32) {
    let parameters: &mut [f32] = bytemuck::cast_slice_mut(std::slice::from_mut(network));
    let slopes: &[f32] = bytemuck::cast_slice(std::slice::from_ref(gradient));
    for ((parameter, slope), moments) in parameters.iter_mut().zip(slopes).zip(moments) {
        if *slope != 0.0 {
            moments.mean = 0.9 * moments.mean + 0.1 * slope;
            moments.square = 0.99 * moments.square + 0.01 * slope * slope;
            *parameter -= rate * moments.mean / (moments.square.sqrt() + 1e-6);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_network_learns_what_no_line_separates_and_its_parts_add_up() {
        let mut random = Rng::with_seed(6);
        let mut example = || {
            let features: Features = std::array::from_fn(|_| random.f32() - 0.5);
            Example { features, is_good: features[0] * features[1] > 0.0 }
        };
        let examples: Vec<_> = (0..3000).map(|_| example()).collect();
        let used: Vec<bool> = (0..examples[0].features.len()).map(|n| n < 3).collect();
        let mut classifier = Classifier::untrained();
        classifier.train_network(&examples[500..], &used, &mut random);
        let network = &classifier.network;
        let is_right = |example: &&Example| {
            (network.logit(&network.standardise(&example.features)) > 0.0) == example.is_good
        };
        assert!(examples[..500].iter().filter(is_right).count() > 450);

        let standardised = network.standardise(&examples[0].features);
        let explained = network.logit(&Features::zeroed()) + network.parts(&standardised).iter().sum::<f32>();
        assert!((explained - network.logit(&standardised)).abs() < 1e-3);
    }
}
