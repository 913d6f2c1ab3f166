//! What a pair may hold that some users do not want to train on.

use serde::{Deserialize, Serialize};
use strum::IntoStaticStr;

/// Stored formats number these in order, so new ones go before `Unknown`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, IntoStaticStr)]
#[serde(rename_all = "snake_case")]
#[strum(serialize_all = "snake_case")]
pub enum Flag {
    PersonalData,
    Adult,
    /// A code in a file from a newer release.
    #[serde(other)]
    Unknown,
}

impl Flag {
    /// Every flag that this release gives.
    pub const ALL: [Flag; 2] = [Flag::PersonalData, Flag::Adult];

    /// Returns its name in records, settings and metrics.
    pub fn code(self) -> &'static str {
        self.into()
    }

    /// Reads a code that a user has given.
    pub fn named(code: &str) -> Result<Flag, String> {
        let flag = Flag::ALL.into_iter().find(|flag| flag.code() == code);
        flag.ok_or_else(|| {
            format!("{code:?} is not a flag; the flags are {}", Flag::ALL.map(Flag::code).join(", "))
        })
    }
}
