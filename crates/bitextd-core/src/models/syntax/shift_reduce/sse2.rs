//! [`WeightTable::sum`] in the vector instructions that every x86-64 processor has. The sums are the same.

use std::arch::x86_64::*;

use bytemuck::{cast, pod_read_unaligned};

use super::features::Feature;
use super::state::MOVE_COLUMNS;
use super::table::{WeightTable, bucket_and_check};
use crate::models::syntax::tag::TAG_COUNT;

/// Takes four features at a time, one in each 32-bit lane, which is the size of a row.
#[target_feature(enable = "sse2")]
#[inline]
pub fn sum_moves(table: &WeightTable<MOVE_COLUMNS>, features: &[Feature]) -> [i16; MOVE_COLUMNS] {
    let (buckets, _) = table.bytes.as_chunks::<{ WeightTable::<MOVE_COLUMNS>::BUCKET_BYTES }>();
    let (fours, rest) = features.as_chunks::<4>();
    // These sum the low and the high byte of each 16 bits. The low byte of a row is its check byte.
    let mut low = _mm_setzero_si128();
    let mut high = _mm_setzero_si128();
    for &four in fours {
        let bucket = |n: usize| buckets[bucket_and_check(four[n], buckets.len()).0];
        let front_buckets = cast([bucket(0), bucket(1)]);
        let back_buckets = cast([bucket(2), bucket(3)]);
        let matching = |rows: __m128| {
            let differences = _mm_slli_epi32::<24>(_mm_xor_si128(cast(rows), cast(four)));
            _mm_and_si128(cast(rows), _mm_cmpeq_epi32(differences, _mm_setzero_si128()))
        };
        let first_rows = _mm_shuffle_ps::<0b10_00_10_00>(front_buckets, back_buckets);
        let second_rows = _mm_shuffle_ps::<0b11_01_11_01>(front_buckets, back_buckets);
        let rows = _mm_or_si128(matching(first_rows), matching(second_rows));
        low = _mm_add_epi16(low, _mm_srai_epi16::<8>(_mm_slli_epi16::<8>(rows)));
        high = _mm_add_epi16(high, _mm_srai_epi16::<8>(rows));
    }
    let mut sums = table.sum(rest);
    let low: [[i16; 2]; 4] = cast(low);
    let high: [[i16; 2]; 4] = cast(high);
    for ([_, second], [first, third]) in low.into_iter().zip(high) {
        sums = [sums[0] + first, sums[1] + second, sums[2] + third];
    }
    sums
}

/// Takes the first 16 weights of a row at once, and the last by itself.
#[target_feature(enable = "sse2")]
#[inline]
pub fn sum_tags(table: &WeightTable<TAG_COUNT>, features: &[Feature]) -> [i16; TAG_COUNT] {
    let (buckets, _) = table.bytes.as_chunks::<{ WeightTable::<TAG_COUNT>::BUCKET_BYTES }>();
    let mut even = _mm_setzero_si128();
    let mut odd = _mm_setzero_si128();
    let mut last = 0;
    for &feature in features {
        let (bucket_index, check) = bucket_and_check(feature, buckets.len());
        let (first, second) = buckets[bucket_index].split_at(TAG_COUNT + 1);
        let row = std::hint::select_unpredictable(first[0] == check, first, second);
        let mask = -i32::from(row[0] == check);
        let weights = _mm_and_si128(pod_read_unaligned(&row[1..TAG_COUNT]), _mm_set1_epi32(mask));
        even = _mm_add_epi16(even, _mm_srai_epi16::<8>(_mm_slli_epi16::<8>(weights)));
        odd = _mm_add_epi16(odd, _mm_srai_epi16::<8>(weights));
        last += i32::from(row[TAG_COUNT] as i8) & mask;
    }
    let mut sums = [last as i16; TAG_COUNT];
    sums[..16].copy_from_slice(&cast::<_, [i16; 16]>([
        _mm_unpacklo_epi16(even, odd),
        _mm_unpackhi_epi16(even, odd),
    ]));
    sums
}
