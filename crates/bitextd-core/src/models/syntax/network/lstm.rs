//! One bidirectional layer of long short-term memory.

use anyhow::Result;

use super::kernel::Kernel;
use super::matrix::{Matrix, byte};
use super::weights::ZERO;
use crate::models::container::Reader;

/// The size of the state in one direction.
pub const HIDDEN: usize = 64;
/// The input gate, the forget gate, the new content and the output gate, in this order.
pub const GATES: usize = 4 * HIDDEN;

pub struct Layer {
    forwards: Direction,
    backwards: Direction,
}

struct Direction {
    from_input: Matrix,
    from_state: Matrix,
}

/// A ratio of polynomials, good to 0.002. Unlike the system's, it is vectorised and the same everywhere.
#[inline(always)]
pub fn tanh(x: f32) -> f32 {
    let x = x.clamp(-3.6, 3.6);
    let square = x * x;
    x * (945.0 + square * (105.0 + square)) / (945.0 + square * (420.0 + square * 15.0))
}

#[inline(always)]
fn sigmoid(x: f32) -> f32 {
    0.5 + 0.5 * tanh(0.5 * x)
}

impl Layer {
    pub fn read(file: &mut Reader, inputs: usize) -> Result<Self> {
        let mut direction = || -> Result<_> {
            let [from_input] = Matrix::read(file, inputs, GATES)?;
            let [from_state] = Matrix::read(file, HIDDEN, GATES)?;
            Ok(Direction { from_input, from_state })
        };
        Ok(Layer { forwards: direction()?, backwards: direction()? })
    }

    /// Reads its input at `from` in each word's row, and writes both directions' states at `to`.
    /// `entering` is room to work in, for each word.
    #[inline(always)]
    pub fn run<const ROW: usize>(
        &self,
        kernel: impl Kernel,
        rows: &mut [[u8; ROW]],
        [from, to]: [usize; 2],
        entering: &mut [[f32; GATES]],
    ) {
        for (side, direction) in [&self.forwards, &self.backwards].into_iter().enumerate() {
            direction.from_input.apply(kernel, rows, from, entering);
            let (mut state, mut cell, mut gates) = ([ZERO; HIDDEN], [0.0; HIDDEN], [0.0; GATES]);
            for step in 0..rows.len() {
                let word = if side == 0 { step } else { rows.len() - 1 - step };
                direction.from_state.apply_to_one(kernel, &state, &mut gates);
                let entering = &entering[word];
                // Short loops, so that the processor sees many divisions that do not wait for each other.
                let opened = |n: usize| gates[n] + entering[n];
                for (n, cell) in cell.iter_mut().enumerate() {
                    let (input, forget) = (sigmoid(opened(n)), sigmoid(opened(HIDDEN + n)));
                    *cell = forget * *cell + input * tanh(opened(2 * HIDDEN + n));
                }
                for n in 0..HIDDEN {
                    state[n] = byte(sigmoid(opened(3 * HIDDEN + n)) * tanh(cell[n]));
                }
                rows[word][to + side * HIDDEN..][..HIDDEN].copy_from_slice(&state);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_fast_tanh_is_close_and_within_bounds() {
        for x in (-2000..2000).map(|n| n as f32 / 100.0) {
            assert!((super::tanh(x) - x.tanh()).abs() < 0.002 && super::tanh(x).abs() <= 1.0, "{x}");
        }
    }
}
