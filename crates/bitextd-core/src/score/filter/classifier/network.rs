//! A network with one hidden layer, and its place in a model file.

use anyhow::{Context, Result, ensure};

use crate::models::container::{SectionReader, SectionWriter};
use crate::simd::{LANES, Lanes, with_avx2};

/// A value further than this many standard deviations from the training data's mean counts as one so far.
const MOST_DEVIATIONS: f32 = 4.0;

/// How one input is standardised.
#[derive(Clone, Copy, Default)]
pub struct Scaling {
    pub mean: f32,
    /// One over its standard deviation. It is 0 for an input that the network does not use.
    pub scale: f32,
}

impl Scaling {
    #[inline(always)]
    fn apply(self, value: f32) -> f32 {
        ((value - self.mean) * self.scale).clamp(-MOST_DEVIATIONS, MOST_DEVIATIONS)
    }
}

#[derive(Clone)]
pub struct Network<const INPUTS: usize, const UNITS: usize> {
    pub scalings: Vec<Scaling>,
    /// For each input, its weight in each hidden unit.
    pub input_weights: Vec<[f32; UNITS]>,
    pub hidden_biases: [f32; UNITS],
    pub output_weights: [f32; UNITS],
    pub output_bias: f32,
}

impl<const INPUTS: usize, const UNITS: usize> Network<INPUTS, UNITS> {
    pub fn zeroed() -> Self {
        Network {
            scalings: vec![Scaling::default(); INPUTS],
            input_weights: vec![[0.0; UNITS]; INPUTS],
            hidden_biases: [0.0; UNITS],
            output_weights: [0.0; UNITS],
            output_bias: 0.0,
        }
    }

    /// Weights are stored by the name of their input, so a release may add or reorder inputs. The file may
    /// have fewer hidden units, and then the others stay silent.
    pub fn read(file: &mut SectionReader, input_names: &[impl AsRef<str>]) -> Result<Self> {
        let stored_names = file.text()?;
        let inputs = file.section::<f32>()?;
        let output = file.section::<f32>()?;
        let units = output.len() / 2;
        let row_length = 2 + units;
        let sizes_agree =
            output.len() % 2 == 1 && inputs.len() == stored_names.split(' ').count() * row_length;
        ensure!(sizes_agree && units <= UNITS, "its tables differ in size");
        let mut network = Self::zeroed();
        for (name, row) in stored_names.split(' ').zip(inputs.chunks_exact(row_length)) {
            let index = input_names.iter().position(|known| known.as_ref() == name);
            let index =
                index.with_context(|| format!("this release has no feature {name:?}: upgrade bitextd"))?;
            network.scalings[index] = Scaling { mean: row[0], scale: row[1] };
            network.input_weights[index][..units].copy_from_slice(&row[2..]);
        }
        network.hidden_biases[..units].copy_from_slice(&output[..units]);
        network.output_weights[..units].copy_from_slice(&output[units..2 * units]);
        network.output_bias = output[2 * units];
        Ok(network)
    }

    pub fn write(&self, file: &mut SectionWriter, input_names: &[impl AsRef<str>]) {
        let mut inputs = Vec::new();
        for (scaling, weights) in self.scalings.iter().zip(&self.input_weights) {
            inputs.extend([scaling.mean, scaling.scale]);
            inputs.extend(weights);
        }
        let output = [&self.hidden_biases[..], &self.output_weights, &[self.output_bias]].concat();
        let names = Vec::from_iter(input_names.iter().map(AsRef::as_ref)).join(" ");
        file.section(names.as_bytes()).section(&inputs).section(&output);
    }

    #[inline(always)]
    pub fn standardise(&self, inputs: &[f32; INPUTS]) -> [f32; INPUTS] {
        let mut standardised = *inputs;
        for (value, scaling) in standardised.iter_mut().zip(&self.scalings) {
            *value = scaling.apply(*value);
        }
        standardised
    }

    #[inline(always)]
    pub fn unit_inputs(&self, standardised: &[f32; INPUTS]) -> [f32; UNITS] {
        let mut sums = self.hidden_biases;
        for (weights, value) in self.input_weights.iter().zip(standardised) {
            for unit in 0..UNITS {
                sums[unit] += value * weights[unit];
            }
        }
        sums
    }

