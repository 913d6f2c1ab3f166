//! A network with one hidden layer. A model file stores these structs as they lie in memory.

use bytemuck::{Pod, Zeroable};

use crate::score::filter::features::{COUNT, Features};

pub const HIDDEN_UNITS: usize = 48;

/// How one feature is standardised, and its weights.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct FeatureInput {
    pub mean: f32,
    /// One over its standard deviation. It is 0 for a feature that the network does not use.
    pub scale: f32,
    pub weights: [f32; HIDDEN_UNITS],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct OutputLayer {
    pub hidden_biases: [f32; HIDDEN_UNITS],
    pub weights: [f32; HIDDEN_UNITS],
    pub bias: f32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Network {
    pub inputs: [FeatureInput; COUNT],
    pub output: OutputLayer,
}

pub fn sigmoid(logit: f32) -> f32 {
    1.0 / (1.0 + (-logit).exp())
}

impl Network {
    /// A value far outside the training data counts as one at its edge.
    pub fn standardise(&self, features: &Features) -> Features {
        std::array::from_fn(|n| ((features[n] - self.inputs[n].mean) * self.inputs[n].scale).clamp(-4.0, 4.0))
    }

    fn unit_inputs(&self, standardised: &Features) -> [f32; HIDDEN_UNITS] {
        let mut unit_inputs = self.output.hidden_biases;
        for (input, value) in self.inputs.iter().zip(standardised) {
            unit_inputs.iter_mut().zip(&input.weights).for_each(|(sum, weight)| *sum += value * weight);
        }
        unit_inputs
    }

    pub fn activations(&self, standardised: &Features) -> [f32; HIDDEN_UNITS] {
        self.unit_inputs(standardised).map(|sum| sum.max(0.0))
    }

    pub fn output_logit(&self, activations: &[f32; HIDDEN_UNITS]) -> f32 {
        self.output.bias
            + activations.iter().zip(&self.output.weights).map(|(value, weight)| value * weight).sum::<f32>()
    }

    pub fn logit(&self, standardised: &Features) -> f32 {
        self.output_logit(&self.activations(standardised))
    }

    /// Returns each feature's part in how far the logit is from that of the average pair: its gradient,
    /// integrated along the straight way there (Sundararajan, Taly and Yan, 2017).
    pub fn parts(&self, standardised: &Features) -> Features {
        let unit_inputs = self.unit_inputs(standardised);
        // A unit's input moves linearly, so it is active for a share of the way that is known exactly.
        let slopes: [f32; HIDDEN_UNITS] = std::array::from_fn(|unit| {
            let from = self.output.hidden_biases[unit];
            let to = unit_inputs[unit];
            let active =
                if from == to { f32::from(from > 0.0) } else { (to.max(0.0) - from.max(0.0)) / (to - from) };
            active * self.output.weights[unit]
        });
        std::array::from_fn(|n| {
            let gradient: f32 =
                self.inputs[n].weights.iter().zip(&slopes).map(|(weight, slope)| weight * slope).sum();
            standardised[n] * gradient
        })
    }
}
