//! A network with one hidden layer, and its place in a model file.

use anyhow::{Context, Result, ensure};

use crate::models::container::{SectionReader, SectionWriter};
use crate::simd::with_avx2;

/// A value further than this many standard deviations from the training data's mean counts as one so far.
const MOST_DEVIATIONS: f32 = 4.0;

/// How one input is standardised.
#[derive(Clone, Copy, Default)]
pub struct Scaling {
    pub mean: f32,
    /// One over its standard deviation. It is 0 for an input that the network does not use.
    pub scale: f32,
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
        for (value, Scaling { mean, scale }) in standardised.iter_mut().zip(&self.scalings) {
            *value = ((*value - mean) * scale).clamp(-MOST_DEVIATIONS, MOST_DEVIATIONS);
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
