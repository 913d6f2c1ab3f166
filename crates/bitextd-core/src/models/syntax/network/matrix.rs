//! An affine map with 8-bit weights, over inputs from -1 to 1 that are held in 7 bits.

use std::array::from_fn;

use anyhow::{Result, ensure};

use super::kernel::Kernel;
use super::weights::{BLOCK_SIZE, BlockWeights, INPUT_STEPS, ZERO_INPUT};
use crate::models::container::SectionReader;

/// How many words share one pass over the weights, or how many blocks one pass over a single word.
const GROUP_SIZE: usize = 4;

/// The byte for a value from -1 to 1.
#[inline(always)]
pub fn quantise(value: f32) -> u8 {
    // Adding 2²³ rounds to a whole number, and leaves it in the low bits.
    (value * f32::from(INPUT_STEPS) + (f32::from(ZERO_INPUT) + 8_388_608.0)).to_bits() as u8
}

pub struct Matrix {
    blocks: Vec<Block>,
}

struct Block {
    weights: BlockWeights,
    scales: [f32; BLOCK_SIZE],
    biases: [f32; BLOCK_SIZE],
}

impl Matrix {
    /// Reads three sections: each output's scale, its row of weights, and its bias. The inputs are cut into
    /// `N` parts, and the matrices for them add up to the whole.
    pub fn read<const N: usize>(
        file: &mut SectionReader,
        inputs: usize,
        outputs: usize,
    ) -> Result<[Self; N]> {
        let scales = file.section::<f32>()?;
        let weights = file.section::<i8>()?;
        let biases = file.section::<f32>()?;
        let sizes = [scales.len(), weights.len(), biases.len()];
        ensure!(sizes == [outputs, inputs * outputs, outputs], "a layer has the wrong size");
        let block = |part: usize, first: usize| {
            let row = |index: usize| &weights[(first + index) * inputs + part * inputs / N..][..inputs / N];
            let (weights, divisors) = BlockWeights::new(from_fn(row));
            let scales: [f32; BLOCK_SIZE] =
                from_fn(|index| scales[first + index] * divisors[index] / f32::from(INPUT_STEPS));
            let biases = from_fn(|index| {
                biases[first + index] / N as f32 - scales[index] * weights.sums_at_zero[index] as f32
            });
            Block { weights, scales, biases }
        };
        Ok(from_fn(|part| Matrix {
            blocks: (0..outputs).step_by(BLOCK_SIZE).map(|first| block(part, first)).collect(),
        }))
    }

    /// Maps the bytes that start at `input_offset` in each row.
    #[inline(always)]
    pub fn apply<const ROW: usize, const OUT: usize>(
        &self,
        kernel: impl Kernel,
        rows: &[[u8; ROW]],
        input_offset: usize,
        outputs: &mut [[f32; OUT]],
    ) {
        let (row_groups, odd_rows) = rows.as_chunks::<GROUP_SIZE>();
        let (output_groups, odd_outputs) = outputs.as_chunks_mut::<GROUP_SIZE>();
        for (index, block) in self.blocks.iter().enumerate() {
            for group in 0..row_groups.len() {
                let mut inputs: [&[[u8; 4]]; GROUP_SIZE] = [&[]; GROUP_SIZE];
                for word in 0..GROUP_SIZE {
                    inputs[word] =
                        &row_groups[group][word][input_offset..].as_chunks().0[..block.weights.tiles.len()];
                }
                let sums = kernel.sums(&block.weights, inputs);
                for word in 0..GROUP_SIZE {
                    output_groups[group][word].as_chunks_mut().0[index] = block.values(&sums[word]);
                }
            }
        }
        for word in 0..odd_rows.len() {
            self.apply_to_one(kernel, &odd_rows[word][input_offset..], &mut odd_outputs[word]);
        }
    }

    #[inline(always)]
    pub fn apply_to_one<const OUT: usize>(&self, kernel: impl Kernel, row: &[u8], outputs: &mut [f32; OUT]) {
        let inputs = &row.as_chunks().0[..self.blocks[0].weights.tiles.len()];
        let (block_groups, blocks) = self.blocks[..OUT / BLOCK_SIZE].as_chunks::<GROUP_SIZE>();
        let (output_groups, outputs) = outputs.as_chunks_mut::<BLOCK_SIZE>().0.as_chunks_mut::<GROUP_SIZE>();
        for (group, blocks) in block_groups.iter().enumerate() {
            let [a, b, c, d] = blocks;
            let sums = kernel.sums_across([&a.weights, &b.weights, &c.weights, &d.weights], inputs);
            for index in 0..GROUP_SIZE {
                output_groups[group][index] = blocks[index].values(&sums[index]);
            }
        }
        for (index, block) in blocks.iter().enumerate() {
            outputs[index] = block.values(&kernel.sums(&block.weights, [inputs])[0]);
        }
    }
}

