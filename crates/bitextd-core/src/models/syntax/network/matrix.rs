//! An affine map with 8-bit weights, over inputs from -1 to 1 that are held in 7 bits.

use std::array::from_fn;

use anyhow::{Result, ensure};

use super::kernel::Kernel;
use super::row::Row;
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

/// The outputs of one block.
pub type Values = [f32; BLOCK_SIZE];

pub struct Matrix {
    blocks: Vec<Block>,
}

struct Block {
    weights: BlockWeights,
    scales: Values,
    biases: Values,
}

impl Matrix {
    /// Reads three sections: each output's scale, its row of weights, and its bias. The inputs are cut into
    /// `parts`, and the matrices for them add up to the whole.
    pub fn read(file: &mut SectionReader, inputs: usize, outputs: usize, parts: usize) -> Result<Vec<Self>> {
        let scales = file.section::<f32>()?;
        let weights = file.section::<i8>()?;
        let biases = file.section::<f32>()?;
        let sizes = [scales.len(), weights.len(), biases.len()];
        ensure!(sizes == [outputs, inputs * outputs, outputs], "a layer has the wrong size");
        let block = |part: usize, first: usize| {
            let row =
                |index: usize| &weights[(first + index) * inputs + part * inputs / parts..][..inputs / parts];
            let (weights, divisors) = BlockWeights::new(from_fn(row));
            let scales: Values =
                from_fn(|index| scales[first + index] * divisors[index] / f32::from(INPUT_STEPS));
            let biases = from_fn(|index| {
                biases[first + index] / parts as f32 - scales[index] * weights.sums_at_zero[index] as f32
            });
            Block { weights, scales, biases }
        };
        let matrix = |part| Matrix {
            blocks: (0..outputs).step_by(BLOCK_SIZE).map(|first| block(part, first)).collect(),
        };
        Ok((0..parts).map(matrix).collect())
    }

    /// Maps the bytes that start at `offset` in the row of each of `words`, and adds the result to that
    /// word's blocks of `outputs`.
    #[inline(always)]
    pub fn add_to(
        &self,
        kernel: impl Kernel,
        rows: &[Row],
        words: &[usize],
        offset: usize,
        outputs: &mut [Values],
    ) {
        let block_count = self.blocks.len();
        let tile_count = self.blocks[0].weights.tiles.len();
        let (groups, odd_words) = words.as_chunks::<GROUP_SIZE>();
        for (number, group) in groups.iter().enumerate() {
            let outputs = &mut outputs[number * GROUP_SIZE * block_count..][..GROUP_SIZE * block_count];
            for (index, block) in self.blocks.iter().enumerate() {
                let mut inputs: [&[[u8; 4]]; GROUP_SIZE] = [&[]; GROUP_SIZE];
                for word in 0..GROUP_SIZE {
                    inputs[word] = &rows[group[word]].0[offset..].as_chunks().0[..block.weights.tiles.len()];
                }
                let sums = kernel.sums(&block.weights, inputs);
                for word in 0..GROUP_SIZE {
                    block.add_values(&sums[word], &mut outputs[word * block_count + index]);
                }
            }
        }
        for (number, word) in odd_words.iter().enumerate() {
            let inputs = &rows[*word].0[offset..].as_chunks().0[..tile_count];
            let outputs = &mut outputs[(groups.len() * GROUP_SIZE + number) * block_count..][..block_count];
            self.add_for_one_word(kernel, inputs, outputs);
        }
    }

    #[inline(always)]
    fn add_for_one_word(&self, kernel: impl Kernel, inputs: &[[u8; 4]], outputs: &mut [Values]) {
        let (block_groups, blocks) = self.blocks.as_chunks::<GROUP_SIZE>();
        let (output_groups, outputs) = outputs.as_chunks_mut::<GROUP_SIZE>();
        for (group, blocks) in block_groups.iter().enumerate() {
            let [a, b, c, d] = blocks;
            let sums = kernel.sums_across([&a.weights, &b.weights, &c.weights, &d.weights], inputs);
            for index in 0..GROUP_SIZE {
                blocks[index].add_values(&sums[index], &mut output_groups[group][index]);
            }
        }
        for (index, block) in blocks.iter().enumerate() {
            block.add_values(&kernel.sums(&block.weights, [inputs])[0], &mut outputs[index]);
        }
    }
}

impl Block {
    #[inline(always)]
    fn add_values(&self, sums: &[i32; BLOCK_SIZE], outputs: &mut Values) {
        let mut values = *outputs;
        for index in 0..BLOCK_SIZE {
            values[index] += self.biases[index] + sums[index] as f32 * self.scales[index];
        }
        *outputs = values;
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
        Matrix::read(&mut SectionReader::new(file.into(), &FORMAT)?, inputs, OUTPUTS, 1)
            .map(|mut parts| parts.remove(0))
    }

    fn outputs<const INPUTS: usize>(
        matrix: &Matrix,
        kernel: impl Kernel,
        rows: &[[f32; INPUTS]],
    ) -> Vec<[f32; OUTPUTS]> {
        let mut found = vec![[0.0; OUTPUTS]; rows.len()];
        let mut quantised = vec![Row::BLANK; rows.len()];
        for (bytes, row) in quantised.iter_mut().zip(rows) {
            bytes.0[..INPUTS].copy_from_slice(&row.map(quantise));
        }
        let words = Vec::from_iter(0..rows.len());
        matrix.add_to(kernel, &quantised, &words, 0, found.as_flattened_mut().as_chunks_mut().0);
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
