//! A number of pairs, split by verdict.

use std::iter::Sum;
use std::ops::AddAssign;

use bitextd_core::record::Verdict;

#[derive(Clone, Copy, Debug, Default)]
pub struct VerdictCounts {
    pub kept: u64,
    pub dropped: u64,
}

impl VerdictCounts {
    pub fn count(&mut self, verdict: Verdict) {
        match verdict {
            Verdict::Keep => self.kept += 1,
            Verdict::Drop => self.dropped += 1,
        }
    }

    pub fn total(self) -> u64 {
        self.kept + self.dropped
    }
}

impl AddAssign for VerdictCounts {
    fn add_assign(&mut self, other: Self) {
        self.kept += other.kept;
        self.dropped += other.dropped;
    }
}

impl Sum for VerdictCounts {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        let mut whole = VerdictCounts::default();
        parts.for_each(|part| whole += part);
        whole
    }
}
