//! Picks wider vector instructions at run time. They add and multiply exactly as the narrow ones do,
//! so results are the same on every processor.

/// Runs `work` with AVX2 where the processor has it. Only code that is inlined here gains, so `work`
/// and its inner loops are marked `#[inline(always)]`.
#[inline(always)]
pub fn widely<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt") {
        #[target_feature(enable = "avx2,popcnt")]
        fn with_avx2<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: the processor has both.
        return unsafe { with_avx2(work) };
    }
    work()
}
