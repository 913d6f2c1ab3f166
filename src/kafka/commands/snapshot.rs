//! `scored` and `weights` up to frozen offsets, to be read while the daemon goes on writing.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, bail};
use bitextd_core::record::PairId;
use bitextd_core::weigh::BanChange;
use rdkafka::Message as _;
use rdkafka::message::BorrowedMessage;

use crate::kafka::client::{Cluster, TopicScanner, input_topic};
use crate::kafka::halt::is_halt;
use crate::kafka::topics::admin::read_topic_settings;
use crate::kafka::topics::candidates::ban_commands_from;
use crate::kafka::topics::change::TopicChange;
use crate::kafka::topics::facts::TopicInspector;
use crate::kafka::topics::heads::{Heads, read_heads};
use crate::kafka::topics::rules::compaction_lag;
use crate::kafka::topics::scored::CoveredPairs;
use crate::kafka::topics::weights::{Revision, describe_origin, id_in_key};
use crate::settings::Topic;
use crate::telemetry::{Event, Role};

pub struct Snapshot {
    cluster: Cluster,
    scanner: TopicScanner,
    ends: BTreeMap<String, Vec<i64>>,
    frozen_at: Instant,
    /// These pairs are withdrawn, but not yet marked on `weights`, because the weigh role is down or behind.
    withdrawn: Vec<PairId>,
}

impl Snapshot {
    /// The snapshot holds everything that was committed before the call. It is an error if the topics have
    /// lost any of that.
    pub fn freeze(cluster: &Cluster) -> Result<Snapshot> {
        cluster.wait_until_reachable()?;
        let scanner = TopicScanner::new(cluster, Role::Weigh)?;
        let heads = check_topics(cluster, &scanner)?;
        let scored = scanner.ends(Topic::Scored)?;
        // A command that is no longer pending is in `weights` by the time that is frozen.
        let withdrawn = pending_withdrawals(cluster, &scanner, &heads, &scored)?;
        let frozen_at = Instant::now();
        let ends = [(Topic::Scored, scored), (Topic::Weights, scanner.ends(Topic::Weights)?)];
        let ends = ends.into_iter().map(|(topic, ends)| (cluster.topic_name(topic), ends)).collect();
        Ok(Snapshot { cluster: cluster.clone(), scanner, ends, frozen_at, withdrawn })
    }

