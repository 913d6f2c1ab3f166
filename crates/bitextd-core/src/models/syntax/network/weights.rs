//! The weights of a block of outputs, in the order and within the bounds that the kernels need.

use std::array::from_fn;
use std::convert::identity;

/// How many outputs are summed together.
pub const BLOCK_SIZE: usize = 32;

/// The input that stands for 0. No input is more than [`INPUT_STEPS`] from it.
pub const ZERO_INPUT: u8 = 64;
pub const INPUT_STEPS: u8 = 63;

/// The weights from four inputs to each output of a block.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Tile(pub [[i8; 4]; BLOCK_SIZE]);

/// Without VNNI, products are added in 16 bits and widened once, which halves the multiplications. An
/// output has two such narrow sums: for the first two of every four inputs, and for the last two.
pub struct BlockWeights {
    pub tiles: Vec<Tile>,
    /// From these, the narrow sums wrap round to 0 if all inputs are [`ZERO_INPUT`].
    pub narrow_starts: [[i16; 2]; BLOCK_SIZE],
    /// The whole sums if all inputs are [`ZERO_INPUT`].
    pub sums_at_zero: [i32; BLOCK_SIZE],
}

impl BlockWeights {
    /// Scales each output's row down until no inputs can take a narrow sum out of range. Also returns
    /// what each was divided by. Rows of 128 keep about six bits, and longer ones too few.
    pub fn new(rows: [&[i8]; BLOCK_SIZE]) -> (Self, [f32; BLOCK_SIZE]) {
        let scaled_rows = rows.map(scaled_to_fit);
        let rows = scaled_rows.each_ref().map(|(row, _)| row);
        let totals = rows.map(|row| narrow_sums(row, identity).map(|sum| sum * i32::from(ZERO_INPUT)));
        let weights = BlockWeights {
            tiles: (0..rows[0].len() / 4)
                .map(|four| Tile(from_fn(|output| rows[output].as_chunks().0[four])))
                .collect(),
            narrow_starts: totals.map(|halves| halves.map(|total| -total as i16)),
            sums_at_zero: totals.map(|[low, high]| low + high),
        };
        (weights, scaled_rows.map(|(_, divisor)| divisor))
    }
}

/// The row scaled down until its narrow sums fit 16 bits, and what it was divided by.
fn scaled_to_fit(row: &[i8]) -> (Vec<i8>, f32) {
    const MAX_ABSOLUTE_SUM: i32 = i16::MAX as i32 / INPUT_STEPS as i32;
    let largest_absolute_sum = |row: &[i8]| narrow_sums(row, i32::abs).into_iter().fold(0, i32::max);
    let mut divisor = (largest_absolute_sum(row) as f32 / MAX_ABSOLUTE_SUM as f32).max(1.0);
    loop {
        let scaled: Vec<i8> = row.iter().map(|&weight| (f32::from(weight) / divisor).round() as i8).collect();
        if largest_absolute_sum(&scaled) <= MAX_ABSOLUTE_SUM {
            return (scaled, divisor);
        }
        divisor *= 1.01;
    }
}

/// The sum of `value` over the weights of each narrow sum.
fn narrow_sums(row: &[i8], value: impl Fn(i32) -> i32) -> [i32; 2] {
    row.as_chunks().0.iter().fold([0, 0], |[low, high], four: &[i8; 4]| {
        let [a, b, c, d] = four.map(|weight| value(weight.into()));
        [low + a + b, high + c + d]
    })
}
