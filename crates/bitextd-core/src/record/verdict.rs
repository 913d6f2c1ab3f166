//! Whether a pair is kept, and the reasons for which it may be dropped.

use serde::{Deserialize, Serialize};
use strum::{EnumCount, IntoStaticStr, VariantArray};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, IntoStaticStr)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Verdict {
    Keep,
    Drop,
}

impl Verdict {
    /// Returns its name in records and metrics.
    pub fn code(self) -> &'static str {
        self.into()
    }
}

/// Why a pair was dropped. Stored formats number these in order, so new ones go before `Unknown`.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    Serialize,
    Deserialize,
    EnumCount,
    IntoStaticStr,
    VariantArray,
)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Reason {
    Unaligned,
    Empty,
    TooLong,
    Untranslated,
    WrongLanguage,
    LengthRatio,
    NumberMismatch,
    NotText,
    BrokenEncoding,
    LowMatchDegree,
    LowScore,
    Duplicate,
    NearDuplicate,
    TestSet,
    Withdrawn,
    Mismatch,
    Looping,
    Flagged,
    Blocked,
    Template,
    Rival,
    /// A code in a file from a newer release.
    #[serde(other)]
    Unknown,
}

impl Reason {
    /// Every reason that this release gives, which leaves out `Unknown`.
    pub const ALL: [Reason; Reason::COUNT - 1] = *Reason::VARIANTS.first_chunk().expect("all are counted");

    /// Returns its name in records, settings and metrics.
    pub fn code(self) -> &'static str {
        self.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reason_has_the_same_code_in_records_and_in_metrics() {
        for reason in Reason::ALL {
            assert_eq!(serde_json::to_value(reason).unwrap(), reason.code());
        }
    }
}
