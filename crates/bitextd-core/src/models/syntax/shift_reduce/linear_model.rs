//! Scores from features. The tagger and the beam ask a packed table, or weights that are in training.

use super::features::Feature;
#[cfg(target_arch = "x86_64")]
use super::sse2;
use super::state::MOVE_COLUMNS;
use super::table::{WeightTable, bucket_and_check};
use crate::models::syntax::tag::TAG_COUNT;
use crate::simd::prefetch;

/// A linear model with `N` outcomes.
pub trait LinearModel<const N: usize> {
    fn scores(&self, features: &[Feature]) -> [f32; N];

    /// Starts to fetch what [`LinearModel::scores`] will read.
    fn prefetch(&self, _features: &[Feature]) {}
}

impl LinearModel<MOVE_COLUMNS> for WeightTable<MOVE_COLUMNS> {
    #[inline]
    fn scores(&self, features: &[Feature]) -> [f32; MOVE_COLUMNS] {
        // SAFETY: SSE2 is part of x86-64.
        #[cfg(target_arch = "x86_64")]
        let sums = unsafe { sse2::sum_moves(self, features) };
        #[cfg(not(target_arch = "x86_64"))]
        let sums = self.sum(features);
        sums.map(|sum| f32::from(sum) * self.scale)
    }
}

impl LinearModel<TAG_COUNT> for WeightTable<TAG_COUNT> {
    #[inline]
    fn prefetch(&self, features: &[Feature]) {
        let (buckets, _) = self.bytes.as_chunks::<{ WeightTable::<TAG_COUNT>::BUCKET_BYTES }>();
        for &feature in features {
            prefetch(buckets, bucket_and_check(feature, buckets.len()).0);
        }
    }

    #[inline]
    fn scores(&self, features: &[Feature]) -> [f32; TAG_COUNT] {
        // SAFETY: SSE2 is part of x86-64.
        #[cfg(target_arch = "x86_64")]
        let sums = unsafe { sse2::sum_tags(self, features) };
        #[cfg(not(target_arch = "x86_64"))]
        let sums = self.sum(features);
        sums.map(|sum| f32::from(sum) * self.scale)
    }
}

/// Other processors have only the plain sums, and nothing to compare them with.
#[cfg(target_arch = "x86_64")]
#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn assert_fast_sums_are_plain_sums<const N: usize>(rows: &[(Feature, [i8; N])], absent: &[Feature])
    where
        WeightTable<N>: LinearModel<N>,
    {
        let table = WeightTable::pack(rows, 1.0, 400);
        let features: Vec<Feature> = rows.iter().map(|row| row.0).chain(absent.iter().copied()).collect();
        assert_eq!(table.scores(&features), table.sum(&features).map(f32::from));
        assert_eq!(table.sum(&features[..1]), rows[0].1.map(i16::from));
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 100,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn sse2_gives_the_plain_sums(
            moves in prop::collection::vec(any::<(Feature, [i8; 3])>(), 1..60),
            tags in prop::collection::vec(any::<(Feature, [i8; 17])>(), 1..30),
            absent in prop::collection::vec(any::<Feature>(), 0..60),
        ) {
            assert_fast_sums_are_plain_sums(&moves, &absent);
            assert_fast_sums_are_plain_sums(&tags, &absent);
        }
    }
}