impl Block {
    #[inline(always)]
    fn values(&self, sums: &[i32; BLOCK_SIZE]) -> [f32; BLOCK_SIZE] {
        let mut values = self.biases;
        for index in 0..BLOCK_SIZE {
            values[index] += sums[index] as f32 * self.scales[index];
        }
        values
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::container::SectionWriter;
    use crate::models::syntax::network::FORMAT;
    use crate::models::syntax::network::kernel::Portable;

    /// These outputs fill more blocks than are taken together.
    const OUTPUTS: usize = 160;

    fn matrix(weights: &[i8], inputs: usize) -> Result<Matrix> {
        let file = SectionWriter::default()
            .section(&[0.01f32; OUTPUTS])
            .section(weights)
            .section(&[3f32; OUTPUTS])
            .finish(&FORMAT);
        Matrix::read(&mut SectionReader::new(file.into(), &FORMAT)?, inputs, OUTPUTS).map(|[whole]| whole)
    }

    fn outputs<const INPUTS: usize>(
        matrix: &Matrix,
        kernel: impl Kernel,
        rows: &[[f32; INPUTS]],
    ) -> Vec<[f32; OUTPUTS]> {
        let mut found = vec![[0.0; OUTPUTS]; rows.len()];
        matrix.apply(kernel, &rows.iter().map(|row| row.map(quantise)).collect::<Vec<_>>(), 0, &mut found);
        found
    }

    /// Checks one kernel against the product of the real numbers, and against the portable kernel if it is
    /// another one.
    fn check<const INPUTS: usize>(
        kernel: impl Kernel,
        weights: &[i8],
        rows: &[[f32; INPUTS]],
        tolerance: f32,
    ) {
        let matrix = matrix(weights, INPUTS).unwrap();
        let found = outputs(&matrix, kernel, rows);
        for (row, found) in rows.iter().zip(&found) {
            for (weights, found) in weights.chunks(INPUTS).zip(found) {
                let product: f32 = row.iter().zip(weights).map(|(x, &weight)| x * f32::from(weight)).sum();
                assert!((0.01 * product + 3.0 - found).abs() < tolerance, "{product} {found}");
            }
        }
        assert_eq!(found, outputs(&matrix, Portable, rows));
    }

    fn check_random<const INPUTS: usize>(kernel: impl Kernel, weight: std::ops::RangeInclusive<i8>) {
        let mut random = fastrand::Rng::with_seed(1);
        let weights: Vec<i8> = (0..INPUTS * OUTPUTS).map(|_| random.i8(weight.clone())).collect();
        assert!(matrix(&weights, INPUTS + 4).is_err());
        let rows = [(); 6].map(|()| from_fn(|_| f32::from(random.i8(-63..=63)) / 63.0));
        check::<INPUTS>(kernel, &weights, &rows, 1e-4);
    }

    /// Neither kind of row is heavy enough to be scaled down.
    fn check_ordinary_weights(kernel: impl Kernel) {
        check_random::<8>(kernel, i8::MIN..=i8::MAX);
        check_random::<128>(kernel, -8..=8);
    }

    fn check_largest_weights(kernel: impl Kernel) {
        const INPUTS: usize = 128;
        let weights: Vec<i8> =
            (0..INPUTS * OUTPUTS).map(|index| [-128, 127, 33, -100][index / INPUTS % 4]).collect();
        check(kernel, &weights, &[1.0, -1.0, 1.0, -1.0, 1.0].map(|x| [x; INPUTS]), 4.0);
    }

    #[test]
    fn bytes_give_the_product_of_the_real_numbers() {
        check_ordinary_weights(Portable);
    }

    #[test]
    fn the_largest_weights_and_inputs_overflow_no_sum() {
        check_largest_weights(Portable);
    }

    #[cfg(target_arch = "aarch64")]
    mod with_dot_product {
        use super::*;
        use crate::models::syntax::network::neon::Neon;

        #[test]
        #[ignore = "needs an ARM processor with the dot product"]
        fn the_outputs_are_those_of_the_portable_kernel() {
            let kernel = Neon::detect().expect("this processor has no dot product");
            check_ordinary_weights(kernel);
            check_largest_weights(kernel);
        }
    }

    #[cfg(target_arch = "x86_64")]
    mod with_avx2 {
        use super::*;
        use crate::models::syntax::network::avx2::Avx2;

        #[test]
        #[ignore = "needs a processor with AVX2"]
        fn the_outputs_are_those_of_the_portable_kernel() {
            let kernel = Avx2::detect().expect("this processor has no AVX2");
            check_ordinary_weights(kernel);
            check_largest_weights(kernel);
        }
    }

    #[cfg(target_arch = "x86_64")]
    mod with_vnni {
        use super::*;
        use crate::models::syntax::network::vnni::Vnni;

        #[test]
        #[ignore = "needs a processor with AVX-512 VNNI"]
        fn the_outputs_are_those_of_the_portable_kernel() {
            let kernel = Vnni::detect().expect("this processor has no AVX-512 VNNI");
            check_ordinary_weights(kernel);
            check_largest_weights(kernel);
        }
    }
}
