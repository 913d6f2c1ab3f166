//! Takes the records out of dead letters, for a daemon whose limits have been raised or whose bug is mended.

use anyhow::Result;
use bitextd_core::record::{Input, LangDefaults, Limits};
use hashbrown::HashSet;
use rdkafka::Message as _;
use xxhash_rust::xxh3::xxh3_128;

use super::counts::ResendCounts;
use super::selection::ResendSelection;
use crate::kafka::client::{TopicScanner, header_text};
use crate::kafka::topics::dead::{ORIGIN_HEADER, REASON_HEADER, TRUNCATED_HEADER};
use crate::settings::Topic;

pub fn find_records(
    selection: &ResendSelection,
    scanner: &TopicScanner,
    counts: &mut ResendCounts,
    mut send: impl FnMut(&Input) -> Result<()>,
) -> Result<()> {
    // It is the daemon's limits that count, and this command may not have been given them.
    let no_limits = Limits { record_bytes: usize::MAX, json_depth: usize::MAX, ..Limits::default() };
    let mut sent = HashSet::new();
    scanner.scan_topic(Topic::Dead, &[], &scanner.ends(Topic::Dead)?, |letter| {
        let header = |name| header_text(letter, name);
        if !selection.faults.iter().any(|fault| fault.code() == header(REASON_HEADER)) {
            return Ok(());
        }
        if header(TRUNCATED_HEADER) == "true" {
            counts.truncated += 1;
            return Ok(());
        }
        let record = letter.payload().unwrap_or_default();
        match Input::parse(record, &header(ORIGIN_HEADER), LangDefaults::default(), &no_limits) {
            Err(_) => counts.malformed += 1,
            Ok(input) if !selection.takes_langs(input.langs()) => {}
            // A record that is refused again leaves a second letter, so each resend would double them.
            Ok(input) if !sent.insert(xxh3_128(&serde_json::to_vec(&input)?)) => counts.repeats += 1,
            Ok(input) => {
                send(&input)?;
                counts.dead_records += 1;
            }
        }
        Ok(())
    })
}
