//! Sums of products of bytes, where the network spends its time. They are whole numbers, so every
//! kernel gives the same ones.

use bytemuck::cast;

#[cfg(target_arch = "x86_64")]
pub use self::x86::{Avx2, Vnni};
use super::weights::{BLOCK, Weights};

pub trait Kernel: Copy {
    /// A block's sums for each of `N` words.
    fn sums<const N: usize>(self, weights: &Weights, inputs: [&[[u8; 4]]; N]) -> [[i32; BLOCK]; N];

    /// The sums of each of `N` blocks for one word.
    #[inline(always)]
    fn sums_across<const N: usize>(self, blocks: [&Weights; N], inputs: &[[u8; 4]]) -> [[i32; BLOCK]; N] {
        let mut all = [[0; BLOCK]; N];
        for block in 0..N {
            [all[block]] = self.sums(blocks[block], [inputs]);
        }
        all
    }
}

#[derive(Clone, Copy)]
pub struct Portable;

impl Kernel for Portable {
    fn sums<const N: usize>(self, weights: &Weights, inputs: [&[[u8; 4]]; N]) -> [[i32; BLOCK]; N] {
        inputs.map(|inputs| {
            // Every step keeps to its lane, which compilers vectorise for any processor.
            let mut narrow: [i16; 2 * BLOCK] = cast(weights.starts);
            for (n, tile) in weights.tiles.iter().enumerate() {
                let [a, b, c, d] = inputs[n].map(i16::from);
                let [even, odd]: [[i16; 2 * BLOCK]; 2] = cast([[[a, c]; BLOCK], [[b, d]; BLOCK]]);
                let pairs: [i16; 2 * BLOCK] = cast(tile.0);
                for n in 0..2 * BLOCK {
                    narrow[n] =
                        narrow[n].wrapping_add((pairs[n] << 8 >> 8) * even[n] + (pairs[n] >> 8) * odd[n]);
                }
            }
            let (mut sums, halves): (_, [i32; BLOCK]) = (weights.at_zero, cast(narrow));
            for n in 0..BLOCK {
                sums[n] += (halves[n] << 16 >> 16) + (halves[n] >> 16);
            }
            sums
        })
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;
    use std::mem::{transmute, transmute_copy};

    use bytemuck::cast;

    use super::Kernel;
    use crate::models::syntax::network::weights::{BLOCK, Tile, Weights};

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
    }

    impl Avx2 {
        /// Each block's sums for its own inputs. The narrow sums of two fill half of the registers.
        #[inline(always)]
        fn few<const N: usize>(
            self,
            blocks: [&Weights; N],
            mut inputs: [&[[u8; 4]]; N],
        ) -> [[i32; BLOCK]; N] {
            // SAFETY: the processor has AVX2, and any bytes are a valid vector or integer.
            unsafe {
                let (mut sums, mut tiles) = ([[_mm256_setzero_si256(); 4]; N], [&[][..]; N]);
                let length = blocks[0].tiles.len();
                for one in 0..N {
                    sums[one] = cast(blocks[one].starts);
                    (tiles[one], inputs[one]) = (&blocks[one].tiles[..length], &inputs[one][..length]);
                }
                for n in 0..length {
                    for one in 0..N {
                        let weights: [__m256i; 4] = cast(tiles[one][n].0);
                        let four = _mm256_set1_epi32(cast(inputs[one][n]));
                        for part in 0..4 {
                            sums[one][part] =
                                _mm256_add_epi16(sums[one][part], _mm256_maddubs_epi16(four, weights[part]));
                        }
                    }
                }
                for one in 0..N {
                    let at_zero: [__m256i; 4] = cast(blocks[one].at_zero);
                    for part in 0..4 {
                        let wide = _mm256_madd_epi16(sums[one][part], _mm256_set1_epi16(1));
                        sums[one][part] = _mm256_add_epi32(wide, at_zero[part]);
                    }
                }
                transmute_copy(&sums)
            }
        }

        #[inline(always)]
        fn in_twos<const N: usize>(
            self,
            blocks: [&Weights; N],
            inputs: [&[[u8; 4]]; N],
        ) -> [[i32; BLOCK]; N] {
            const { assert!(N == 1 || N == 4) };
            let mut all = [[0; BLOCK]; N];
            if N == 1 {
                return self.few(blocks, inputs);
            }
            [all[0], all[1]] = self.few([blocks[0], blocks[1]], [inputs[0], inputs[1]]);
            [all[2], all[3]] = self.few([blocks[2], blocks[3]], [inputs[2], inputs[3]]);
            all
        }
    }

    impl Kernel for Avx2 {
        #[inline(always)]
        fn sums<const N: usize>(self, weights: &Weights, inputs: [&[[u8; 4]]; N]) -> [[i32; BLOCK]; N] {
            self.in_twos([weights; N], inputs)
        }

        #[inline(always)]
        fn sums_across<const N: usize>(self, blocks: [&Weights; N], inputs: &[[u8; 4]]) -> [[i32; BLOCK]; N] {
            self.in_twos(blocks, [inputs; N])
        }
    }

    /// A value of this type shows that the processor has AVX-512 with its instructions for networks.
    #[derive(Clone, Copy)]
    pub struct Vnni(());

    impl Vnni {
        pub fn detect() -> Option<Self> {
            (is_x86_feature_detected!("avx512bw") && is_x86_feature_detected!("avx512vnni"))
                .then_some(Vnni(()))
        }

        /// Compiles `work`, if it is inlined, for these instructions.
        pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
            #[target_feature(enable = "avx512bw,avx512vnni")]
            fn run<T>(work: impl FnOnce() -> T) -> T {
                work()
            }
            // SAFETY: the processor has both.
            unsafe { run(work) }
        }
    }

    impl Kernel for Vnni {
        #[inline(always)]
        fn sums<const N: usize>(self, weights: &Weights, inputs: [&[[u8; 4]]; N]) -> [[i32; BLOCK]; N] {
            // SAFETY: the processor has AVX-512 VNNI, and any bytes are a valid vector or integer.
            unsafe {
                let mut sums = [[_mm512_setzero_si512(); 2]; N];
                for (n, tile) in weights.tiles.iter().enumerate() {
                    let weights = transmute::<Tile, [__m512i; 2]>(*tile);
                    for word in 0..N {
                        let four = _mm512_set1_epi32(cast(inputs[word][n]));
                        sums[word][0] = _mm512_dpbusd_epi32(sums[word][0], four, weights[0]);
                        sums[word][1] = _mm512_dpbusd_epi32(sums[word][1], four, weights[1]);
                    }
                }
                transmute_copy(&sums)
            }
        }

        /// One block alone would wait for each sum before the next.
        #[inline(always)]
        fn sums_across<const N: usize>(self, blocks: [&Weights; N], inputs: &[[u8; 4]]) -> [[i32; BLOCK]; N] {
            let mut tiles: [&[Tile]; N] = [&[]; N];
            for block in 0..N {
                tiles[block] = &blocks[block].tiles[..inputs.len()];
            }
            // SAFETY: as above.
            unsafe {
                let mut sums = [[_mm512_setzero_si512(); 2]; N];
                for (n, four) in inputs.iter().enumerate() {
                    let four = _mm512_set1_epi32(cast(*four));
                    for block in 0..N {
                        let weights = transmute::<Tile, [__m512i; 2]>(tiles[block][n]);
                        sums[block][0] = _mm512_dpbusd_epi32(sums[block][0], four, weights[0]);
                        sums[block][1] = _mm512_dpbusd_epi32(sums[block][1], four, weights[1]);
                    }
                }
                transmute_copy(&sums)
            }
        }
    }
}
