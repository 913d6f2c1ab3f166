//! The quantised table that gives each feature a row of weights.
//!
//! A table is plain bytes with no alignment, so that it is used where it lies in the executable.

use std::borrow::Cow;

use super::features::Feature;

/// The rows lie in buckets of two. A row is a check byte, then `N` signed weights in units of `scale`.
pub struct WeightTable<const N: usize> {
    pub scale: f32,
    pub bytes: Cow<'static, [u8]>,
}

impl<const N: usize> WeightTable<N> {
    const ROW_BYTES: usize = N + 1;
    pub const BUCKET_BYTES: usize = 2 * Self::ROW_BYTES;

    /// Stores the rows that find room in `max_bytes` bytes. Earlier rows have precedence.
    pub fn pack(rows: &[(Feature, [i8; N])], scale: f32, max_bytes: usize) -> Self {
        let buckets = (max_bytes / Self::BUCKET_BYTES).min(2 * rows.len()).max(1);
        let mut bytes = vec![0; buckets * Self::BUCKET_BYTES];
        let mut filled = vec![0; buckets];
        for (feature, weights) in rows {
            let (bucket_index, check) = bucket_and_check(*feature, buckets);
            let bucket = &mut bytes[bucket_index * Self::BUCKET_BYTES..][..Self::BUCKET_BYTES];
            if filled[bucket_index] == 0 || (filled[bucket_index] == 1 && bucket[0] != check) {
                let row = &mut bucket[filled[bucket_index] * Self::ROW_BYTES..][..Self::ROW_BYTES];
                row[0] = check;
                row[1..].copy_from_slice(bytemuck::cast_slice(weights));
                filled[bucket_index] += 1;
            }
        }
        WeightTable { scale, bytes: bytes.into() }
    }

    /// Adds up rows. An absent feature adds nothing, except that one in 128 passes for another.
    #[inline]
    pub fn sum(&self, features: &[Feature]) -> [i16; N] {
        debug_assert!(features.len() <= 128, "the sums could overflow");
        let bytes: &[u8] = &self.bytes;
        let buckets = bytes.len() / Self::BUCKET_BYTES;
        let mut sums = [0; N];
        for &feature in features {
            let (bucket_index, check) = bucket_and_check(feature, buckets);
            let bucket = &bytes[bucket_index * Self::BUCKET_BYTES..][..Self::BUCKET_BYTES];
            // Whether a feature is present cannot be predicted, so nothing here branches on it.
            let row = &bucket[usize::from(bucket[0] != check) * Self::ROW_BYTES..][..Self::ROW_BYTES];
            let mask = -i16::from(row[0] == check);
            for (sum, &weight) in sums.iter_mut().zip(&row[1..]) {
                *sum += i16::from(weight as i8) & mask;
            }
        }
        sums
    }
}

/// A feature's bucket, from its high bits, and its check byte, from its low ones.
#[inline]
pub fn bucket_and_check(feature: Feature, buckets: usize) -> (usize, u8) {
    (((u64::from(feature) * buckets as u64) >> 32) as usize, feature as u8)
}
