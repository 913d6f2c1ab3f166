//! The weights of a block of outputs, in the order and within the bounds that the kernels need.

use std::array::from_fn;
use std::convert::identity;

/// How many outputs are summed together.
pub const BLOCK: usize = 32;

/// The input that stands for 0. No input is more than [`STEPS`] from it.
pub const ZERO: u8 = 64;
pub const STEPS: u8 = 63;

/// The weights from four inputs to each output of a block.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Tile(pub [[i8; 4]; BLOCK]);

/// Without VNNI, products are added in 16 bits and widened once, which halves the multiplications. An
/// output has two such narrow sums: for the first two of every four inputs, and for the last two.
pub struct Weights {
    pub tiles: Vec<Tile>,
    /// From these, the narrow sums wrap round to 0 if all inputs are [`ZERO`].
    pub starts: [[i16; 2]; BLOCK],
    /// The whole sums if all inputs are [`ZERO`].
    pub at_zero: [i32; BLOCK],
}

impl Weights {
    /// Scales each output's row down until no inputs can take a narrow sum out of range. Also returns
    /// what each was divided by. Rows of 128 keep about six bits, and longer ones too few.
    pub fn new(rows: [&[i8]; BLOCK]) -> (Self, [f32; BLOCK]) {
        let fits = rows.map(fitted);
        let rows = fits.each_ref().map(|(row, _)| row);
        let totals = rows.map(|row| narrow_sums(row, identity).map(|sum| sum * i32::from(ZERO)));
        let weights = Weights {
            tiles: (0..rows[0].len() / 4)
                .map(|four| Tile(from_fn(|n| rows[n].as_chunks().0[four])))
                .collect(),
            starts: totals.map(|halves| halves.map(|total| -total as i16)),
            at_zero: totals.map(|[low, high]| low + high),
        };
        (weights, fits.map(|(_, divisor)| divisor))
    }
}

fn fitted(row: &[i8]) -> (Vec<i8>, f32) {
    const ROOM: i32 = i16::MAX as i32 / STEPS as i32;
    let heaviest = |row: &[i8]| narrow_sums(row, i32::abs).into_iter().fold(0, i32::max);
    let mut divisor = (heaviest(row) as f32 / ROOM as f32).max(1.0);
    loop {
        let scaled: Vec<i8> = row.iter().map(|&weight| (f32::from(weight) / divisor).round() as i8).collect();
        if heaviest(&scaled) <= ROOM {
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
