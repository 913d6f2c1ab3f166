//! What the journal's head tells its caller, and the notes that the caller keeps in it.

use super::journal::{self, Fact, HeadNotes, JournalError, JournalKey};
use super::plan::Plan;
use super::planner::Planner;
use super::weigher::Weigher;

/// One partition's head, which can be read without the rest of its journal.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct HeadSummary {
    /// The offset in `candidates` to go on from.
    pub next_offset: i64,
    /// The number of records that the partition has written to `scored`.
    pub published_pairs: u64,
    /// The number of records that it has written to `weights`.
    pub revisions: u64,
    pub notes: HeadNotes,
}

impl HeadSummary {
    /// Gives `None` for any other record of the journal.
    pub fn read(key: &[u8], value: Option<&[u8]>) -> Result<Option<HeadSummary>, JournalError> {
        let (JournalKey::Head, Some(Fact::Head(head))) = journal::decode(key, value)? else {
            return Ok(None);
        };
        let mut summary =
            HeadSummary { next_offset: head.next_offset, notes: head.notes, ..Default::default() };
        for counters in head.counters {
            summary.published_pairs += counters.admitted;
            summary.revisions += counters.last_rev.saturating_sub(counters.admitted);
        }
        Ok(Some(summary))
    }
}

impl Weigher {
    /// There are none in an empty journal, or in one of format version 1.
    pub fn notes(&self) -> HeadNotes {
        self.head.as_ref().map(|head| head.notes.clone()).unwrap_or_default()
    }

    /// Plans a head with these notes in place of the old ones. Every later head repeats them.
    pub fn plan_notes(&self, notes: HeadNotes, next_offset: i64) -> Plan {
        let mut planner = Planner::new(self);
        planner.set_notes(notes);
        planner.finish(Some(next_offset))
    }
}
