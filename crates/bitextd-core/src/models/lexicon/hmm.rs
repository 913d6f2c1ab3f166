//! The hidden Markov model of word alignment (Vogel, Ney and Tillmann, 1996), in one direction.
//!
//! Each observed word comes from one word of the other sentence, a *state*, or from none. A near
//! jump between states has its own probability and all far ones share the rest, so a sentence pair
//! costs its number of word pairs, and not that times its length.

use crate::simd::with_avx2;

/// Jumps from `-NEAR_BACK` to `NEAR_AHEAD` are near.
const NEAR_BACK: usize = 3;
const NEAR_AHEAD: usize = 4;
const NEAR_JUMPS: usize = NEAR_BACK + NEAR_AHEAD + 1;

/// States are handled this many at a time, so that the compiler can use vector instructions.
const LANES: usize = 8;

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

/// Buffers that are reused from one sentence pair to the next.
#[derive(Default)]
pub struct Hmm {
    /// The number of states, rounded up to whole lanes.
    width: usize,
    /// There is a row for each observed word. It holds first the word's emission from each state, and in
    /// the end its posterior.
    table: Vec<f32>,
    /// Forward probabilities of having come from a state.
    arrived: Vec<f32>,
    /// What each word's forward probabilities were multiplied by, to keep them from underflowing.
    scales: Vec<f32>,
    /// The row that is being convolved, with zeros on both sides for the jumps that leave it.
    padded_row: Vec<f32>,
    /// The backward probabilities of the word that is being handled.
    backward_sums: Vec<f32>,
}

impl Hmm {
    /// Runs forward and backward, and returns the log-likelihood. `emit(word, row)` writes the
    /// probability of an observed word from each state; `null_probabilities` has that from no state.
    pub fn run(
        &mut self,
        jumps: &Jumps,
        states: usize,
        null_probabilities: &[f32],
        mut emit: impl FnMut(usize, &mut [f32]),
    ) -> f32 {
        self.width = states.next_multiple_of(LANES);
        let table_size = null_probabilities.len() * self.width;
        for (buffer, size) in [
            (&mut self.table, table_size),
            (&mut self.arrived, table_size),
            (&mut self.padded_row, self.width + 2 * NEAR_JUMPS),
            (&mut self.backward_sums, self.width),
        ] {
            buffer.clear();
            buffer.resize(size, 0.0);
        }
        if states == 0 {
            return null_probabilities.iter().map(|probability| probability.ln()).sum();
        }
        for (word, row) in self.table.chunks_exact_mut(self.width).enumerate() {
            emit(word, &mut row[..states]);
        }
        let far = jumps.far / states as f32;
        with_avx2(
            #[inline(always)]
            || {
                self.forward(jumps, far, null_probabilities);
                self.backward(jumps, far, null_probabilities);
            },
        );
        -self.scales.iter().map(|scale| scale.ln()).sum::<f32>()
    }

    /// Returns the probability that observed `word` comes from `state`.
    pub fn posterior(&self, word: usize, state: usize) -> f32 {
        self.table[word * self.width + state]
    }

    #[inline(always)]
    fn forward(&mut self, jumps: &Jumps, far: f32, null_probabilities: &[f32]) {
        let mut taps = jumps.near;
        taps.reverse();
        self.scales.clear();
        // The walk starts just before the first state.
        let mut at_start = 1.0;
        let rows = self.table.chunks_exact(self.width).zip(self.arrived.chunks_exact_mut(self.width));
        for ((emissions, arrived), null_probability) in rows.zip(null_probabilities) {
            self.padded_row[NEAR_JUMPS - 1] = at_start;
            convolve(&self.padded_row[NEAR_JUMPS - NEAR_AHEAD..], &taps, far, arrived);
            arrived.iter_mut().zip(emissions).for_each(|(arrived, emission)| *arrived *= emission);
            let scale = 1.0 / (sum(arrived) + null_probability);
            // A word from no state leaves the walk where it was.
            for (place, arrived) in self.padded_row[NEAR_JUMPS..].iter_mut().zip(arrived) {
                *arrived *= scale;
                *place = flush_to_zero(*arrived + *place * null_probability * scale);
            }
            at_start = flush_to_zero(at_start * null_probability * scale);
            self.scales.push(scale);
        }
    }

    #[inline(always)]
    fn backward(&mut self, jumps: &Jumps, far: f32, null_probabilities: &[f32]) {
        self.padded_row.fill(0.0);
        self.backward_sums.fill(1.0);
        let rows = self.table.chunks_exact_mut(self.width).zip(self.arrived.chunks_exact_mut(self.width));
        for (((row, arrived), null_probability), scale) in
            rows.zip(null_probabilities).zip(&self.scales).rev()
        {
            let onward = &mut self.padded_row[NEAR_JUMPS..NEAR_JUMPS + self.width];
            for (((cell, onward), arrived), rest) in
                row.iter_mut().zip(&mut *onward).zip(&*arrived).zip(&self.backward_sums)
            {
                *onward = *cell * rest;
                *cell = arrived * rest;
            }
            let far = far * sum(onward);
            convolve(&self.padded_row[NEAR_JUMPS - NEAR_BACK..], &jumps.near, far, arrived);
            for (rest, jumped) in self.backward_sums.iter_mut().zip(arrived) {
                *rest = (*jumped + *rest * null_probability) * scale;
            }
        }
    }
}

/// Arithmetic on subnormal numbers is very slow.
#[inline(always)]
fn flush_to_zero(probability: f32) -> f32 {
    if probability < 1e-20 { 0.0 } else { probability }
}

/// Writes to `out` the sliding weighted sums of `values`, each plus `base`.
#[inline(always)]
fn convolve(values: &[f32], taps: &[f32; NEAR_JUMPS], base: f32, out: &mut [f32]) {
    for (block, out) in out.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
        let window = &values[block * LANES..block * LANES + LANES + NEAR_JUMPS - 1];
        let mut total = [base; LANES];
        for (shift, tap) in taps.iter().enumerate() {
            for lane in 0..LANES {
                total[lane] += tap * window[shift + lane];
            }
        }
        *out = total;
    }
}

#[inline(always)]
fn sum(values: &[f32]) -> f32 {
    let mut lanes = [0.0; LANES];
    for block in values.as_chunks::<LANES>().0 {
        lanes.iter_mut().zip(block).for_each(|(lane, value)| *lane += value);
    }
    lanes.iter().sum()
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

        let mut hmm = Hmm::default();
        let likelihood =
            hmm.run(&jumps, states, &null_probabilities, |word, row| row.copy_from_slice(&emissions[word]));
        assert!((f64::from(likelihood) - total.ln()).abs() < 1e-4);
        for (word, row) in posteriors.iter().enumerate() {
            for (state, mass) in row[..states].iter().enumerate() {
                assert!((f64::from(hmm.posterior(word, state)) - mass / total).abs() < 1e-4);
            }
        }
    }
}
