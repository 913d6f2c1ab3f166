//! The changes that stop the daemon unless the operator has said, with `run --accept`, that they are meant.

use strum::Display;

/// Each is shown as the flag spells it.
#[derive(Clone, Copy, Debug, PartialEq, Display)]
#[strum(serialize_all = "kebab-case")]
pub enum Acceptance {
    NewTopics,
    TrimmedTopics,
    MorePartitions,
    SmallerBounds,
    OtherSettings,
    MissingBans,
}
