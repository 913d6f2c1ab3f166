//! The hidden Markov model of word alignment (Vogel, Ney and Tillmann, 1996), in one direction.
//!
//! Each observed word comes from one word of the other sentence, a *state*, or from none. A near
//! jump between states has its own probability and all far ones share the rest, so a sentence pair
//! costs its number of word pairs, and not that times its length.

use crate::simd::with_avx2;

/// Jumps from `-BACK` to `AHEAD` are near.
const BACK: usize = 3;
const AHEAD: usize = 4;
const TAPS: usize = BACK + AHEAD + 1;

/// States are handled this many at a time, so that the compiler can use vector instructions.
const LANES: usize = 8;

#[derive(Clone, Copy)]
pub struct Jumps {
    pub near: [f32; TAPS],
    /// Spread evenly over all states.
    pub far: f32,
}

impl Jumps {
    /// Word order counts for nothing: IBM model 1.
    pub const ANY: Jumps = Jumps { near: [0.0; TAPS], far: 1.0 };
    pub const EUROPEAN: Jumps =
        Jumps { near: [0.008, 0.015, 0.04, 0.08, 0.56, 0.14, 0.05, 0.022], far: 0.085 };
    pub const CHINESE: Jumps = Jumps { near: [0.025, 0.04, 0.06, 0.12, 0.36, 0.12, 0.055, 0.03], far: 0.19 };
}

/// Buffers that are reused from one sentence pair to the next.
#[derive(Default)]
pub struct Hmm {
    width: usize,
    /// A row for each observed word: first its emission from each state, in the end its posterior.
    table: Vec<f32>,
    /// Forward probabilities of having come from a state.
    arrived: Vec<f32>,
    scales: Vec<f32>,
    padded: Vec<f32>,
    current: Vec<f32>,
}

impl Hmm {
    /// Runs forward and backward, and returns the log-likelihood. `emit(word, row)` writes the
    /// probability of an observed word from each state; `from_none` has that from no state.
    pub fn run(
        &mut self,
        jumps: &Jumps,
        states: usize,
        from_none: &[f32],
        mut emit: impl FnMut(usize, &mut [f32]),
    ) -> f32 {
        self.width = states.next_multiple_of(LANES);
        let sizes =
            [from_none.len() * self.width, from_none.len() * self.width, self.width + 2 * TAPS, self.width];
        for (buffer, size) in
            [&mut self.table, &mut self.arrived, &mut self.padded, &mut self.current].into_iter().zip(sizes)
        {
            buffer.clear();
            buffer.resize(size, 0.0);
        }
        if states == 0 {
            return from_none.iter().map(|probability| probability.ln()).sum();
        }
        for (word, row) in self.table.chunks_exact_mut(self.width).enumerate() {
            emit(word, &mut row[..states]);
        }
        let far = jumps.far / states as f32;
        with_avx2(
            #[inline(always)]
            || {
                self.forward(jumps, far, from_none);
                self.backward(jumps, far, from_none);
            },
        );
        -self.scales.iter().map(|scale| scale.ln()).sum::<f32>()
    }

    /// The probability that observed `word` comes from `state`.
    pub fn posterior(&self, word: usize, state: usize) -> f32 {
        self.table[word * self.width + state]
    }

    #[inline(always)]
    fn forward(&mut self, jumps: &Jumps, far: f32, from_none: &[f32]) {
        let mut taps = jumps.near;
        taps.reverse();
        self.scales.clear();
        // The walk starts just before the first state.
        let mut at_start = 1.0;
        let rows = self.table.chunks_exact(self.width).zip(self.arrived.chunks_exact_mut(self.width));
        for ((emissions, arrived), none) in rows.zip(from_none) {
            self.padded[TAPS - 1] = at_start;
            convolve(&self.padded[TAPS - AHEAD..], &taps, far, arrived);
            arrived.iter_mut().zip(emissions).for_each(|(arrived, emission)| *arrived *= emission);
            let scale = 1.0 / (sum(arrived) + none);
            // A word from no state leaves the walk where it was.
            for (place, arrived) in self.padded[TAPS..].iter_mut().zip(arrived) {
                *arrived *= scale;
                *place = flushed(*arrived + *place * none * scale);
            }
            at_start = flushed(at_start * none * scale);
            self.scales.push(scale);
        }
    }

    #[inline(always)]
    fn backward(&mut self, jumps: &Jumps, far: f32, from_none: &[f32]) {
        self.padded.fill(0.0);
        self.current.fill(1.0);
        let rows = self.table.chunks_exact_mut(self.width).zip(self.arrived.chunks_exact_mut(self.width));
        for (((row, arrived), none), scale) in rows.zip(from_none).zip(&self.scales).rev() {
            let onward = &mut self.padded[TAPS..TAPS + self.width];
            for (((cell, onward), arrived), rest) in
                row.iter_mut().zip(&mut *onward).zip(&*arrived).zip(&self.current)
            {
                *onward = *cell * rest;
                *cell = arrived * rest;
            }
            let far = far * sum(onward);
            convolve(&self.padded[TAPS - BACK..], &jumps.near, far, arrived);
            for (rest, jumped) in self.current.iter_mut().zip(arrived) {
                *rest = (*jumped + *rest * none) * scale;
            }
        }
    }
}

/// Arithmetic on subnormal numbers is very slow.
#[inline(always)]
fn flushed(probability: f32) -> f32 {
    if probability < 1e-20 { 0.0 } else { probability }
}

#[inline(always)]
fn convolve(values: &[f32], taps: &[f32; TAPS], base: f32, out: &mut [f32]) {
    for (block, out) in out.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
        let window = &values[block * LANES..block * LANES + LANES + TAPS - 1];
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
    fn it_agrees_with_a_sum_over_every_alignment() {
        let (states, words, jumps) = (10usize, 4, Jumps::CHINESE);
        let mut random = fastrand::Rng::with_seed(3);
        let emissions: Vec<Vec<f32>> =
            (0..words).map(|_| (0..states).map(|_| random.f32()).collect()).collect();
        let from_none: Vec<f32> = (0..words).map(|_| 0.2 * random.f32()).collect();

        let (mut total, mut posteriors) = (0.0f64, vec![vec![0.0f64; states + 1]; words]);
        for code in 0..(states + 1).pow(words as u32) {
            let path: Vec<usize> =
                (0..words).map(|word| code / (states + 1).pow(word as u32) % (states + 1)).collect();
            let (mut probability, mut place) = (1.0, -1);
            for (word, &state) in path.iter().enumerate() {
                probability *= f64::from(if state == states {
                    from_none[word]
                } else {
                    let jump = state as isize - std::mem::replace(&mut place, state as isize);
                    let near = jumps.near.get((jump + BACK as isize) as usize).unwrap_or(&0.0);
                    (near + jumps.far / states as f32) * emissions[word][state]
                });
            }
            total += probability;
            path.iter().enumerate().for_each(|(word, state)| posteriors[word][*state] += probability);
        }

        let mut hmm = Hmm::default();
        let likelihood =
            hmm.run(&jumps, states, &from_none, |word, row| row.copy_from_slice(&emissions[word]));
        assert!((f64::from(likelihood) - total.ln()).abs() < 1e-4);
        for (word, row) in posteriors.iter().enumerate() {
            for (state, mass) in row[..states].iter().enumerate() {
                assert!((f64::from(hmm.posterior(word, state)) - mass / total).abs() < 1e-4);
            }
        }
    }
}
