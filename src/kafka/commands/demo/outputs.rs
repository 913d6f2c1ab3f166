//! Consumes the output topics of the demo, and keeps the pairs that are to be shown.

use std::collections::HashMap;
use std::sync::Arc;

use anyhow::Result;
use bitextd_core::record::{Input, Pair, PairId};
use rdkafka::Message as _;

use crate::kafka::client::{Cluster, TopicScanner, header_text};
use crate::kafka::topics::dead::{ERROR_HEADER, REASON_HEADER};
use crate::kafka::topics::weights::Revision;
use crate::settings::Topic;
use crate::telemetry::Role;

/// What a consumer of the output topics has seen.
#[derive(Default)]
pub struct DemoOutcome {
    /// The pairs of the records that were to be shown, with their current weights.
    pub pairs: Vec<Pair>,
    /// The reason and the error of each dead letter.
    pub dead: Vec<(String, String)>,
    pub kept: u64,
    pub dropped: u64,
}

pub struct OutputCollector {
    scanner: TopicScanner,
    /// How far each partition of each topic has been read.
    read_to: [Vec<i64>; Topic::ALL.len()],
    /// The place of each record to be shown, by its id.
    shown: HashMap<Arc<str>, usize>,
    /// The ids of pairs of pages are not known beforehand.
    pub shows_every_record: bool,
    revisions: HashMap<PairId, Revision>,
    outcome: DemoOutcome,
}

impl OutputCollector {
    pub fn new(cluster: &Cluster) -> Result<Self> {
        Ok(OutputCollector {
            scanner: TopicScanner::new(cluster, Role::Weigh)?,
            read_to: Default::default(),
            shown: HashMap::new(),
            shows_every_record: false,
            revisions: HashMap::new(),
            outcome: DemoOutcome::default(),
        })
    }

    /// Keeps the pairs of this record, unless there are `most_shown` pairs or records already.
    pub fn show_if_there_is_room(&mut self, input: &Input, most_shown: usize) {
        if self.outcome.pairs.len() < most_shown && self.shown.len() < most_shown {
            let place = self.shown.len();
            self.shown.entry(input.id.clone()).or_insert(place);
        }
    }

    /// Reads what has been committed since the last call.
    pub fn read_new_outputs(&mut self) -> Result<()> {
        let OutputCollector { scanner, read_to, shown, shows_every_record, revisions, outcome } = self;
        for topic in [Topic::Scored, Topic::Rejected, Topic::Dead, Topic::Weights] {
            let partitions = 0..scanner.partitions(topic)?;
            let ends = partitions.map(|partition| Ok(scanner.watermarks(topic, partition)?.stable_end));
            let ends = ends.collect::<Result<Vec<_>>>()?;
            scanner.scan_topic(topic, &read_to[topic as usize], &ends, |message| {
                match topic {
                    Topic::Dead => outcome.dead.push((
                        header_text(message, REASON_HEADER).into_owned(),
                        header_text(message, ERROR_HEADER).into_owned(),
                    )),
                    Topic::Weights => revisions.extend([Revision::read(message)?]),
                    _ => {
                        if topic == Topic::Scored {
                            outcome.kept += 1;
                        } else {
                            outcome.dropped += 1;
                        }
                        let pair: Pair = serde_json::from_slice(message.payload().unwrap_or_default())?;
                        if *shows_every_record {
                            let place = shown.len();
                            shown.entry(pair.doc.clone()).or_insert(place);
                        }
                        outcome.pairs.extend(shown.contains_key(&pair.doc).then_some(pair));
                    }
                }
                Ok(())
            })?;
            read_to[topic as usize] = ends;
        }
        Ok(())
    }

    /// Gives the pairs their current weights, and the order of the input.
    pub fn take_outcome(&mut self) -> DemoOutcome {
        let mut outcome = std::mem::take(&mut self.outcome);
        for pair in outcome.pairs.iter_mut().filter(|pair| pair.weight.is_some()) {
            let revision = self.revisions.get(&pair.id).filter(|revision| Some(revision.rev) > pair.rev);
            pair.weight = revision.map(|revision| revision.weight).or(pair.weight);
        }
        put_in_order(&mut outcome.pairs, &self.shown);
        outcome
    }
}

/// Sorts by record and source sentence. A lone target sentence follows the pair that precedes it there.
fn put_in_order(pairs: &mut Vec<Pair>, places: &HashMap<Arc<str>, usize>) {
    pairs.sort_by_key(|pair| (places[&pair.doc], pair.tgt_sents.first().copied()));
    let mut previous_place = 0;
    let mut previous_source = None;
    let mut keyed = Vec::with_capacity(pairs.len());
    for pair in pairs.drain(..) {
        let place = places[&pair.doc];
        let inherited = previous_source.filter(|_| previous_place == place);
        let source = pair.src_sents.first().copied().or(inherited);
        previous_place = place;
        previous_source = source.filter(|_| !pair.tgt_sents.is_empty());
        keyed.push(((place, source), pair));
    }
    keyed.sort_by_key(|(key, _)| *key);
    pairs.extend(keyed.into_iter().map(|(_, pair)| pair));
}
