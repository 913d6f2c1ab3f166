//! The kernel for processors with AVX-512 VNNI, where one instruction adds four products in 32 bits.

use std::arch::x86_64::*;
use std::mem::{transmute, transmute_copy};

use bytemuck::cast;

use super::kernel::Kernel;
use super::weights::{BLOCK_SIZE, BlockWeights, Tile};

/// A value of this type shows that the processor has AVX-512 with its instructions for networks.
#[derive(Clone, Copy)]
pub struct Vnni(());

impl Vnni {
    pub fn detect() -> Option<Self> {
        (is_x86_feature_detected!("avx512bw") && is_x86_feature_detected!("avx512vnni")).then_some(Vnni(()))
    }

    /// Compiles `work`, if it is inlined, for these instructions.
    pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[target_feature(enable = "avx512bw,avx512vnni")]
        fn run<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor has AVX-512 BW and VNNI.
        unsafe { run(work) }
    }
}

impl Kernel for Vnni {
    #[inline(always)]
    fn sums<const N: usize>(self, weights: &BlockWeights, inputs: [&[[u8; 4]]; N]) -> [[i32; BLOCK_SIZE]; N] {
        // SAFETY: the processor has AVX-512 VNNI, and any bytes are a valid vector or integer.
        unsafe {
            let mut sums = [[_mm512_setzero_si512(); 2]; N];
            for (index, tile) in weights.tiles.iter().enumerate() {
                let weights = transmute::<Tile, [__m512i; 2]>(*tile);
                for word in 0..N {
                    let four_inputs = _mm512_set1_epi32(cast(inputs[word][index]));
                    sums[word][0] = _mm512_dpbusd_epi32(sums[word][0], four_inputs, weights[0]);
                    sums[word][1] = _mm512_dpbusd_epi32(sums[word][1], four_inputs, weights[1]);
                }
            }
            transmute_copy(&sums)
        }
    }

    /// One block alone would wait for each sum before the next.
    #[inline(always)]
    fn sums_across<const N: usize>(
        self,
        blocks: [&BlockWeights; N],
        inputs: &[[u8; 4]],
    ) -> [[i32; BLOCK_SIZE]; N] {
        let mut tiles: [&[Tile]; N] = [&[]; N];
        for block in 0..N {
            tiles[block] = &blocks[block].tiles[..inputs.len()];
        }
        // SAFETY: the processor has AVX-512 VNNI, and any bytes are a valid vector or integer.
        unsafe {
            let mut sums = [[_mm512_setzero_si512(); 2]; N];
            for (index, four_inputs) in inputs.iter().enumerate() {
                let four_inputs = _mm512_set1_epi32(cast(*four_inputs));
                for block in 0..N {
                    let weights = transmute::<Tile, [__m512i; 2]>(tiles[block][index]);
                    sums[block][0] = _mm512_dpbusd_epi32(sums[block][0], four_inputs, weights[0]);
                    sums[block][1] = _mm512_dpbusd_epi32(sums[block][1], four_inputs, weights[1]);
                }
            }
            transmute_copy(&sums)
        }
    }
}
