//! One bidirectional layer of long short-term memory.

use anyhow::Result;

use super::kernel::Kernel;
use super::matrix::{Matrix, quantise};
use super::weights::ZERO_INPUT;
use crate::models::container::SectionReader;

/// The size of the state in one direction.
pub const STATE_SIZE: usize = 64;
/// The input gate, the forget gate, the new content and the output gate, in this order.
pub const GATES_SIZE: usize = 4 * STATE_SIZE;

pub struct Layer {
    forwards: Direction,
    backwards: Direction,
}

struct Direction {
    from_input: Matrix,
    from_state: Matrix,
}

/// This ratio of polynomials is good to 0.002. Unlike the system's function, it is vectorised and gives
/// the same result everywhere.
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
    pub fn read(file: &mut SectionReader, inputs: usize) -> Result<Self> {
        let mut direction = || -> Result<_> {
            let [from_input] = Matrix::read(file, inputs, GATES_SIZE)?;
            let [from_state] = Matrix::read(file, STATE_SIZE, GATES_SIZE)?;
            Ok(Direction { from_input, from_state })
        };
        Ok(Layer { forwards: direction()?, backwards: direction()? })
    }

    /// Reads its input at `input_offset` in each word's row, and writes both directions' states at
    /// `state_offset`. `gates_from_input` is room to work in, for each word.
    #[inline(always)]
    pub fn run<const ROW: usize>(
        &self,
        kernel: impl Kernel,
        rows: &mut [[u8; ROW]],
        input_offset: usize,
        state_offset: usize,
        gates_from_input: &mut [[f32; GATES_SIZE]],
    ) {
        for (direction_index, direction) in [&self.forwards, &self.backwards].into_iter().enumerate() {
            direction.from_input.apply(kernel, rows, input_offset, gates_from_input);
            let mut state = [ZERO_INPUT; STATE_SIZE];
            let mut cell = [0.0; STATE_SIZE];
            let mut gates = [0.0; GATES_SIZE];
            for step in 0..rows.len() {
                let word = if direction_index == 0 { step } else { rows.len() - 1 - step };
                direction.from_state.apply_to_one(kernel, &state, &mut gates);
                let gates_from_input = &gates_from_input[word];
                // The loops are short, so that the processor sees many divisions that do not wait
                // for each other.
                let gate_input = |unit: usize| gates[unit] + gates_from_input[unit];
                for (unit, cell) in cell.iter_mut().enumerate() {
                    let input = sigmoid(gate_input(unit));
                    let forget = sigmoid(gate_input(STATE_SIZE + unit));
                    *cell = forget * *cell + input * tanh(gate_input(2 * STATE_SIZE + unit));
                }
                for unit in 0..STATE_SIZE {
                    state[unit] = quantise(sigmoid(gate_input(3 * STATE_SIZE + unit)) * tanh(cell[unit]));
                }
                rows[word][state_offset + direction_index * STATE_SIZE..][..STATE_SIZE]
                    .copy_from_slice(&state);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_fast_tanh_is_close_and_within_bounds() {
        for x in (-2000..2000).map(|unit| unit as f32 / 100.0) {
            assert!((super::tanh(x) - x.tanh()).abs() < 0.002 && super::tanh(x).abs() <= 1.0, "{x}");
        }
    }
}