    /// Says whether the daemon has input that it is not through with.
    pub fn is_behind(cluster: &Cluster) -> Result<bool> {
        for role in [Role::Score, Role::Weigh] {
            let scanner = TopicScanner::new(cluster, role)?;
            let input = input_topic(role);
            let partitions = 0..scanner.partitions(input)?;
            let committed = scanner.committed(partitions.clone())?;
            for partition in partitions {
                // Only a record counts: the last offsets may be the markers of transactions.
                let next = committed.get(&partition).map_or(0, |offset| offset.next_offset);
                let end = scanner.watermarks(input, partition)?.stable_end;
                if scanner.scan(input, partition, next..end, |_| Ok(ControlFlow::Break(())))? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// Gives the end of each partition of the two topics, by their names.
    pub fn offsets(&self) -> &BTreeMap<String, Vec<i64>> {
        &self.ends
    }

    /// Gives each revision, or `None` for a tombstone, and then a revision for each pair whose withdrawal
    /// is still pending.
    pub fn weights(&self, mut visit: impl FnMut(PairId, Option<Revision>)) -> Result<()> {
        self.scan_frozen(Topic::Weights, |message| {
            if message.payload().is_some() {
                let (id, revision) = Revision::read(message)?;
                visit(id, Some(revision));
            } else if let Some(id) = id_in_key(message) {
                visit(id, None);
            }
            Ok(())
        })?;
        self.warn_if_compaction_may_have_overtaken();
        for id in &self.withdrawn {
            visit(*id, Some(Revision { weight: 0.0, rev: u64::MAX, withdrawn: true }));
        }
        Ok(())
    }

    /// Gives each record's JSON, partition after partition, so always in the same order. Returns the pairs
    /// that a tombstone has erased, which the caller must leave out.
    pub fn scored(&self, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<HashSet<PairId>> {
        // An operator's producer may choose another partition than ours, and then no order is known. So
        // only a record that follows the tombstone in its own partition brings a pair back.
        let mut tombstones: HashMap<Vec<u8>, (PairId, HashSet<i32>)> = HashMap::new();
        self.scan_frozen(Topic::Scored, |message| {
            let key = message.key().unwrap_or_default();
            if let Some(json) = message.payload() {
                if let Some((_, partitions)) = tombstones.get_mut(key) {
                    partitions.remove(&message.partition());
                }
                visit(json).with_context(|| describe_origin(message))?;
            } else if let Some(id) = id_in_key(message) {
                tombstones.entry(key.to_vec()).or_insert((id, HashSet::new())).1.insert(message.partition());
            }
            Ok(())
        })?;
        Ok(tombstones
            .into_values()
            .filter(|(_, partitions)| !partitions.is_empty())
            .map(|(id, _)| id)
            .collect())
    }

    fn scan_frozen(&self, topic: Topic, visit: impl FnMut(&BorrowedMessage<'_>) -> Result<()>) -> Result<()> {
        self.scanner.scan_topic(topic, &[], &self.ends[&self.cluster.topic_name(topic)], visit)
    }

    /// A revision from after the freeze can displace an earlier one once it is older than the topic's
    /// compaction lag. The export is right without this warning, so a failure to find out is passed over.
    fn warn_if_compaction_may_have_overtaken(&self) {
        let name = self.cluster.topic_name(Topic::Weights);
        let took = self.frozen_at.elapsed();
        let lag_if_grown = || -> Result<Option<Duration>> {
            let mut has_grown = false;
            for (partition, frozen_end) in (0..).zip(&self.ends[&name]) {
                has_grown |= self.scanner.watermarks(Topic::Weights, partition)?.stable_end > *frozen_end;
            }
            if !has_grown {
                return Ok(None);
            }
            let admin = self.cluster.create_client(&self.cluster.config(), self.cluster.listener())?;
            Ok(compaction_lag(&read_topic_settings(&self.cluster, &admin, &name)?))
        };
        if lag_if_grown().is_ok_and(|lag| lag.is_some_and(|lag| lag < took)) {
            let advice = &format!(
                "{name} took longer to read than its min.compaction.lag.ms, so some weights may be older than the \
                 frozen offsets: set min.compaction.lag.ms=86400000 on the topic"
            );
            self.cluster.emit(Event::Misconfigured { advice });
        }
    }
}

/// Refuses topics that are not those which the journal speaks of, and gives its heads.
fn check_topics(cluster: &Cluster, scanner: &TopicScanner) -> Result<Heads> {
    let inspector = TopicInspector::new(cluster)?;
    let heads = match inspector.facts_from_metadata(&[]) {
        Ok(facts) if facts.exists(Topic::Journal) => read_heads(cluster, scanner)?,
        Ok(_) => Heads::new(),
        Err(error) if is_halt(&error) => {
            let advice = &format!("without the journal, a lost or trimmed topic goes unnoticed: {error:#}");
            cluster.emit(Event::Misconfigured { advice });
            return Ok(Heads::new());
        }
        Err(error) => return Err(error),
    };
    let (facts, changes) = inspector.compare_with_heads(&heads.values().collect::<Vec<_>>())?;
    // An export joins by id, whatever the partitions.
    if let Some(change) = changes.iter().find(|change| !matches!(change, TopicChange::Grown { .. })) {
        bail!("{}", change.describe_with_remedy(&cluster.topics));
    }
    for topic in [Topic::Scored, Topic::Weights] {
        if let offsets @ 1.. = facts.trimmed_offsets(topic) {
            cluster.emit(Event::Misconfigured {
                advice: &TopicChange::Trimmed(topic, offsets).describe(&cluster.topics),
            });
        }
    }
    Ok(heads)
}

/// Finds the published pairs that the commands which still wait in `candidates` will withdraw.
fn pending_withdrawals(
    cluster: &Cluster,
    scanner: &TopicScanner,
    heads: &Heads,
    scored_ends: &[i64],
) -> Result<Vec<PairId>> {
    let committed = scanner.committed(0..scanner.partitions(Topic::Candidates)?)?;
    let mut withdrawn = Vec::new();
    for (partition, end) in (0..).zip(scanner.ends(Topic::Candidates)?) {
        let by_group = committed.get(&partition).map(|offset| offset.next_offset);
        let next_offset = by_group.max(heads.get(&partition).map(|head| head.next_offset));
        let first = scanner.watermarks(Topic::Candidates, partition)?.first;
        // One offset alone is the marker of the last transaction that was read.
        if let Some(next_offset) = next_offset.filter(|next_offset| first > next_offset + 1) {
            bail!(
                "retention removed the offsets {next_offset} to {first} of {}/{partition} before the weigh role had \
                 read them, and withdrawals may have been among them. Run the daemon, which carries those out from \
                 the journal, and export again",
                cluster.topic_name(Topic::Candidates)
            );
        }
        for command in ban_commands_from(scanner, partition, next_offset.unwrap_or(0)..end)? {
            if let BanChange::BanPublished { pairs, .. } = &command.change {
                withdrawn.extend(pairs.iter().map(|pair| pair.id));
            }
            let covered =
                CoveredPairs::find(scanner, &command.bans_to_search_for(), &command.searched, scored_ends)?;
            withdrawn.extend(covered.by_lang_pair().flat_map(|(_, pairs)| pairs).map(|pair| pair.id));
        }
    }
    Ok(withdrawn)
}
