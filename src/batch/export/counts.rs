//! How many of the kept pairs an export took, and why it left the others out.

use std::fmt;

use indicatif::HumanCount;

use crate::console::counted;

/// Each kept pair is counted under the first cause that leaves it out, or as exported.
#[derive(Default, serde::Serialize)]
pub struct ExportCounts {
    pub kept: u64,
    pub withdrawn: u64,
    pub test_set: u64,
    pub blocked: u64,
    pub flagged: u64,
    pub not_selected: u64,
    /// Further copies of a pair, and its variants in later files.
    pub repeated: u64,
    /// Pairs that share a sentence with the validation part.
    pub overlaps_validation: u64,
    pub exported: u64,
}

impl fmt::Display for ExportCounts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} of {}", HumanCount(self.exported), counted(self.kept, "kept pair"))?;
        let causes = [
            (self.withdrawn, "withdrawn"),
            (self.test_set, "in a test set"),
            (self.blocked, "blocked"),
            (self.flagged, "flagged"),
            (self.not_selected, "not selected"),
            (self.repeated, "repeated"),
            (self.overlaps_validation, "sharing a sentence with the validation part"),
        ];
        for (count, cause) in causes {
            if count > 0 {
                write!(f, ", {} {cause}", HumanCount(count))?;
            }
        }
        Ok(())
    }
}
