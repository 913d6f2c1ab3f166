//! The hidden Markov model of word alignment (Vogel, Ney and Tillmann, 1996), in both directions.
//!
//! Each observed word comes from one word of the other sentence, a *state*, or from none. A near
//! jump between states has its own probability and all far ones share the rest, so a sentence pair
//! costs its number of word pairs, and not that times its length.

use bytemuck::{cast_slice, cast_slice_mut};

use super::grid::Grid;
use crate::simd::{LANES, Lanes, with_avx2};

/// Jumps from `-NEAR_BACK` to `NEAR_AHEAD` are near.
const NEAR_BACK: usize = 3;
const NEAR_AHEAD: usize = 4;
const NEAR_JUMPS: usize = NEAR_BACK + NEAR_AHEAD + 1;

/// The probabilities of moving from one state to another.
#[derive(Clone, Copy)]
pub struct Jumps {
    pub near: [f32; NEAR_JUMPS],
    /// This is spread evenly over all states.
    pub far: f32,
}

impl Jumps {
    /// With these jumps word order counts for nothing, as in IBM model 1.
    pub const ANY: Jumps = Jumps { near: [0.0; NEAR_JUMPS], far: 1.0 };
    pub const EUROPEAN: Jumps =
        Jumps { near: [0.008, 0.015, 0.04, 0.08, 0.56, 0.14, 0.05, 0.022], far: 0.085 };
    pub const CHINESE: Jumps = Jumps { near: [0.025, 0.04, 0.06, 0.12, 0.36, 0.12, 0.055, 0.03], far: 0.19 };
}

/// One direction. Its buffers are reused from one sentence pair to the next.
#[derive(Default)]
pub struct Hmm {
    /// There is a row for each observed word, and a column for each state. The caller writes the probability
    /// of each word from each state, and finds in its place the posterior of that state.
    pub table: Grid,
    /// For each observed word, the caller writes its probability from no state.
    pub null_probabilities: Vec<f32>,
    state_count: usize,
    /// Forward probabilities of having come from a state.
    arrived: Grid,
    /// What each word's forward probabilities were multiplied by, to keep them from underflowing.
    scales: Vec<f32>,
    /// The row that is being convolved, with lanes of zeros on both sides for the jumps that leave it.
    padded_row: Vec<Lanes>,
    /// The backward probabilities of the word that is being handled.
    backward_sums: Vec<Lanes>,
}

/// Runs forward and backward in both directions. They take turns word by word, so that the processor has one
/// to work on while the other waits for its last results.
pub fn run(hmms: &mut [Hmm; 2], jumps: &Jumps) {
    with_avx2(
        #[inline(always)]
        || {
            let most_words = hmms[0].word_count().max(hmms[1].word_count());
            for word in 0..most_words {
                for hmm in &mut *hmms {
                    if word < hmm.word_count() {
                        hmm.step_forward(word, jumps);
                    }
                }
            }
            for hmm in &mut *hmms {
                hmm.padded_row.fill(Lanes::ZERO);
            }
            for word in (0..most_words).rev() {
                for hmm in &mut *hmms {
                    if word < hmm.word_count() {
                        hmm.step_backward(word, jumps);
                    }
                }
            }
        },
    );
}

impl Hmm {
    /// Makes room for the caller's probabilities. There must be at least one state.
    pub fn reset(&mut self, word_count: usize, state_count: usize) {
        self.state_count = state_count;
        self.table.reset(word_count, state_count);
        self.arrived.reset(word_count, state_count);
        for numbers in [&mut self.null_probabilities, &mut self.scales] {
            numbers.resize(word_count, 0.0);
        }
        self.backward_sums.clear();
        self.backward_sums.resize(state_count.div_ceil(LANES), Lanes::all(1.0));
        self.padded_row.clear();
        self.padded_row.resize(state_count.div_ceil(LANES) + 2, Lanes::ZERO);
        // The walk starts just before the first state.
        self.padded_row[0].0[LANES - 1] = 1.0;
    }

    pub fn log_likelihood(&self) -> f32 {
        -log_of_product(self.scales.iter().copied())
    }

    #[inline(always)]
    fn word_count(&self) -> usize {
        self.scales.len()
    }

    #[inline(always)]
    fn step_forward(&mut self, word: usize, jumps: &Jumps) {
        let mut taps = jumps.near;
        taps.reverse();
        let far = jumps.far / self.state_count as f32;
        let null_probability = self.null_probabilities[word];
        let arrived = self.arrived.lanes_of_mut(word);
        let emissions = &self.table.lanes_of(word)[..arrived.len()];
        let mut total = Lanes::ZERO;
        for group in 0..arrived.len() {
            let window_start = (group + 1) * LANES - NEAR_AHEAD;
            arrived[group] = convolve(&self.padded_row, window_start, &taps, far) * emissions[group];
            total = total + arrived[group];
        }
        let scale = 1.0 / (total.sum() + null_probability);
        // A word from no state leaves the walk where it was.
        let staying = null_probability * scale;
        let places = &mut self.padded_row[1..][..arrived.len()];
        for group in 0..arrived.len() {
            arrived[group] = arrived[group] * scale;
            places[group] = (arrived[group] + places[group] * staying).map(flush_to_zero);
        }
        let at_start = &mut cast_slice_mut::<_, f32>(&mut self.padded_row)[LANES - 1];
        *at_start = flush_to_zero(*at_start * staying);
        self.scales[word] = scale;
    }

