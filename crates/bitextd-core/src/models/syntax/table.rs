//! Hashed features, and the quantised table that gives each a row of weights.
//!
//! A table is plain bytes with no alignment, so that it is used where it lies in the executable.

use std::borrow::Cow;

#[cfg(target_arch = "x86_64")]
use super::sse2;
use super::state::COLUMNS;
use super::tag::TAGS;

/// One fact about a word or a state, as 32 well-mixed bits.
pub type Atom = u32;

/// The hash of a template and its atoms.
pub type Feature = u32;

pub const fn atom(value: u32) -> Atom {
    let spread = value.wrapping_add(0x7f4a_7c15).wrapping_mul(0x9e37_79b1);
    (spread ^ (spread >> 15)).wrapping_mul(0x85eb_ca6b)
}

/// Atoms are mixed already, so a rotation is enough to tell their places apart.
pub const fn join(first: Atom, second: Atom) -> Atom {
    first.rotate_left(7).wrapping_add(second)
}

/// An array with one feature for each bracketed list of atoms. The templates of a table are numbered
/// from `first`, and no two may share a number.
macro_rules! features {
    (from $first:literal: $([$($part:expr),*])*) => {{
        let mut template = $first - 1;
        [$({
            template += 1;
            let feature = $crate::models::syntax::table::atom(template << 16);
            $(let feature = $crate::models::syntax::table::join(feature, $part);)*
            feature
        }),*]
    }};
}
pub(super) use features;

/// A linear model with `N` outcomes.
pub trait Weights<const N: usize> {
    fn scores(&self, features: &[Feature]) -> [f32; N];
}

/// Buckets of two rows. A row is a check byte, then `N` signed weights in units of `scale`.
pub struct Table<const N: usize> {
    pub scale: f32,
    pub bytes: Cow<'static, [u8]>,
}

impl<const N: usize> Table<N> {
    const ROW: usize = N + 1;
    pub const BUCKET: usize = 2 * Self::ROW;

    /// Stores the rows that find room in `size` bytes. Earlier rows have precedence.
    pub fn pack(rows: &[(Feature, [i8; N])], scale: f32, size: usize) -> Self {
        let buckets = (size / Self::BUCKET).min(2 * rows.len()).max(1);
        let mut bytes = vec![0; buckets * Self::BUCKET];
        let mut filled = vec![0; buckets];
        for (feature, weights) in rows {
            let (number, check) = place(*feature, buckets);
            let bucket = &mut bytes[number * Self::BUCKET..][..Self::BUCKET];
            if filled[number] == 0 || (filled[number] == 1 && bucket[0] != check) {
                let row = &mut bucket[filled[number] * Self::ROW..][..Self::ROW];
                row[0] = check;
                row[1..].copy_from_slice(bytemuck::cast_slice(weights));
                filled[number] += 1;
            }
        }
        Table { scale, bytes: bytes.into() }
    }

    /// Adds up rows. An absent feature adds nothing, except that one in 128 passes for another.
    #[inline]
    pub fn sum(&self, features: &[Feature]) -> [i16; N] {
        debug_assert!(features.len() <= 128, "the sums could overflow");
        let bytes: &[u8] = &self.bytes;
        let buckets = bytes.len() / Self::BUCKET;
        let mut sums = [0; N];
        for &feature in features {
            let (number, check) = place(feature, buckets);
            let bucket = &bytes[number * Self::BUCKET..][..Self::BUCKET];
            // Whether a feature is present cannot be predicted, so nothing here branches on it.
            let row = &bucket[usize::from(bucket[0] != check) * Self::ROW..][..Self::ROW];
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
pub fn place(feature: Feature, buckets: usize) -> (usize, u8) {
    (((u64::from(feature) * buckets as u64) >> 32) as usize, feature as u8)
}

impl Weights<COLUMNS> for Table<COLUMNS> {
    #[inline]
    fn scores(&self, features: &[Feature]) -> [f32; COLUMNS] {
        // SAFETY: SSE2 is part of x86-64.
        #[cfg(target_arch = "x86_64")]
        let sums = unsafe { sse2::sum_moves(self, features) };
        #[cfg(not(target_arch = "x86_64"))]
        let sums = self.sum(features);
        sums.map(|sum| f32::from(sum) * self.scale)
    }
}

impl Weights<TAGS> for Table<TAGS> {
    #[inline]
    fn scores(&self, features: &[Feature]) -> [f32; TAGS] {
        // SAFETY: SSE2 is part of x86-64.
        #[cfg(target_arch = "x86_64")]
        let sums = unsafe { sse2::sum_tags(self, features) };
        #[cfg(not(target_arch = "x86_64"))]
        let sums = self.sum(features);
        sums.map(|sum| f32::from(sum) * self.scale)
    }
}
