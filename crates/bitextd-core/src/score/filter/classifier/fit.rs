//! Fits a network to labelled examples by Adam, and calibrates its output.

use fastrand::Rng;

use super::network::{Network, Scaling};
use crate::logistic::sigmoid;
use crate::simd::with_avx2;

const BATCH_SIZE: usize = 128;
const WARM_UP_STEPS: f32 = 100.0;
const CALIBRATION_STEPS: usize = 200;

#[derive(Clone)]
pub struct Example<const INPUTS: usize> {
    pub inputs: [f32; INPUTS],
    pub is_good: bool,
    /// What it counts for in the loss.
    pub weight: f32,
}

/// How long and how gently a network is trained. Inputs are blurred and weights decay, so that it leans on
/// no detail of its training text.
pub struct Schedule {
    pub epochs: usize,
    pub learning_rate: f32,
    /// The width of the uniform noise on each input, in standard deviations.
    pub input_noise: f32,
    pub weight_decay: f32,
}

/// Adam's running means of each parameter's slope, and of its square.
struct Moments<const INPUTS: usize, const UNITS: usize> {
    means: Network<INPUTS, UNITS>,
    squares: Network<INPUTS, UNITS>,
}

impl<const INPUTS: usize, const UNITS: usize> Network<INPUTS, UNITS> {
    /// Makes a network with small random weights, which uses no input yet.
    pub fn random(random: &mut Rng) -> Self {
        let mut small_weights = || std::array::from_fn(|_| 0.2 * (random.f32() - 0.5));
        Network {
            input_weights: (0..INPUTS).map(|_| small_weights()).collect(),
            output_weights: small_weights(),
            ..Self::zeroed()
        }
    }

    /// From now on it uses the inputs that are `wanted` and that vary. One that is new to it is standardised
    /// as the examples have it.
    pub fn choose_inputs(&mut self, examples: &[Example<INPUTS>], wanted: impl Fn(usize) -> bool) {
        let mut sums = [0.0; INPUTS];
        let mut squares = [0.0; INPUTS];
        for example in examples {
            for (n, value) in example.inputs.map(f64::from).iter().enumerate() {
                sums[n] += value;
                squares[n] += value * value;
            }
        }
        let count = examples.len() as f64;
        for (n, scaling) in self.scalings.iter_mut().enumerate() {
            let mean = sums[n] / count;
            let deviation = (squares[n] / count - mean * mean).max(0.0).sqrt() as f32;
            let is_new = scaling.scale == 0.0;
            if !wanted(n) || (is_new && deviation < 1e-4) {
                *scaling = Scaling::default();
                self.input_weights[n] = [0.0; UNITS];
            } else if is_new {
                *scaling = Scaling { mean: mean as f32, scale: 1.0 / deviation.max(0.1) };
            }
        }
    }

    /// Trains on from the weights that it has.
    pub fn fit(&mut self, examples: &[Example<INPUTS>], schedule: &Schedule, random: &mut Rng) {
        let mut order = Vec::from_iter(examples);
        let mut moments = Moments { means: Self::zeroed(), squares: Self::zeroed() };
        let step_count = schedule.epochs * examples.len().div_ceil(BATCH_SIZE);
        let mut step = 0;
        for _ in 0..schedule.epochs {
            random.shuffle(&mut order);
            for batch in order.chunks(BATCH_SIZE) {
                step += 1;
                let warm_up = (step as f32 / WARM_UP_STEPS).min(1.0);
                let rate = schedule.learning_rate * (1.0 - step as f32 / step_count as f32) * warm_up;
                with_avx2(
                    #[inline(always)]
                    || {
                        let gradient = self.loss_gradient(batch, schedule.input_noise, random);
                        self.take_adam_step(&gradient, &mut moments, rate);
                        for weight in self.input_weights.as_flattened_mut() {
                            *weight *= 1.0 - rate * schedule.weight_decay;
                        }
                    },
                );
            }
        }
    }

    /// Stretches and shifts the logit to fit examples that training did not see (Platt scaling).
    pub fn calibrate(&mut self, examples: &[Example<INPUTS>]) {
        let logits = Vec::from_iter(examples.iter().map(|example| self.logit(&example.inputs)));
        let total_weight = examples.iter().map(|example| example.weight).sum::<f32>().max(1.0);
        let mut stretch = 1.0;
        let mut shift = 0.0;
        for _ in 0..CALIBRATION_STEPS {
            let mut stretch_slope = 0.0;
            let mut shift_slope = 0.0;
            for (logit, example) in logits.iter().zip(examples) {
                let error = example.error(stretch * logit + shift);
                stretch_slope += error * logit;
                shift_slope += error;
            }
            stretch -= stretch_slope / total_weight;
            shift -= 3.0 * shift_slope / total_weight;
        }
        self.output_weights = self.output_weights.map(|weight| stretch * weight);
        self.output_bias = stretch * self.output_bias + shift;
    }

