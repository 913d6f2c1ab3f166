//! The kernel for processors with AVX2. It adds products in the narrow sums that [`BlockWeights`] describes.

use std::arch::x86_64::*;
use std::mem::transmute_copy;

use bytemuck::cast;

use super::kernel::Kernel;
use super::weights::{BLOCK_SIZE, BlockWeights};

/// A value of this type shows that the processor has AVX2.
#[derive(Clone, Copy)]
pub struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        is_x86_feature_detected!("avx2").then_some(Avx2(()))
    }

    /// Compiles `work`, if it is inlined, for these instructions.
    pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx2")]
        fn run<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor has AVX2.
        unsafe { run(work) }
    }

    /// Each block's sums for its own inputs. The narrow sums of two fill half of the registers.
    #[inline(always)]
    fn sums_in_registers<const N: usize>(
        self,
        blocks: [&BlockWeights; N],
        mut inputs: [&[[u8; 4]]; N],
    ) -> [[i32; BLOCK_SIZE]; N] {
        // SAFETY: the processor has AVX2, and any bytes are a valid vector or integer.
        unsafe {
            let mut sums = [[_mm256_setzero_si256(); 4]; N];
            let mut tiles = [&[][..]; N];
            let tile_count = blocks[0].tiles.len();
            for block in 0..N {
                sums[block] = cast(blocks[block].narrow_starts);
                tiles[block] = &blocks[block].tiles[..tile_count];
                inputs[block] = &inputs[block][..tile_count];
            }
            for tile in 0..tile_count {
                for block in 0..N {
                    let weights: [__m256i; 4] = cast(tiles[block][tile].0);
                    let four_inputs = _mm256_set1_epi32(cast(inputs[block][tile]));
                    for part in 0..4 {
                        sums[block][part] = _mm256_add_epi16(
                            sums[block][part],
                            _mm256_maddubs_epi16(four_inputs, weights[part]),
                        );
                    }
                }
            }
            for block in 0..N {
                let sums_at_zero: [__m256i; 4] = cast(blocks[block].sums_at_zero);
                for part in 0..4 {
                    let wide = _mm256_madd_epi16(sums[block][part], _mm256_set1_epi16(1));
                    sums[block][part] = _mm256_add_epi32(wide, sums_at_zero[part]);
                }
            }
            transmute_copy(&sums)
        }
    }

    #[inline(always)]
    fn sums_two_at_a_time<const N: usize>(
        self,
        blocks: [&BlockWeights; N],
        inputs: [&[[u8; 4]]; N],
    ) -> [[i32; BLOCK_SIZE]; N] {
        const { assert!(N == 1 || N == 4) };
        let mut all = [[0; BLOCK_SIZE]; N];
        if N == 1 {
            return self.sums_in_registers(blocks, inputs);
        }
        [all[0], all[1]] = self.sums_in_registers([blocks[0], blocks[1]], [inputs[0], inputs[1]]);
        [all[2], all[3]] = self.sums_in_registers([blocks[2], blocks[3]], [inputs[2], inputs[3]]);
        all
    }
}

impl Kernel for Avx2 {
    #[inline(always)]
    fn sums<const N: usize>(self, weights: &BlockWeights, inputs: [&[[u8; 4]]; N]) -> [[i32; BLOCK_SIZE]; N] {
        self.sums_two_at_a_time([weights; N], inputs)
    }

    #[inline(always)]
    fn sums_across<const N: usize>(
        self,
        blocks: [&BlockWeights; N],
        inputs: &[[u8; 4]],
    ) -> [[i32; BLOCK_SIZE]; N] {
        self.sums_two_at_a_time(blocks, [inputs; N])
    }
}
