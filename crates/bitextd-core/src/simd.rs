//! Instructions that only some processors have. Wider vectors add and multiply exactly as the narrow
//! ones do, so results are the same everywhere.

use std::ops::{Add, Mul};

use bytemuck::{Pod, Zeroable, cast_slice};

#[cfg(target_arch = "x86_64")]
const CACHE_LINE_BYTES: usize = 64;

/// Runs `work` with AVX2 where the processor has it. Only code that is inlined here gains, so `work`
/// and its inner loops are marked `#[inline(always)]`.
#[inline(always)]
pub fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt") {
        #[target_feature(enable = "avx2,popcnt")]
        fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: the processor has AVX2 and POPCNT.
        return unsafe { with_avx2(work) };
    }
    work()
}

/// So many numbers are worked on at once.
pub const LANES: usize = 8;

/// Arithmetic on these becomes one vector instruction, where it is inlined into [`with_avx2`].
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(transparent)]
pub struct Lanes(pub [f32; LANES]);

impl Lanes {
    pub const ZERO: Lanes = Lanes([0.0; LANES]);

    #[inline(always)]
    pub fn all(value: f32) -> Self {
        Lanes([value; LANES])
    }

    #[inline(always)]
    pub fn combine(mut self, other: Lanes, operation: impl Fn(f32, f32) -> f32) -> Self {
        for lane in 0..LANES {
            self.0[lane] = operation(self.0[lane], other.0[lane]);
        }
        self
    }

    #[inline(always)]
    pub fn map(self, operation: impl Fn(f32) -> f32) -> Self {
        self.combine(self, |value, _| operation(value))
    }

    #[inline(always)]
    pub fn max(self, other: Lanes) -> Self {
        self.combine(other, greater)
    }

    #[inline(always)]
    pub fn sum(self) -> f32 {
        self.reduce(|one, other| one + other)
    }

    #[inline(always)]
    pub fn greatest(self) -> f32 {
        self.reduce(greater)
    }

    /// A bit for each lane, which is set if the lane has at least `least`.
    #[inline(always)]
    pub fn bits_of_at_least(self, least: f32) -> u64 {
        let mut bits = 0u8;
        for lane in 0..LANES {
            bits |= u8::from(self.0[lane] >= least) << lane;
        }
        bits.into()
    }

    /// Works in halves, so that few steps wait for each other.
    #[inline(always)]
    fn reduce(self, join: impl Fn(f32, f32) -> f32) -> f32 {
        let [a, b, c, d, e, f, g, h] = self.0;
        join(join(join(a, e), join(c, g)), join(join(b, f), join(d, h)))
    }
}

/// Unlike `f32::max`, this takes no care of NaN, and so is one instruction.
#[inline(always)]
pub fn greater(one: f32, other: f32) -> f32 {
    if one > other { one } else { other }
}

impl Add for Lanes {
    type Output = Lanes;

    #[inline(always)]
    fn add(self, other: Lanes) -> Lanes {
        self.combine(other, |one, other| one + other)
    }
}

impl Mul for Lanes {
    type Output = Lanes;

    #[inline(always)]
    fn mul(self, other: Lanes) -> Lanes {
        self.combine(other, |one, other| one * other)
    }
}

impl Mul<f32> for Lanes {
    type Output = Lanes;

    #[inline(always)]
    fn mul(self, factor: f32) -> Lanes {
        self * Lanes::all(factor)
    }
}

/// The dot product of two slices of whole lanes.
pub fn dot(one: &[f32], other: &[f32]) -> f32 {
    let both = cast_slice::<_, Lanes>(one).iter().zip(cast_slice::<_, Lanes>(other));
    both.fold(Lanes::ZERO, |sums, (one, other)| sums + *one * *other).sum()
}

/// Asks for an item to be brought into the cache, so that the wait for memory overlaps other work.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    for line in 0..most_cache_lines::<T>() {
        let offset = (line * CACHE_LINE_BYTES).min(size_of::<T>() - 1);
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        let address = items.as_ptr().wrapping_add(index).cast::<i8>().wrapping_add(offset);
        // SAFETY: every x86-64 processor has SSE, and a prefetch of any address is harmless.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(address) };
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (items, index);
}

/// An item that is not aligned to cache lines may reach into one more than its size needs.
#[cfg(target_arch = "x86_64")]
const fn most_cache_lines<T>() -> usize {
    1 + (size_of::<T>() - align_of::<T>()).div_ceil(CACHE_LINE_BYTES)
}
