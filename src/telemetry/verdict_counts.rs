//! A number of pairs, split by verdict.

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
