//! The state of one partition, and the one commit through which it changes.
//!
//! Whoever holds the partition's transactional id is the journal's only writer. Every step is planned
//! first, then committed, and only then applied to the weigher.

use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;
use bitextd_core::language::LangPair;
use bitextd_core::weigh::{Plan, WeighRules, Weigher};
use rdkafka::consumer::ConsumerGroupMetadata;

use super::lexicons::LexiconPublisher;
use super::restore::{Restored, restore_partition};
use crate::kafka::client::{Offsets, OutgoingMessage, TopicReader, Transactor};
use crate::kafka::failpoint;
use crate::kafka::halt::halt;
use crate::kafka::lock::lock;
use crate::kafka::roles::assignment::Assignment;
use crate::settings::Topic;
use crate::telemetry::{BatchMetrics, Event, Role};

/// More revisions than this are spread over several transactions, which take turns with new pairs.
pub const MAX_REVISIONS_PER_TRANSACTION: usize = 20_000;

/// After any error it must be dropped, since it may be ahead of what is committed, or behind it.
pub struct PartitionOwner<'a> {
    pub assignment: &'a Assignment,
    pub partition: i32,
    pub reader: TopicReader,
    group: Arc<ConsumerGroupMetadata>,
    pub transactor: Transactor,
    pub weigher: Weigher,
    pub lexicons: LexiconPublisher<'a>,
    /// The offset of `candidates` that the journal's head names.
    pub next_offset: i64,
    pub last_commit: Instant,
}

impl<'a> PartitionOwner<'a> {
    /// Fences the last owner, and then restores the state that it has left.
    pub fn take_over(assignment: &'a Assignment, rules: &WeighRules) -> Result<(Self, Restored)> {
        let cluster = &assignment.cluster;
        let partition = assignment.partitions[0];
        let transactor =
            Transactor::take_id(cluster, &assignment.layout, Role::Weigh, &format!("weigh-{partition}"))?;
        let mut weigher = Weigher::new(rules.clone());
        let restored = restore_partition(assignment, partition, &mut weigher)?;
        let next_offset = restored.next_offset;
        let lexicons = LexiconPublisher::restore(assignment, &weigher, restored.unsaved.clone())?;
        let reader = TopicReader::new(cluster, Role::Weigh)?;
        reader.seek(&[(partition, next_offset)].into())?;
        let group = reader.group_without_generation()?;
        let last_commit = Instant::now();
        let owner = PartitionOwner {
            assignment,
            partition,
            reader,
            group,
            transactor,
            weigher,
            lexicons,
            next_offset,
            last_commit,
        };
        Ok((owner, restored))
    }

    pub fn is_stopping(&self) -> bool {
        self.assignment.cluster.stop.is_raised()
    }

    /// Publishes the next version of a lexicon, and moves the head to the offset that it `covers`.
    pub fn publish_version(&mut self, langs: LangPair, covers: i64, back_to: Option<u32>) -> Result<()> {
        let (published, messages) = self.lexicons.next_version(&self.reader, langs, covers, back_to)?;
        self.move_head(covers, messages)?;
        self.assignment.cluster.emit(published);
        failpoint::reach(Role::Weigh, "version-committed");
        Ok(())
    }

    /// Commits the messages with a head at `next_offset`, and with no new pairs.
    pub fn move_head(&mut self, next_offset: i64, messages: Vec<OutgoingMessage>) -> Result<()> {
        self.commit(self.weigher.plan_admissions(&mut [], next_offset), messages, BatchMetrics::default())
    }

    /// Commits a plan that has no output but its revisions.
    pub fn commit_plan(&mut self, plan: Plan) -> Result<()> {
        self.commit(plan, Vec::new(), BatchMetrics::default())
    }

    /// Writes the messages, the plan's revisions, its journal entries and its offset in one transaction,
    /// and then applies the plan.
    pub fn commit(
        &mut self,
        plan: Plan,
        mut messages: Vec<OutgoingMessage>,
        mut metrics: BatchMetrics,
    ) -> Result<()> {
        let cluster = &self.assignment.cluster;
        for run in plan.revisions.chunk_by(|a, b| (a.langs, a.withdrawn) == (b.langs, b.withdrawn)) {
            if run[0].withdrawn {
                metrics.count_withdrawn(run[0].langs, run.len());
            } else {
                metrics.count_revised(run[0].langs, run.len());
            }
        }
        for revision in &plan.revisions {
            let json = serde_json::to_vec(revision)?;
            messages.push(OutgoingMessage::new(Topic::Weights, revision.id.to_string(), json));
        }
        messages.extend(self.lexicons.journal_entry());
        for (key, value) in plan.journal() {
            messages.push(OutgoingMessage {
                topic: Topic::Journal,
                partition: Some(self.partition),
                key: Some(key),
                value,
                headers: Vec::new(),
            });
        }
        self.check_sizes(&messages)?;
        let offsets = self.reader.offset_list(&[(self.partition, plan.next_offset)].into(), "")?;
        self.last_commit = Instant::now();
        let took = self.transactor.commit(&messages, Some((&offsets, &self.group)))?;
        cluster.telemetry.count_committed(Role::Weigh, metrics, took);

        let started = Instant::now();
        self.next_offset = plan.next_offset;
        self.weigher.apply(plan);
        cluster.emit(Event::Weighed { took: started.elapsed() });
        self.report();
        Ok(())
    }

    /// The score role has measured each pair, so one that does not fit means that a limit was lowered.
    fn check_sizes(&self, messages: &[OutgoingMessage]) -> Result<()> {
        for message in messages {
            let bytes = message.bytes();
            if bytes > self.assignment.layout.usable_bytes(message.topic) {
                let name = self.assignment.cluster.topic_name(message.topic);
                halt!(
                    "a record of {bytes} bytes no longer fits in {name}: raise the topic's max.message.bytes again"
                );
            }
        }
        Ok(())
    }

    /// Tells the metrics and `demo` where the partition stands.
    pub fn report(&self) {
        let partition = self.partition;
        self.reader.report_lag(&Offsets::from([(partition, self.next_offset)]));
        for figures in &self.weigher.figures() {
            self.assignment.cluster.emit(Event::Graph { partition, figures });
        }
        let unsettled = &mut lock(&self.assignment.daemon.progress).unsettled_partitions;
        if self.weigher.is_settled() {
            unsettled.remove(&partition)
        } else {
            unsettled.insert(partition)
        };
    }
}