    #[inline(always)]
    pub fn output_logit(&self, unit_inputs: &[f32; UNITS]) -> f32 {
        // Eight sums run side by side, as one vector instruction adds them.
        let mut sums = [0.0; 8];
        for unit in 0..UNITS {
            sums[unit % 8] += unit_inputs[unit].max(0.0) * self.output_weights[unit];
        }
        self.output_bias + sums.iter().sum::<f32>()
    }

    pub fn logit(&self, inputs: &[f32; INPUTS]) -> f32 {
        with_avx2(
            #[inline(always)]
            || self.output_logit(&self.unit_inputs(&self.standardise(inputs))),
        )
    }

    /// Gives what [`Network::logit`] would for each of the inputs. Each takes one lane of the vector instructions.
    pub fn logits(&self, inputs: &[[f32; INPUTS]]) -> Vec<f32> {
        let mut logits = Vec::with_capacity(inputs.len().next_multiple_of(LANES));
        for group in inputs.chunks(LANES) {
            let mut by_input = [Lanes::ZERO; INPUTS];
            for (lane, values) in group.iter().enumerate() {
                for input in 0..INPUTS {
                    by_input[input].0[lane] = values[input];
                }
            }
            let found = with_avx2(
                #[inline(always)]
                || self.logits_of_lanes(&mut by_input),
            );
            logits.extend(found.0);
        }
        logits.truncate(inputs.len());
        logits
    }

    #[inline(always)]
    fn logits_of_lanes(&self, inputs: &mut [Lanes; INPUTS]) -> Lanes {
        for (values, scaling) in inputs.iter_mut().zip(&self.scalings) {
            *values = values.map(|value| scaling.apply(value));
        }
        let input_weights = &self.input_weights[..INPUTS];
        let mut outputs = [Lanes::ZERO; LANES];
        for first_unit in (0..UNITS).step_by(LANES) {
            let mut sums = [Lanes::ZERO; LANES];
            for (unit, sum) in sums.iter_mut().enumerate() {
                *sum = Lanes::all(self.hidden_biases[first_unit + unit]);
            }
            for input in 0..INPUTS {
                for unit in 0..LANES {
                    sums[unit] = sums[unit] + inputs[input] * input_weights[input][first_unit + unit];
                }
            }
            for unit in 0..LANES {
                outputs[unit] =
                    outputs[unit] + sums[unit].max(Lanes::ZERO) * self.output_weights[first_unit + unit];
            }
        }
        let mut total = Lanes::ZERO;
        for output in outputs {
            total = total + output;
        }
        total + Lanes::all(self.output_bias)
    }

    /// Returns the logit of the average input, and each input's part in how far the logit is from that: its
    /// gradient, integrated along the straight way there (Sundararajan, Taly and Yan, 2017).
    pub fn parts(&self, inputs: &[f32; INPUTS]) -> (f32, [f32; INPUTS]) {
        let standardised = self.standardise(inputs);
        let unit_inputs = self.unit_inputs(&standardised);
        // A unit's input moves linearly, so it is active for a share of the way that is known exactly.
        let slopes: [f32; UNITS] = std::array::from_fn(|unit| {
            let from = self.hidden_biases[unit];
            let to = unit_inputs[unit];
            let active =
                if from == to { f32::from(from > 0.0) } else { (to.max(0.0) - from.max(0.0)) / (to - from) };
            active * self.output_weights[unit]
        });
        let parts = std::array::from_fn(|n| {
            let gradient: f32 =
                self.input_weights[n].iter().zip(&slopes).map(|(weight, slope)| weight * slope).sum();
            standardised[n] * gradient
        });
        (self.output_logit(&self.hidden_biases), parts)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn many_inputs_get_the_logits_that_each_gets_alone() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut number = || 6.0 * random.f32() - 3.0;
        let network = Network::<5, 16> {
            scalings: Vec::from_iter((0..5).map(|_| Scaling { mean: number(), scale: number() })),
            input_weights: Vec::from_iter((0..5).map(|_| [(); 16].map(|()| number()))),
            hidden_biases: [(); 16].map(|()| number()),
            output_weights: [(); 16].map(|()| number()),
            output_bias: number(),
        };
        let inputs = [(); LANES + 3].map(|()| [(); 5].map(|()| number()));
        assert_eq!(network.logits(&inputs), inputs.map(|input| network.logit(&input)));
    }
}