    #[inline(always)]
    fn step_backward(&mut self, word: usize, jumps: &Jumps) {
        let sums = &mut self.backward_sums[..];
        let row = &mut self.table.lanes_of_mut(word)[..sums.len()];
        let arrived = &self.arrived.lanes_of(word)[..sums.len()];
        let onward = &mut self.padded_row[1..][..sums.len()];
        let mut total = Lanes::ZERO;
        for group in 0..sums.len() {
            onward[group] = row[group] * sums[group];
            total = total + onward[group];
            row[group] = arrived[group] * sums[group];
        }
        let far = jumps.far / self.state_count as f32 * total.sum();
        let null_probability = self.null_probabilities[word];
        let scale = self.scales[word];
        for (group, sum) in sums.iter_mut().enumerate() {
            let jumped = convolve(&self.padded_row, (group + 1) * LANES - NEAR_BACK, &jumps.near, far);
            *sum = (jumped + *sum * null_probability) * scale;
        }
    }
}

/// The sum of the logs of positive numbers, with a logarithm taken only when the product nears its limits.
pub fn log_of_product(factors: impl Iterator<Item = f32>) -> f32 {
    let mut log = 0.0;
    let mut product = 1.0;
    for factor in factors {
        product *= f64::from(factor);
        if !(1e-200..1e200).contains(&product) {
            log += std::mem::replace(&mut product, 1.0).ln();
        }
    }
    (log + product.ln()) as f32
}

/// Arithmetic on subnormal numbers is very slow.
#[inline(always)]
fn flush_to_zero(probability: f32) -> f32 {
    if probability < 1e-20 { 0.0 } else { probability }
}

/// The weighted sums of the windows of `row` that start at `start` and just after, each plus `base`.
#[inline(always)]
fn convolve(row: &[Lanes], start: usize, taps: &[f32; NEAR_JUMPS], base: f32) -> Lanes {
    let values = &cast_slice::<_, f32>(row)[start..start + LANES + NEAR_JUMPS - 1];
    let mut totals = [Lanes::ZERO; 2];
    for shift in 0..NEAR_JUMPS {
        let window = Lanes(*values[shift..].first_chunk().expect("the last window fits"));
        totals[shift % 2] = totals[shift % 2] + window * taps[shift];
    }
    totals[0] + totals[1] + Lanes::all(base)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_model_agrees_with_a_sum_over_every_alignment() {
        let states = 10usize;
        let words = 4;
        let jumps = Jumps::CHINESE;
        let mut random = fastrand::Rng::with_seed(3);
        let emissions: Vec<Vec<f32>> =
            (0..words).map(|_| (0..states).map(|_| random.f32()).collect()).collect();
        let null_probabilities: Vec<f32> = (0..words).map(|_| 0.2 * random.f32()).collect();

        let mut total = 0.0f64;
        let mut posteriors = vec![vec![0.0f64; states + 1]; words];
        for code in 0..(states + 1).pow(words as u32) {
            let path: Vec<usize> =
                (0..words).map(|word| code / (states + 1).pow(word as u32) % (states + 1)).collect();
            let mut probability = 1.0;
            let mut place = -1;
            for (word, &state) in path.iter().enumerate() {
                probability *= f64::from(if state == states {
                    null_probabilities[word]
                } else {
                    let jump = state as isize - std::mem::replace(&mut place, state as isize);
                    let near = jumps.near.get((jump + NEAR_BACK as isize) as usize).unwrap_or(&0.0);
                    (near + jumps.far / states as f32) * emissions[word][state]
                });
            }
            total += probability;
            path.iter().enumerate().for_each(|(word, state)| posteriors[word][*state] += probability);
        }

        let mut hmms = <[Hmm; 2]>::default();
        let hmm = &mut hmms[1];
        hmm.reset(words, states);
        hmm.null_probabilities.copy_from_slice(&null_probabilities);
        for (word, row) in emissions.iter().enumerate() {
            hmm.table.row_mut(word).copy_from_slice(row);
        }
        run(&mut hmms, &jumps);
        assert!((f64::from(hmms[1].log_likelihood()) - total.ln()).abs() < 1e-4);
        for (word, row) in posteriors.iter().enumerate() {
            for (state, mass) in row[..states].iter().enumerate() {
                assert!((f64::from(hmms[1].table[(word, state)]) - mass / total).abs() < 1e-4);
            }
        }
    }

    #[test]
    fn a_product_may_be_beyond_the_range_of_a_float() {
        for factor in [1e-30f32, 0.5, 1e30] {
            let found = log_of_product(std::iter::repeat_n(factor, 1000));
            assert!((found / (1000.0 * factor.ln()) - 1.0).abs() < 1e-5, "{found}");
        }
    }
}
