//! [`Table::sum`] in the vector instructions that every x86-64 processor has. The sums are the same.

use std::arch::x86_64::*;

use bytemuck::{cast, pod_read_unaligned};

use super::state::COLUMNS;
use super::table::{Feature, Table, place};
use super::tag::TAGS;
use crate::simd::prefetch;

/// Takes four features at a time, one in each 32-bit lane, which is the size of a row.
#[target_feature(enable = "sse2")]
#[inline]
pub fn sum_moves(table: &Table<COLUMNS>, features: &[Feature]) -> [i16; COLUMNS] {
    let (buckets, _) = table.bytes.as_chunks::<{ Table::<COLUMNS>::BUCKET }>();
    let (fours, rest) = features.as_chunks::<4>();
    let (mut low, mut high) = (_mm_setzero_si128(), _mm_setzero_si128());
    for &four in fours {
        let bucket = |n: usize| buckets[place(four[n], buckets.len()).0];
        let (ab, cd) = (cast([bucket(0), bucket(1)]), cast([bucket(2), bucket(3)]));
        let matching = |rows: __m128| {
            let differences = _mm_slli_epi32::<24>(_mm_xor_si128(cast(rows), cast(four)));
            _mm_and_si128(cast(rows), _mm_cmpeq_epi32(differences, _mm_setzero_si128()))
        };
        let (firsts, seconds) =
            (_mm_shuffle_ps::<0b10_00_10_00>(ab, cd), _mm_shuffle_ps::<0b11_01_11_01>(ab, cd));
        let rows = _mm_or_si128(matching(firsts), matching(seconds));
        low = _mm_add_epi16(low, _mm_srai_epi16::<8>(_mm_slli_epi16::<8>(rows)));
        high = _mm_add_epi16(high, _mm_srai_epi16::<8>(rows));
    }
    let mut sums = table.sum(rest);
    let (low, high): ([[i16; 2]; 4], [[i16; 2]; 4]) = (cast(low), cast(high));
    for ([_, second], [first, third]) in low.into_iter().zip(high) {
        sums = [sums[0] + first, sums[1] + second, sums[2] + third];
    }
    sums
}

/// Takes the first 16 weights of a row at once, and the last by itself.
#[target_feature(enable = "sse2")]
#[inline]
pub fn sum_tags(table: &Table<TAGS>, features: &[Feature]) -> [i16; TAGS] {
    let (buckets, _) = table.bytes.as_chunks::<{ Table::<TAGS>::BUCKET }>();
    let (mut even, mut odd, mut last) = (_mm_setzero_si128(), _mm_setzero_si128(), 0);
    for &feature in features {
        prefetch(buckets, place(feature, buckets.len()).0);
    }
    for &feature in features {
        let (number, check) = place(feature, buckets.len());
        let (first, second) = buckets[number].split_at(TAGS + 1);
        let row = std::hint::select_unpredictable(first[0] == check, first, second);
        let mask = -i32::from(row[0] == check);
        let weights = _mm_and_si128(pod_read_unaligned(&row[1..TAGS]), _mm_set1_epi32(mask));
        even = _mm_add_epi16(even, _mm_srai_epi16::<8>(_mm_slli_epi16::<8>(weights)));
        odd = _mm_add_epi16(odd, _mm_srai_epi16::<8>(weights));
        last += i32::from(row[TAGS] as i8) & mask;
    }
    let mut sums = [last as i16; TAGS];
    sums[..16].copy_from_slice(&cast::<_, [i16; 16]>([
        _mm_unpacklo_epi16(even, odd),
        _mm_unpackhi_epi16(even, odd),
    ]));
    sums
}
