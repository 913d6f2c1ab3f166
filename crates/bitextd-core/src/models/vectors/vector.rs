//! One vector, at four bits a dimension. Dot products are whole numbers, so the portable code and
//! the AVX2 code give the very same cosines.

use crate::simd::{self, with_avx2};

pub const DIMENSIONS: usize = 128;

/// The low four bits of the bytes hold the first half of the dimensions, and the high ones the second.
pub type Packed = [u8; DIMENSIONS / 2];

/// The step, in standard deviations, at which 16 levels fit a normal distribution best.
const LEVEL_STEP: f32 = 0.335;

#[derive(Clone, Copy, Debug)]
pub struct Vector {
    /// The levels are odd numbers from -15 to 15.
    levels: [i8; DIMENSIONS],
    /// This is 0 for a word that has no vector.
    inverse_length: f32,
}

impl Vector {
    /// This stands in for a word that has no vector. Its cosine with any other is 0.
    pub const NONE: Vector = Vector { levels: [0; DIMENSIONS], inverse_length: 0.0 };

    pub fn quantise(values: &[f32; DIMENSIONS]) -> Self {
        let deviation = (simd::dot(values, values) / DIMENSIONS as f32).sqrt();
        if !deviation.is_normal() {
            return Vector::NONE;
        }
        let levels_per_unit = 1.0 / (LEVEL_STEP * deviation);
        let mut levels = [0; DIMENSIONS];
        with_avx2(
            #[inline(always)]
            || {
                for (dimension, level) in levels.iter_mut().enumerate() {
                    let step = (values[dimension] * levels_per_unit + 8.0).clamp(0.0, 15.0).floor();
                    // Adding 2²³ leaves a whole number in the low bits, and is quicker than a conversion.
                    *level = 2 * (step + 8_388_608.0).to_bits() as i8 - 15;
                }
            },
        );
        Vector::from_levels(levels)
    }

    fn from_levels(levels: [i8; DIMENSIONS]) -> Self {
        Vector { levels, inverse_length: 1.0 / (dot(&levels, &levels) as f32).sqrt() }
    }

    pub fn unpack(packed: &Packed) -> Self {
        let mut levels = [0; DIMENSIONS];
        let (low, high) = levels.split_at_mut(DIMENSIONS / 2);
        for ((low, high), byte) in low.iter_mut().zip(high).zip(packed) {
            *low = 2 * (byte & 15) as i8 - 15;
            *high = 2 * (byte >> 4) as i8 - 15;
        }
        Vector::from_levels(levels)
    }

    /// A direction that depends on `seed` alone, and is unrelated to any other.
    pub fn arbitrary(seed: u64) -> Self {
        let words: [u64; DIMENSIONS / 16] =
            std::array::from_fn(|index| xxhash_rust::xxh3::xxh3_64_with_seed(&[index as u8], seed));
        Vector::unpack(&bytemuck::cast(words))
    }

    pub fn pack(&self) -> Packed {
        let nibble = |index: usize| (self.levels[index] + 15) as u8 / 2;
        std::array::from_fn(|index| nibble(index) | nibble(index + DIMENSIONS / 2) << 4)
    }

    pub fn exists(&self) -> bool {
        self.inverse_length > 0.0
    }

    /// Adds this vector, at length `weight`, to `sum`.
    pub fn add_to(&self, sum: &mut [f32; DIMENSIONS], weight: f32) {
        let factor = weight * self.inverse_length;
        with_avx2(
            #[inline(always)]
            || {
                for (dimension, total) in sum.iter_mut().enumerate() {
                    *total += factor * f32::from(self.levels[dimension]);
                }
            },
        );
    }

    /// Writes the cosine with each of `others` to `out`.
    pub fn cosines(&self, others: &[Vector], out: &mut [f32]) {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            // SAFETY: the processor has AVX2.
            return unsafe { avx2_cosines(self, others, out) };
        }
        self.portable_cosines(others, out);
    }

    fn portable_cosines(&self, others: &[Vector], out: &mut [f32]) {
        for (other, cosine) in others.iter().zip(out) {
            *cosine = dot(&self.levels, &other.levels) as f32 * self.inverse_length * other.inverse_length;
        }
    }
}

fn dot(a: &[i8; DIMENSIONS], b: &[i8; DIMENSIONS]) -> i32 {
    // The sum is at most 128 · 15², which fits 16 bits.
    a.iter()
        .zip(b)
        .fold(0i16, |sum, (a, b)| sum.wrapping_add(i16::from(*a).wrapping_mul(i16::from(*b))))
        .into()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn avx2_cosines(vector: &Vector, others: &[Vector], out: &mut [f32]) {
    use std::arch::x86_64::*;

    let signs: [__m256i; 4] = bytemuck::cast(vector.levels);
    let magnitudes = signs.map(|part| _mm256_abs_epi8(part));
    for (other, cosine) in others.iter().zip(out) {
        let parts: [__m256i; 4] = bytemuck::cast(other.levels);
        let mut sum = _mm256_setzero_si256();
        for index in 0..4 {
            // The instruction multiplies unsigned by signed bytes, so the signs move across.
            sum = _mm256_add_epi16(
                sum,
                _mm256_maddubs_epi16(magnitudes[index], _mm256_sign_epi8(parts[index], signs[index])),
            );
        }
        let sum = _mm_add_epi16(_mm256_castsi256_si128(sum), _mm256_extracti128_si256::<1>(sum));
        let sum = _mm_madd_epi16(sum, _mm_set1_epi16(1));
        let sum = _mm_add_epi32(sum, _mm_shuffle_epi32::<0b0100_1110>(sum));
        let sum = _mm_add_epi32(sum, _mm_shuffle_epi32::<0b1011_0001>(sum));
        *cosine = _mm_cvtsi128_si32(sum) as f32 * vector.inverse_length * other.inverse_length;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Without AVX2 there is only the portable code, and nothing to compare it with.
    #[cfg(target_arch = "x86_64")]
    mod with_avx2 {
        use super::*;

        #[test]
        #[ignore = "needs a processor with AVX2"]
        fn the_fast_cosines_equal_the_portable_ones() {
            assert!(is_x86_feature_detected!("avx2"), "this processor has no AVX2");
            let mut random = fastrand::Rng::with_seed(2);
            let mut vectors: Vec<Vector> =
                (0..50).map(|_| Vector::unpack(&std::array::from_fn(|_| random.u8(..)))).collect();
            vectors.extend([Vector::NONE, Vector::unpack(&[0; 64]), Vector::unpack(&[255; 64])]);
            let mut fast = [0.0; 53];
            let mut portable = [0.0; 53];
            for vector in &vectors {
                vector.cosines(&vectors, &mut fast);
                vector.portable_cosines(&vectors, &mut portable);
                assert_eq!(fast, portable);
            }
        }
    }

    #[test]
    fn packing_keeps_the_direction() {
        let values: [f32; DIMENSIONS] = std::array::from_fn(|index| (index as f32).sin());
        let mut restored = [0.0; DIMENSIONS];
        Vector::unpack(&Vector::quantise(&values).pack()).add_to(&mut restored, 1.0);
        let length = values.iter().map(|x| x * x).sum::<f32>().sqrt();
        assert!(values.iter().zip(restored).map(|(a, b)| a * b).sum::<f32>() / length > 0.99);
    }
}
