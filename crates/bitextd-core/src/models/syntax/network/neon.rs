//! The kernel for ARM processors with NEON's dot product, where one instruction adds four products in 32 bits.

use std::arch::aarch64::*;
use std::arch::{asm, is_aarch64_feature_detected};
use std::mem::transmute;

use super::kernel::Kernel;
use super::weights::{BLOCK_SIZE, BlockWeights, Tile};

/// A register holds the sums of four outputs.
const REGISTERS: usize = BLOCK_SIZE / 4;

/// A value of this type shows that the processor has the dot product, as ARM servers since Graviton 2 do.
#[derive(Clone, Copy)]
pub struct Neon(());

impl Neon {
    pub fn detect() -> Option<Self> {
        is_aarch64_feature_detected!("dotprod").then_some(Neon(()))
    }
}

impl Kernel for Neon {
    #[inline(always)]
    fn sums<const N: usize>(self, weights: &BlockWeights, inputs: [&[[u8; 4]]; N]) -> [[i32; BLOCK_SIZE]; N] {
        // SAFETY: the processor has the dot product.
        inputs.map(|inputs| unsafe { sums_of_one_word(&weights.tiles, inputs) })
    }
}

/// The instruction takes signed bytes on both sides. No input is over 127, so each can be read as one.
#[target_feature(enable = "neon,dotprod")]
fn sums_of_one_word(tiles: &[Tile], inputs: &[[u8; 4]]) -> [i32; BLOCK_SIZE] {
    let mut sums = [vdupq_n_s32(0); REGISTERS];
    for (tile, four_inputs) in tiles.iter().zip(inputs) {
        let four_inputs = vdupq_n_s32(i32::from_ne_bytes(*four_inputs));
        // SAFETY: any bytes are a valid vector.
        let weights = unsafe { transmute::<Tile, [int8x16_t; REGISTERS]>(*tile) };
        for register in 0..REGISTERS {
            // SAFETY: this only computes on registers. Stable Rust has no function for the instruction.
            unsafe {
                asm!(
                    "sdot {sums:v}.4s, {weights:v}.16b, {inputs:v}.16b",
                    sums = inout(vreg) sums[register],
                    weights = in(vreg) weights[register],
                    inputs = in(vreg) four_inputs,
                    options(pure, nomem, nostack, preserves_flags),
                );
            }
        }
    }
    // SAFETY: any bytes are a valid integer.
    unsafe { transmute(sums) }
}
