//! An affine map with 8-bit weights, over inputs from -1 to 1 that are held in 7 bits.

use std::array::from_fn;

use anyhow::{Result, ensure};

use super::kernel::Kernel;
use super::weights::{BLOCK, STEPS, Weights, ZERO};
use crate::models::container::Reader;

/// How many words share one pass over the weights, or how many blocks one pass over a single word.
const TOGETHER: usize = 4;

/// The byte for a value from -1 to 1.
#[inline(always)]
pub fn byte(value: f32) -> u8 {
    // Adding 2²³ rounds to a whole number, and leaves it in the low bits.
    (value * f32::from(STEPS) + (f32::from(ZERO) + 8_388_608.0)).to_bits() as u8
}

pub struct Matrix {
    blocks: Vec<Block>,
}

struct Block {
    weights: Weights,
    scales: [f32; BLOCK],
    biases: [f32; BLOCK],
}

impl Matrix {
    /// Three sections: each output's scale, its row of weights, and its bias. The inputs are cut into
    /// `N` parts, and the matrices for them add up to the whole.
    pub fn read<const N: usize>(file: &mut Reader, inputs: usize, outputs: usize) -> Result<[Self; N]> {
        let (scales, weights, biases) =
            (file.section::<f32>()?, file.section::<i8>()?, file.section::<f32>()?);
        let sizes = [scales.len(), weights.len(), biases.len()];
        ensure!(sizes == [outputs, inputs * outputs, outputs], "a layer has the wrong size");
        let block = |part: usize, first: usize| {
            let row = |n: usize| &weights[(first + n) * inputs + part * inputs / N..][..inputs / N];
            let (weights, divisors) = Weights::new(from_fn(row));
            let scales: [f32; BLOCK] = from_fn(|n| scales[first + n] * divisors[n] / f32::from(STEPS));
            let biases = from_fn(|n| biases[first + n] / N as f32 - scales[n] * weights.at_zero[n] as f32);
            Block { weights, scales, biases }
        };
        Ok(from_fn(|part| Matrix {
            blocks: (0..outputs).step_by(BLOCK).map(|first| block(part, first)).collect(),
        }))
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
                    inputs[word] =
                        &row_groups[group][word][from..].as_chunks().0[..block.weights.tiles.len()];
                }
                let sums = kernel.sums(&block.weights, inputs);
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
        let inputs = &row.as_chunks().0[..self.blocks[0].weights.tiles.len()];
        let (block_groups, blocks) = self.blocks[..OUT / BLOCK].as_chunks::<TOGETHER>();
        let (output_groups, outputs) = outputs.as_chunks_mut::<BLOCK>().0.as_chunks_mut::<TOGETHER>();
        for (group, blocks) in block_groups.iter().enumerate() {
            let [a, b, c, d] = blocks;
            let sums = kernel.sums_across([&a.weights, &b.weights, &c.weights, &d.weights], inputs);
            for n in 0..TOGETHER {
                output_groups[group][n] = blocks[n].values(&sums[n]);
            }
        }
        for (n, block) in blocks.iter().enumerate() {
            outputs[n] = block.values(&kernel.sums(&block.weights, [inputs])[0]);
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
    use crate::models::container::Writer;
    use crate::models::syntax::network::FORMAT;
    use crate::models::syntax::network::kernel::Portable;

    /// More blocks than are taken together.
    const OUTPUTS: usize = 160;

    fn matrix(weights: &[i8], inputs: usize) -> Result<Matrix> {
        let file = Writer::default()
            .section(&[0.01f32; OUTPUTS])
            .section(weights)
            .section(&[3f32; OUTPUTS])
            .finish(&FORMAT);
        Matrix::read(&mut Reader::new(file.into(), &FORMAT)?, inputs, OUTPUTS).map(|[whole]| whole)
    }

    fn outputs<const INPUTS: usize>(
        matrix: &Matrix,
        kernel: impl Kernel,
        rows: &[[f32; INPUTS]],
    ) -> Vec<[f32; OUTPUTS]> {
        let mut found = vec![[0.0; OUTPUTS]; rows.len()];
        matrix.apply(kernel, &rows.iter().map(|row| row.map(byte)).collect::<Vec<_>>(), 0, &mut found);
        found
    }

    fn check<const INPUTS: usize>(weights: &[i8], rows: &[[f32; INPUTS]], tolerance: f32) {
        let matrix = matrix(weights, INPUTS).unwrap();
        let found = outputs(&matrix, Portable, rows);
        for (row, found) in rows.iter().zip(&found) {
            for (weights, found) in weights.chunks(INPUTS).zip(found) {
                let product: f32 = row.iter().zip(weights).map(|(x, &weight)| x * f32::from(weight)).sum();
                assert!((0.01 * product + 3.0 - found).abs() < tolerance, "{product} {found}");
            }
        }
        #[cfg(target_arch = "x86_64")]
        {
            use crate::models::syntax::network::kernel::{Avx2, Vnni};
            Avx2::detect().inspect(|kernel| assert_eq!(outputs(&matrix, *kernel, rows), found));
            Vnni::detect().inspect(|kernel| assert_eq!(outputs(&matrix, *kernel, rows), found));
        }
    }

    fn check_random<const INPUTS: usize>(weight: std::ops::RangeInclusive<i8>) {
        let mut random = fastrand::Rng::with_seed(1);
        let weights: Vec<i8> = (0..INPUTS * OUTPUTS).map(|_| random.i8(weight.clone())).collect();
        assert!(matrix(&weights, INPUTS + 4).is_err());
        check::<INPUTS>(
            &weights,
            &[(); 6].map(|()| from_fn(|_| f32::from(random.i8(-63..=63)) / 63.0)),
            1e-4,
        );
    }

    /// Neither kind of row is heavy enough to be scaled down.
    #[test]
    fn bytes_give_the_product_of_the_real_numbers() {
        check_random::<8>(i8::MIN..=i8::MAX);
        check_random::<128>(-8..=8);
    }

    #[test]
    fn the_largest_weights_and_inputs_overflow_no_sum() {
        const INPUTS: usize = 128;
        let weights: Vec<i8> = (0..INPUTS * OUTPUTS).map(|n| [-128, 127, 33, -100][n / INPUTS % 4]).collect();
        check(&weights, &[1.0, -1.0, 1.0, -1.0, 1.0].map(|x| [x; INPUTS]), 4.0);
    }
}