    /// Returns the gradient of the log loss, in the shape of a network.
    #[inline(always)]
    fn loss_gradient(&self, batch: &[&Example<INPUTS>], input_noise: f32, random: &mut Rng) -> Self {
        let mut gradient = Self::zeroed();
        for example in batch {
            let mut blurred = self.standardise(&example.inputs);
            for (value, scaling) in blurred.iter_mut().zip(&self.scalings) {
                *value += f32::from(scaling.scale > 0.0) * input_noise * (random.f32() - 0.5);
            }
            let unit_inputs = self.unit_inputs(&blurred);
            let error = example.error(self.output_logit(&unit_inputs));
            gradient.output_bias += error;
            let mut unit_errors = [0.0; UNITS];
            for unit in 0..UNITS {
                unit_errors[unit] = f32::from(unit_inputs[unit] > 0.0) * error * self.output_weights[unit];
                gradient.output_weights[unit] += error * unit_inputs[unit].max(0.0);
                gradient.hidden_biases[unit] += unit_errors[unit];
            }
            for (slopes, value) in gradient.input_weights.iter_mut().zip(blurred) {
                for unit in 0..UNITS {
                    slopes[unit] += value * unit_errors[unit];
                }
            }
        }
        gradient
    }

    #[inline(always)]
    fn take_adam_step(&mut self, gradient: &Self, moments: &mut Moments<INPUTS, UNITS>, rate: f32) {
        let all_slopes = [
            gradient.input_weights.as_flattened(),
            &gradient.hidden_biases,
            &gradient.output_weights,
            std::slice::from_ref(&gradient.output_bias),
        ];
        let all_moments = moments.means.parameters().into_iter().zip(moments.squares.parameters());
        for ((parameters, slopes), (means, squares)) in
            self.parameters().into_iter().zip(all_slopes).zip(all_moments)
        {
            for ((parameter, slope), (mean, square)) in
                parameters.iter_mut().zip(slopes).zip(means.iter_mut().zip(squares))
            {
                // The small additions keep the moments of a silent unit from becoming denormal, which is slow.
                *mean = 0.9 * *mean + 0.1 * slope + 1e-20;
                *square = 0.99 * *square + 0.01 * slope * slope + 1e-14;
                *parameter -= rate * *mean / square.sqrt();
            }
        }
    }

    fn parameters(&mut self) -> [&mut [f32]; 4] {
        [
            self.input_weights.as_flattened_mut(),
            &mut self.hidden_biases,
            &mut self.output_weights,
            std::slice::from_mut(&mut self.output_bias),
        ]
    }
}

impl<const INPUTS: usize> Example<INPUTS> {
    /// The slope of its loss at this logit.
    fn error(&self, logit: f32) -> f32 {
        self.weight * (sigmoid(logit) - f32::from(self.is_good))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_network_learns_what_no_line_separates_and_its_parts_add_up() {
        let mut random = Rng::with_seed(6);
        let mut example = || {
            let inputs: [f32; 4] = std::array::from_fn(|_| random.f32() - 0.5);
            Example { inputs, is_good: inputs[0] * inputs[1] > 0.0, weight: 1.0 }
        };
        let examples: Vec<_> = (0..3000).map(|_| example()).collect();
        let mut network = Network::<4, 16>::random(&mut random);
        network.choose_inputs(&examples[500..], |n| n < 3);
        let schedule = Schedule { epochs: 20, learning_rate: 1e-2, input_noise: 0.3, weight_decay: 0.01 };
        network.fit(&examples[500..], &schedule, &mut random);
        let is_right = |example: &&Example<4>| (network.logit(&example.inputs) > 0.0) == example.is_good;
        assert!(examples[..500].iter().filter(is_right).count() > 450);

        let (average_logit, parts) = network.parts(&examples[0].inputs);
        let explained = average_logit + parts.iter().sum::<f32>();
        assert!((explained - network.logit(&examples[0].inputs)).abs() < 1e-3);
        assert_eq!(parts[3], 0.0);
    }
}
