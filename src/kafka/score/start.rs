//! Where the score role goes on. It never guesses: a guess would repeat or skip input.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::ControlFlow;

use anyhow::Result;
use bitextd_core::language::LangPair;
use rdkafka::Message as _;

use crate::kafka::candidates::Command;
use crate::kafka::client::{Offsets, Reader, Scanner, halt};
use crate::kafka::group::Shift;
use crate::kafka::topics::{Layout, REPARTITIONED, Topic};
use crate::telemetry::Role;

/// Where to read an input partition whose offset is lost.
#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Start {
    /// From its first record. What was processed before is processed again
    Earliest,
    /// From its end. What is not yet processed is skipped
    Latest,
}

/// What is stored with each input offset, and so commits with it: `1 PARTITIONS zh-en de-en …`.
/// A later version may add to the end, but keeps these.
#[derive(Debug, PartialEq)]
pub struct Note {
    /// Of `candidates`.
    partitions: i32,
    language_pairs: Vec<LangPair>,
}

impl Note {
    /// The broker's `offset.metadata.max.bytes` is 4096 by default.
    const MOST_LANGUAGE_PAIRS: usize = 500;

    pub fn new(layout: &Layout, language_pairs: &BTreeSet<LangPair>) -> Note {
        let language_pairs = language_pairs.iter().copied().take(Note::MOST_LANGUAGE_PAIRS).collect();
        Note { partitions: layout.partitions(Topic::Candidates), language_pairs }
    }

    /// `None` for an offset that an operator has set.
    fn parse(text: &str) -> Option<Note> {
        let mut words = text.split(' ');
        let (_version, partitions): (u32, _) = (words.next()?.parse().ok()?, words.next()?.parse().ok()?);
        Some(Note { partitions, language_pairs: words.map_while(|word| word.parse().ok()).collect() })
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "1 {}", self.partitions)?;
        self.language_pairs.iter().try_for_each(|langs| write!(f, " {langs}"))
    }
}

#[derive(Default)]
pub struct Found {
    pub offsets: Offsets,
    /// Those of the offsets that differ from the group's. They are committed first of all.
    pub uncommitted: Offsets,
    pub language_pairs: BTreeSet<LangPair>,
}

const SAY_WHERE: &str = "Run once with `--start earliest` to read the input again (pairs that were kept come out as \
    duplicates), or with `--start latest` to skip it; or set the offsets with kafka-consumer-groups.sh";

pub fn find(shift: &Shift, reader: &Reader) -> Result<Found> {
    let (cluster, start) = (&shift.cluster, shift.daemon.start);
    let (raw, group) = (cluster.name(Topic::Raw), cluster.group(Role::Score));
    let all = || 0..shift.layout.partitions(Topic::Raw);
    let mut committed = reader.committed(all())?;
    if committed.is_empty() && start.is_none() && outputs_exist(shift)? {
        // Another member may have made them a moment ago.
        committed = reader.committed(all())?;
        if committed.is_empty() {
            halt!(
                "there are outputs, but the group {group} has no offsets for {raw}: they expired or were deleted. {SAY_WHERE}"
            );
        }
    }
    let mut found = Found::default();
    for note in committed.values().filter_map(|(_, note)| Note::parse(note)) {
        let (before, now) = (note.partitions, shift.layout.partitions(Topic::Candidates));
        if before != now {
            halt!(
                "{} had {before} partitions and now has {now}. {REPARTITIONED}",
                cluster.name(Topic::Candidates)
            );
        }
        found.language_pairs.extend(note.language_pairs);
    }
    for &partition in &shift.partitions {
        let stored = committed.get(&partition).map(|(offset, _)| *offset);
        let resumed = stored.map(|offset| reader.resume_at(partition, offset)).transpose()?.flatten();
        let offset = match (resumed, stored, start) {
            (Some(offset), ..) => offset,
            (None, Some(offset), None) => halt!(
                "the group {group} is at offset {offset} of {raw}/{partition}, past its end: the topic was made anew. {SAY_WHERE}"
            ),
            (None, _, Some(Start::Latest)) => reader.watermarks(Topic::Raw, partition)?.1,
            (None, ..) => reader.watermarks(Topic::Raw, partition)?.0,
        };
        found.offsets.insert(partition, offset);
        if stored != Some(offset) {
            found.uncommitted.insert(partition, offset);
        }
    }
    Ok(found)
}

/// Withdrawals do not count: they may be carried over before the first run.
fn outputs_exist(shift: &Shift) -> Result<bool> {
    let scanner = Scanner::new(&shift.cluster, Role::Score)?;
    for topic in [Topic::Scored, Topic::Rejected, Topic::Dead, Topic::Candidates] {
        for partition in 0..shift.layout.partitions(topic) {
            let (first, end) = scanner.watermarks(topic, partition)?;
            let found = scanner.scan(topic, partition, first..end, |message| {
                let command = Command::decode(message.payload().unwrap_or_default());
                Ok(if command.is_some() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
            })?;
            if found {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_note_reads_back_also_with_a_later_releases_additions() {
        let note =
            Note::new(&Layout::uniform(4, 0), &["zh-en", "de-fr"].map(|label| label.parse().unwrap()).into());
        assert_eq!(note.to_string(), "1 4 de-fr zh-en");
        assert_eq!(Note::parse("2 4 de-fr zh-en model=7"), Some(note));
        assert_eq!(Note::parse(""), None);
    }
}
