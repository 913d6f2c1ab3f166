//! Sums of products of bytes, where the network spends its time. They are whole numbers, so every
//! kernel gives the same ones.

use bytemuck::cast;

#[cfg(target_arch = "x86_64")]
pub use self::x86::{Avx2, Vnni};

/// How many outputs are summed together.
pub const BLOCK: usize = 32;

/// The weights from four inputs to each output of a block.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Tile(pub [[i8; 4]; BLOCK]);

pub trait Kernel: Copy {
    /// A block's sums for each of `N` words. Inputs are under 128, and there are four for each tile.
    fn sums<const N: usize>(self, tiles: &[Tile], inputs: [&[[u8; 4]]; N]) -> [[i32; BLOCK]; N];

    /// The sums of each of `N` blocks for one word.
    #[inline(always)]
    fn sums_across<const N: usize>(self, blocks: [&[Tile]; N], inputs: &[[u8; 4]]) -> [[i32; BLOCK]; N] {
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
    fn sums<const N: usize>(self, tiles: &[Tile], inputs: [&[[u8; 4]]; N]) -> [[i32; BLOCK]; N] {
        inputs.map(|inputs| {
            // Every step keeps to its lane, which compilers vectorise for any processor.
            let mut sums = [0; BLOCK];
            for (n, tile) in tiles.iter().enumerate() {
                let [a, b, c, d] = inputs[n].map(i16::from);
                let [even, odd]: [[i16; 2 * BLOCK]; 2] = cast([[[a, c]; BLOCK], [[b, d]; BLOCK]]);
                let mut pairs: [i16; 2 * BLOCK] = cast(tile.0);
                for n in 0..2 * BLOCK {
                    pairs[n] = (pairs[n] << 8 >> 8) * even[n] + (pairs[n] >> 8) * odd[n];
                }
                let fours: [i32; BLOCK] = cast(pairs);
                for n in 0..BLOCK {
                    sums[n] += (fours[n] << 16 >> 16) + (fours[n] >> 16);
                }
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

    use super::{BLOCK, Kernel, Tile};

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

    impl Kernel for Avx2 {
        #[inline(always)]
        fn sums<const N: usize>(self, tiles: &[Tile], inputs: [&[[u8; 4]]; N]) -> [[i32; BLOCK]; N] {
            let mut all = [[0; BLOCK]; N];
            for word in 0..N {
                let mut sums: [__m256i; 4] = cast(all[word]);
                for (n, tile) in tiles.iter().enumerate() {
                    let weights: [__m256i; 4] = cast(tile.0);
                    for part in 0..4 {
                        // SAFETY: the processor has AVX2.
                        sums[part] = unsafe {
                            let pairs =
                                _mm256_maddubs_epi16(_mm256_set1_epi32(cast(inputs[word][n])), weights[part]);
                            _mm256_add_epi32(sums[part], _mm256_madd_epi16(pairs, _mm256_set1_epi16(1)))
                        };
                    }
                }
                all[word] = cast(sums);
            }
            all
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
        fn sums<const N: usize>(self, tiles: &[Tile], inputs: [&[[u8; 4]]; N]) -> [[i32; BLOCK]; N] {
            // SAFETY: the processor has AVX-512 VNNI, and any bytes are a valid vector or integer.
            unsafe {
                let mut sums = [[_mm512_setzero_si512(); 2]; N];
                for (n, tile) in tiles.iter().enumerate() {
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
        fn sums_across<const N: usize>(self, blocks: [&[Tile]; N], inputs: &[[u8; 4]]) -> [[i32; BLOCK]; N] {
            // SAFETY: as above.
            unsafe {
                let mut sums = [[_mm512_setzero_si512(); 2]; N];
                for (n, four) in inputs.iter().enumerate() {
                    let four = _mm512_set1_epi32(cast(*four));
                    for block in 0..N {
                        let weights = transmute::<Tile, [__m512i; 2]>(blocks[block][n]);
                        sums[block][0] = _mm512_dpbusd_epi32(sums[block][0], four, weights[0]);
                        sums[block][1] = _mm512_dpbusd_epi32(sums[block][1], four, weights[1]);
                    }
                }
                transmute_copy(&sums)
            }
        }
    }
}
