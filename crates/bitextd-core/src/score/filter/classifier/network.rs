//! A network with one hidden layer, and its training by Adam.

use bytemuck::{Pod, Zeroable};

use crate::score::filter::features::{COUNT, Features};

pub const HIDDEN: usize = 48;

const BLUR: f32 = 0.6;
const DECAY: f32 = 0.02;
const BATCH: usize = 64;
const EPOCHS: usize = 12;
const LEARNING_RATE: f32 = 4e-3;

/// How one feature is standardised, and its weights.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Input {
    pub mean: f32,
    /// One over its standard deviation; 0 for a feature that the network does not use.
    pub scale: f32,
    pub weights: [f32; HIDDEN],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Output {
    biases: [f32; HIDDEN],
    weights: [f32; HIDDEN],
    bias: f32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Network {
    pub inputs: [Input; COUNT],
    pub output: Output,
}

pub fn sigmoid(logit: f32) -> f32 {
    1.0 / (1.0 + (-logit).exp())
}

impl Network {
    /// A value far outside the training data counts as one at its edge.
    pub fn standardise(&self, features: &Features) -> Features {
        std::array::from_fn(|n| ((features[n] - self.inputs[n].mean) * self.inputs[n].scale).clamp(-4.0, 4.0))
    }

    fn sums(&self, standard: &Features) -> [f32; HIDDEN] {
        let mut sums = self.output.biases;
        for (input, value) in self.inputs.iter().zip(standard) {
            sums.iter_mut().zip(&input.weights).for_each(|(sum, weight)| *sum += value * weight);
        }
        sums
    }

    fn hidden(&self, standard: &Features) -> [f32; HIDDEN] {
        self.sums(standard).map(|sum| sum.max(0.0))
    }

    fn finish(&self, hidden: &[f32; HIDDEN]) -> f32 {
        self.output.bias
            + hidden.iter().zip(&self.output.weights).map(|(value, weight)| value * weight).sum::<f32>()
    }

    pub fn logit(&self, standard: &Features) -> f32 {
        self.finish(&self.hidden(standard))
    }

    /// Each feature's part in how far the logit is from that of the average pair: its gradient,
    /// integrated along the straight way there (Sundararajan, Taly and Yan, 2017).
    pub fn parts(&self, standard: &Features) -> Features {
        let ends = [self.output.biases, self.sums(standard)];
        // A unit's input moves linearly, so it is active for a share of the way that is known exactly.
        let slopes: [f32; HIDDEN] = std::array::from_fn(|unit| {
            let (from, to) = (ends[0][unit], ends[1][unit]);
            let active =
                if from == to { f32::from(from > 0.0) } else { (to.max(0.0) - from.max(0.0)) / (to - from) };
            active * self.output.weights[unit]
        });
        std::array::from_fn(|n| {
            standard[n]
                * self.inputs[n]
                    .weights
                    .iter()
                    .zip(&slopes)
                    .map(|(weight, slope)| weight * slope)
                    .sum::<f32>()
        })
    }

    /// `used` says which features it may look at.
    pub fn train(examples: &[(Features, bool)], used: &[bool], random: &mut fastrand::Rng) -> Box<Network> {
        let mut network: Box<Network> = bytemuck::zeroed_box();
        let count = examples.len() as f64;
        for (n, input) in network.inputs.iter_mut().enumerate() {
            let values = || examples.iter().map(|(features, _)| f64::from(features[n]));
            let mean = values().sum::<f64>() / count;
            let deviation = (values().map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt();
            input.mean = mean as f32;
            input.scale = if used[n] && deviation > 1e-4 { 1.0 / deviation.max(0.05) as f32 } else { 0.0 };
            input.weights = std::array::from_fn(|_| 0.3 * (random.f32() - 0.5));
        }
        network.output.weights = std::array::from_fn(|_| 0.3 * (random.f32() - 0.5));

        let mut examples: Vec<_> =
            examples.iter().map(|(features, good)| (network.standardise(features), *good)).collect();
        let mut moments = vec![(0.0f32, 0.0f32); size_of::<Network>() / 4];
        let steps = EPOCHS * examples.len().div_ceil(BATCH);
        let mut step = 0;
        for _ in 0..EPOCHS {
            random.shuffle(&mut examples);
            for batch in examples.chunks(BATCH) {
                step += 1;
                let rate =
                    LEARNING_RATE * (1.0 - step as f32 / steps as f32) * (step as f32 / 100.0).min(1.0);
                let gradient = network.gradient(batch, random);
                let parameters: &mut [f32] = bytemuck::cast_slice_mut(std::slice::from_mut(&mut *network));
                let slopes: &[f32] = bytemuck::cast_slice(std::slice::from_ref(&gradient));
                for ((parameter, slope), (mean, square)) in
                    parameters.iter_mut().zip(slopes).zip(&mut moments)
                {
                    if *slope != 0.0 {
                        (*mean, *square) = (0.9 * *mean + 0.1 * slope, 0.99 * *square + 0.01 * slope * slope);
                        *parameter -= rate * *mean / (square.sqrt() + 1e-6);
                    }
                }
            }
        }
        network
    }

    /// Of the log loss. Inputs are blurred and weights decay, so that the network leans on no
    /// detail of its training text.
    fn gradient(&self, batch: &[(Features, bool)], random: &mut fastrand::Rng) -> Network {
        let mut gradient = Network::zeroed();
        for (standard, good) in batch {
            let blurred: Features = std::array::from_fn(|n| {
                if self.inputs[n].scale > 0.0 { standard[n] + BLUR * (random.f32() - 0.5) } else { 0.0 }
            });
            let hidden = self.hidden(&blurred);
            let error = sigmoid(self.finish(&hidden)) - f32::from(*good);
            let errors: [f32; HIDDEN] =
                std::array::from_fn(
                    |unit| if hidden[unit] > 0.0 { error * self.output.weights[unit] } else { 0.0 },
                );
            gradient.output.bias += error;
            for unit in 0..HIDDEN {
                gradient.output.weights[unit] += error * hidden[unit];
                gradient.output.biases[unit] += errors[unit];
            }
            for (input, value) in gradient.inputs.iter_mut().zip(blurred) {
                input.weights.iter_mut().zip(errors).for_each(|(slope, error)| *slope += value * error);
            }
        }
        for (slopes, input) in
            gradient.inputs.iter_mut().zip(&self.inputs).filter(|(_, input)| input.scale > 0.0)
        {
            slopes
                .weights
                .iter_mut()
                .zip(&input.weights)
                .for_each(|(slope, weight)| *slope += DECAY * weight);
        }
        gradient
    }

    /// Stretches and shifts the logit to fit examples that training did not see (Platt scaling). Half
    /// of them are good; the result holds where `good_share` of all pairs are.
    pub fn calibrate(&mut self, examples: &[(Features, bool)], good_share: f32) {
        let logits: Vec<f32> =
            examples.iter().map(|(features, _)| self.logit(&self.standardise(features))).collect();
        let (mut stretch, mut shift) = (1.0, 0.0);
        for _ in 0..200 {
            let errors = logits
                .iter()
                .zip(examples)
                .map(|(logit, (_, good))| (sigmoid(stretch * logit + shift) - f32::from(*good), logit));
            let slopes =
                errors.fold((0.0, 0.0), |sum, (error, logit)| (sum.0 + error * logit, sum.1 + error));
            stretch -= slopes.0 / logits.len().max(1) as f32;
            shift -= 3.0 * slopes.1 / logits.len().max(1) as f32;
        }
        self.output.weights.iter_mut().for_each(|weight| *weight *= stretch);
        self.output.bias = stretch * self.output.bias + shift + (good_share / (1.0 - good_share)).ln();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_learns_what_no_line_separates_and_its_parts_add_up() {
        let mut random = fastrand::Rng::with_seed(6);
        let mut example = || {
            let features: Features = std::array::from_fn(|_| random.f32() - 0.5);
            (features, features[0] * features[1] > 0.0)
        };
        let examples: Vec<_> = (0..3000).map(|_| example()).collect();
        let used: Vec<bool> = (0..COUNT).map(|n| n < 3).collect();
        let network = Network::train(&examples[500..], &used, &mut random);
        let right = examples[..500]
            .iter()
            .filter(|(features, good)| (network.logit(&network.standardise(features)) > 0.0) == *good);
        assert!(right.count() > 450);

        let standard = network.standardise(&examples[0].0);
        let explained = network.logit(&[0.0; COUNT]) + network.parts(&standard).iter().sum::<f32>();
        assert!((explained - network.logit(&standard)).abs() < 1e-3);
    }
}
