//! Reads the daemon's results for a report: each pair with its latest verdict and its current weight.

use anyhow::Result;
use bitextd_core::record::{Pair, PairId, Reason, Verdict};
use hashbrown::{HashMap, HashSet};
use rdkafka::Message as _;
use rdkafka::message::BorrowedMessage;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::kafka::client::{Cluster, TopicScanner};
use crate::kafka::topics::weights::{Revision, id_in_key};
use crate::settings::Topic;
use crate::telemetry::Role;

/// Gives `visit` the pairs that were committed before the call, and returns the number of dead letters.
pub fn read_verdicts(cluster: &Cluster, mut visit: impl FnMut(&Pair)) -> Result<u64> {
    cluster.wait_until_reachable()?;
    let scanner = TopicScanner::new(cluster, Role::Weigh)?;
    let rejected_ends = scanner.ends(Topic::Rejected)?;
    let scored_ends = scanner.ends(Topic::Scored)?;
    let outputs = [(Topic::Scored, &scored_ends), (Topic::Rejected, &rejected_ends)];

    let mut later = LaterRecords::default();
    scanner.scan_topic(Topic::Weights, &[], &scanner.ends(Topic::Weights)?, |message| {
        later.note(Topic::Weights, message)
    })?;
    for (topic, ends) in outputs {
        scanner.scan_topic(topic, &[], ends, |message| later.note(topic, message))?;
    }

    let mut counted = HashSet::new();
    for (topic, ends) in outputs {
        scanner.scan_topic(topic, &[], ends, |message| {
            // As in an export, a kept pair counts once.
            if let Some(pair) = later.current_form(topic, message)
                && (pair.verdict == Verdict::Drop || counted.insert(pair.id))
            {
                visit(&pair);
            }
            Ok(())
        })?;
    }

    let mut dead_letters = 0;
    scanner.scan_topic(Topic::Dead, &[], &scanner.ends(Topic::Dead)?, |_| {
        dead_letters += 1;
        Ok(())
    })?;
    Ok(dead_letters)
}

/// What the topics say of a pair after its first verdict.
#[derive(Default)]
struct LaterRecords {
    revisions: HashMap<PairId, Revision>,
    /// A report quotes pairs, so it leaves out those that have a tombstone on any topic.
    erased: HashSet<PairId>,
    /// These verdicts may have come of a `resend`, which sends a pair alone and under its record's id. Each has
    /// the latest offset in `rejected`, where a pair's copies share a partition, or the largest if it was kept.
    retrials: HashMap<u64, i64>,
}

impl LaterRecords {
    fn note(&mut self, topic: Topic, message: &BorrowedMessage<'_>) -> Result<()> {
        if message.payload().is_none() {
            self.erased.extend(id_in_key(message));
        } else if topic == Topic::Weights {
            let (id, revision) = Revision::read(message)?;
            let latest = self.revisions.entry(id).or_insert(revision);
            if revision.rev > latest.rev {
                *latest = revision;
            }
        } else if let Some(pair) = read_pair(message)
            && pair.src_sents == [0]
            && pair.tgt_sents == [0]
            && !is_repeat(&pair)
        {
            let offset = if topic == Topic::Scored { i64::MAX } else { message.offset() };
            let latest = self.retrials.entry(retrial_key(&pair)).or_insert(offset);
            *latest = offset.max(*latest);
        }
        Ok(())
    }

    /// Returns `None` for a pair that has been erased, or judged again.
    fn current_form(&self, topic: Topic, message: &BorrowedMessage<'_>) -> Option<Pair> {
        let mut pair = read_pair(message).filter(|pair| !self.erased.contains(&pair.id))?;
        if topic == Topic::Rejected {
            let was_retried =
                self.retrials.get(&retrial_key(&pair)).is_some_and(|latest| *latest > message.offset());
            return (is_repeat(&pair) || !was_retried).then_some(pair);
        }
        match self.revisions.get(&pair.id).filter(|latest| Some(latest.rev) > pair.rev) {
            Some(latest) if latest.withdrawn => pair.reject(Reason::Withdrawn),
            Some(latest) => pair.weight = Some(latest.weight),
            None => {}
        }
        Some(pair)
    }
}

/// Returns `None` for a record that bitextd did not write.
fn read_pair(message: &BorrowedMessage<'_>) -> Option<Pair> {
    serde_json::from_slice(message.payload()?).ok()
}

/// A duplicate is a record of its own, and no new verdict on the copy before it.
fn is_repeat(pair: &Pair) -> bool {
    pair.reasons.contains(&Reason::Duplicate)
}

fn retrial_key(pair: &Pair) -> u64 {
    xxh3_64_with_seed(pair.doc.as_bytes(), xxh3_64(&pair.id.0))
}
