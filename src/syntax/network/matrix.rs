//! An affine map with 8-bit weights, over inputs from -1 to 1 that are held in 7 bits.

use anyhow::{Result, ensure};

use super::kernel::{BLOCK, Kernel, Tile};
use crate::model_file::Reader;

const STEPS: f32 = 63.0;
/// The byte that stands for 0.
pub const ZERO: u8 = 64;
/// How many words share one pass over the weights, or how many blocks one pass over a single word.
const TOGETHER: usize = 4;

/// The byte for a value from -1 to 1.
#[inline(always)]
pub fn byte(value: f32) -> u8 {
    // Adding 2²³ rounds to a whole number, and leaves it in the low bits.
    (value * STEPS + (f32::from(ZERO) + 8_388_608.0)).to_bits() as u8
}

pub struct Matrix {
    blocks: Vec<Block>,
}

struct Block {
    tiles: Vec<Tile>,
    scales: [f32; BLOCK],
    biases: [f32; BLOCK],
}

impl Matrix {
    /// Three sections: each output's scale, its row of weights, and its bias.
    pub fn read(file: &mut Reader, inputs: usize, outputs: usize) -> Result<Self> {
        let (scales, weights, biases) =
            (file.section::<f32>()?, file.section::<i8>()?, file.section::<f32>()?);
        let sizes = [scales.len(), weights.len(), biases.len()];
        ensure!(sizes == [outputs, inputs * outputs, outputs], "a layer has the wrong size");
        let block = |first: usize| {
            let row = |n: usize| &weights[(first + n) * inputs..][..inputs];
            let tile = |four: usize| Tile(std::array::from_fn(|n| row(n).as_chunks().0[four]));
            let scales = std::array::from_fn(|n| scales[first + n] / STEPS);
            let at_zero =
                |n: usize| row(n).iter().map(|&weight| i32::from(weight) * i32::from(ZERO)).sum::<i32>();
            let biases = std::array::from_fn(|n| biases[first + n] - scales[n] * at_zero(n) as f32);
            Block { tiles: (0..inputs / 4).map(tile).collect(), scales, biases }
        };
        Ok(Matrix { blocks: (0..outputs).step_by(BLOCK).map(block).collect() })
    }

    /// Maps the bytes that start at `from` in each row.
    #[inline(always)]
    pub fn apply<const ROW: usize, const OUT: usize>(
        &self,
        kernel: impl Kernel,
        rows: &[[u8; ROW]],
        from: usize,
        outputs: &mut [[f32; OUT]],
    ) {
        let (row_groups, rows) = rows.as_chunks::<TOGETHER>();
        let (output_groups, outputs) = outputs.as_chunks_mut::<TOGETHER>();
        for (n, block) in self.blocks.iter().enumerate() {
            for group in 0..row_groups.len() {
                let mut inputs: [&[[u8; 4]]; TOGETHER] = [&[]; TOGETHER];
                for word in 0..TOGETHER {
                    inputs[word] = &row_groups[group][word][from..].as_chunks().0[..block.tiles.len()];
                }
                let sums = kernel.sums(&block.tiles, inputs);
                for word in 0..TOGETHER {
                    output_groups[group][word].as_chunks_mut().0[n] = block.values(&sums[word]);
                }
            }
        }
        for word in 0..rows.len() {
            self.apply_to_one(kernel, &rows[word][from..], &mut outputs[word]);
        }
    }

    #[inline(always)]
    pub fn apply_to_one<const OUT: usize>(&self, kernel: impl Kernel, row: &[u8], outputs: &mut [f32; OUT]) {
        let inputs = &row.as_chunks().0[..self.blocks[0].tiles.len()];
        let (block_groups, blocks) = self.blocks[..OUT / BLOCK].as_chunks::<TOGETHER>();
        let (output_groups, outputs) = outputs.as_chunks_mut::<BLOCK>().0.as_chunks_mut::<TOGETHER>();
        for (group, blocks) in block_groups.iter().enumerate() {
            let mut tiles: [&[Tile]; TOGETHER] = [&[]; TOGETHER];
            for n in 0..TOGETHER {
                tiles[n] = &blocks[n].tiles[..inputs.len()];
            }
            let sums = kernel.sums_across(tiles, inputs);
            for n in 0..TOGETHER {
                output_groups[group][n] = blocks[n].values(&sums[n]);
            }
        }
        for (n, block) in blocks.iter().enumerate() {
            outputs[n] = block.values(&kernel.sums(&block.tiles, [inputs])[0]);
        }
    }
}

impl Block {
    #[inline(always)]
    fn values(&self, sums: &[i32; BLOCK]) -> [f32; BLOCK] {
        let mut values = self.biases;
        for n in 0..BLOCK {
            values[n] += sums[n] as f32 * self.scales[n];
        }
        values
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model_file::Writer;
    use crate::syntax::network::FORMAT;
    use crate::syntax::network::kernel::Portable;

    #[test]
    fn bytes_give_the_product_of_the_real_numbers() {
        let mut random = fastrand::Rng::with_seed(1);
        let weights: Vec<i8> = (0..8 * 64).map(|_| random.i8(..)).collect();
        let file =
            Writer::default().section(&[0.01f32; 64]).section(&weights).section(&[3f32; 64]).finish(&FORMAT);
        let read = |inputs| Matrix::read(&mut Reader::new(file.clone().into(), &FORMAT).unwrap(), inputs, 64);
        assert!(read(12).is_err());

        let rows = [(); 6].map(|()| [(); 8].map(|()| f32::from(random.i8(-63..=63)) / STEPS));
        let mut found = [[0.0; 64]; 6];
        read(8).unwrap().apply(Portable, &rows.map(|row| row.map(byte)), 0, &mut found);
        for (row, found) in rows.iter().zip(found) {
            for (weights, found) in weights.chunks(8).zip(found) {
                let product: f32 = row.iter().zip(weights).map(|(x, &weight)| x * f32::from(weight)).sum();
                assert!((0.01 * product + 3.0 - found).abs() < 1e-4);
            }
        }
    }
}
