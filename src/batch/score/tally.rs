//! What `score` says on standard error when it is through.

use std::fmt;

use bitextd_core::record::{Reason, Verdict};
use indicatif::HumanCount;

use super::output::Outcome;
use crate::console::counted;

#[derive(Default)]
pub struct Tally {
    /// This counts the invalid records too.
    pub records: u64,
    pub invalid: u64,
    pairs: u64,
    kept: u64,
    /// The pairs that are in the wrong language, and not because one side is a copy of the other.
    mislabelled: u64,
}

impl Tally {
    pub fn count(&mut self, outcome: &Outcome) {
        self.records += 1;
        self.invalid += u64::from(outcome.is_err());
        for pair in outcome.iter().flatten() {
            let has = |reason| pair.reasons.contains(&reason);
            self.pairs += 1;
            self.kept += u64::from(pair.verdict == Verdict::Keep);
            self.mislabelled += u64::from(has(Reason::WrongLanguage) && !has(Reason::Untranslated));
        }
    }

    pub fn add(&mut self, other: &Tally) {
        self.records += other.records;
        self.invalid += other.invalid;
        self.pairs += other.pairs;
        self.kept += other.kept;
        self.mislabelled += other.mislabelled;
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} read, {} invalid; ", counted(self.records, "record"), HumanCount(self.invalid))?;
        write!(f, "{}, {} kept", counted(self.pairs, "pair"), HumanCount(self.kept))?;
        if self.mislabelled * 2 > self.pairs {
            f.write_str(
                "\nwarning: most pairs are in the wrong language. The columns or files may be swapped",
            )?;
        }
        Ok(())
    }
}
