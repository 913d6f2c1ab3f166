//! Sums of products of bytes, where the network spends its time. They are whole numbers, so every
//! kernel gives the same ones.

use bytemuck::cast;

use super::weights::{BLOCK_SIZE, BlockWeights};

pub trait Kernel: Copy {
    /// A block's sums for each of `N` words.
    fn sums<const N: usize>(self, weights: &BlockWeights, inputs: [&[[u8; 4]]; N]) -> [[i32; BLOCK_SIZE]; N];

    /// The sums of each of `N` blocks for one word.
    #[inline(always)]
    fn sums_across<const N: usize>(
        self,
        blocks: [&BlockWeights; N],
        inputs: &[[u8; 4]],
    ) -> [[i32; BLOCK_SIZE]; N] {
        let mut all = [[0; BLOCK_SIZE]; N];
        for block in 0..N {
            [all[block]] = self.sums(blocks[block], [inputs]);
        }
        all
    }
}

/// The kernel that runs on any processor.
#[derive(Clone, Copy)]
pub struct Portable;

impl Kernel for Portable {
    fn sums<const N: usize>(self, weights: &BlockWeights, inputs: [&[[u8; 4]]; N]) -> [[i32; BLOCK_SIZE]; N] {
        inputs.map(|inputs| {
            // Every step keeps to its lane, which compilers vectorise for any processor.
            let mut narrow: [i16; 2 * BLOCK_SIZE] = cast(weights.narrow_starts);
            for (n, tile) in weights.tiles.iter().enumerate() {
                let [a, b, c, d] = inputs[n].map(i16::from);
                let [even, odd]: [[i16; 2 * BLOCK_SIZE]; 2] =
                    cast([[[a, c]; BLOCK_SIZE], [[b, d]; BLOCK_SIZE]]);
                let pairs: [i16; 2 * BLOCK_SIZE] = cast(tile.0);
                for n in 0..2 * BLOCK_SIZE {
                    narrow[n] =
                        narrow[n].wrapping_add((pairs[n] << 8 >> 8) * even[n] + (pairs[n] >> 8) * odd[n]);
                }
            }
            let mut sums = weights.sums_at_zero;
            let halves: [i32; BLOCK_SIZE] = cast(narrow);
            for n in 0..BLOCK_SIZE {
                sums[n] += (halves[n] << 16 >> 16) + (halves[n] >> 16);
            }
            sums
        })
    }
}
