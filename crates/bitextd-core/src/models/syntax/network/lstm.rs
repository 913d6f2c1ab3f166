//! One bidirectional layer of long short-term memory.

use std::ops::Range;

use anyhow::Result;

use super::kernel::Kernel;
use super::matrix::{Matrix, Values, quantise};
use super::row::{MAX_STATE_SIZE, Row};
use super::weights::BLOCK_SIZE;
use crate::models::container::SectionReader;

/// So many sentences take each step together, and share its pass over the weights.
pub const SENTENCES_AT_ONCE: usize = 4;
/// The input gate, the forget gate, the new content and the output gate, in this order.
const GATE_COUNT: usize = 4;
const MAX_STATE_BLOCKS: usize = MAX_STATE_SIZE / BLOCK_SIZE;

pub struct Layer {
    /// The size of the state in one direction.
    state_size: usize,
    /// Where the layer reads its input in a word's row.
    input_offset: usize,
    /// Where it writes the states of both directions.
    pub state_offset: usize,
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
    /// `inputs` is the part of a word's row that the layer reads.
    pub fn read(
        file: &mut SectionReader,
        inputs: Range<usize>,
        state_offset: usize,
        state_size: usize,
    ) -> Result<Self> {
        let mut matrix =
            |inputs| anyhow::Ok(Matrix::read(file, inputs, GATE_COUNT * state_size, 1)?.remove(0));
        let mut direction =
            || anyhow::Ok(Direction { from_input: matrix(inputs.len())?, from_state: matrix(state_size)? });
        let forwards = direction()?;
        let backwards = direction()?;
        Ok(Layer { state_size, input_offset: inputs.start, state_offset, forwards, backwards })
    }

    /// Each sentence is a range of `rows`, and the last row is blank.
    #[inline(always)]
    pub fn run(&self, kernel: impl Kernel, rows: &mut [Row], sentences: &[Range<usize>]) {
        let blocks = self.state_size / BLOCK_SIZE;
        let sentence_count = sentences.len();
        let longest = sentences.iter().map(Range::len).max().unwrap_or(0);
        let mut gates = [[0.0; BLOCK_SIZE]; SENTENCES_AT_ONCE * GATE_COUNT * MAX_STATE_BLOCKS];
        for (direction, is_backwards) in [(&self.forwards, false), (&self.backwards, true)] {
            let state_offset = self.state_offset + usize::from(is_backwards) * self.state_size;
            let mut cells = [[[0.0; BLOCK_SIZE]; MAX_STATE_BLOCKS]; SENTENCES_AT_ONCE];
            let mut previous_words = [rows.len() - 1; SENTENCES_AT_ONCE];
            for step in 0..longest {
                // A sentence that has ended goes on with the others, since a full group costs least.
                let mut words = [rows.len() - 1; SENTENCES_AT_ONCE];
                for (number, sentence) in sentences.iter().enumerate() {
                    if step < sentence.len() {
                        words[number] =
                            if is_backwards { sentence.end - 1 - step } else { sentence.start + step };
                    }
                }
                let gates = &mut gates[..sentence_count * GATE_COUNT * blocks];
                gates.fill([0.0; BLOCK_SIZE]);
                for (matrix, words, offset) in [
                    (&direction.from_input, &words, self.input_offset),
                    (&direction.from_state, &previous_words, state_offset),
                ] {
                    matrix.add_to(kernel, rows, &words[..sentence_count], offset, gates);
                }
                for number in (0..sentence_count).filter(|number| step < sentences[*number].len()) {
                    let gates = &gates[number * GATE_COUNT * blocks..][..GATE_COUNT * blocks];
                    let state = rows[words[number]].0[state_offset..].as_chunks_mut().0;
                    for block in 0..blocks {
                        let gates = [0, 1, 2, 3].map(|gate| &gates[gate * blocks + block]);
                        state[block] = next_state(gates, &mut cells[number][block]);
                    }
                }
                previous_words = words;
            }
        }
    }
}

#[inline(always)]
fn next_state(
    [input, forget, content, output]: [&Values; GATE_COUNT],
    cell: &mut Values,
) -> [u8; BLOCK_SIZE] {
    let mut new_cell = *cell;
    for unit in 0..BLOCK_SIZE {
        new_cell[unit] = sigmoid(forget[unit]) * new_cell[unit] + sigmoid(input[unit]) * tanh(content[unit]);
    }
    let mut state = [0; BLOCK_SIZE];
    for unit in 0..BLOCK_SIZE {
        state[unit] = quantise(sigmoid(output[unit]) * tanh(new_cell[unit]));
    }
    *cell = new_cell;
    state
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
