//! The weigh role for one partition: `candidates` in; `scored`, `rejected`, `weights`, `models` and
//! the journal out. Whoever holds the partition's transactional id is the journal's only writer.

mod restore;
mod solver;
mod tutor;

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use anyhow::Result;
use bitextd_core::language::LangPair;
use bitextd_core::record::{Fault, Invalid, Verdict};
use bitextd_core::score::Candidate;
use bitextd_core::weigh::{Plan, WeighRules, Weigher, Withdrawal};
use rdkafka::Message as _;
use rdkafka::consumer::ConsumerGroupMetadata;

use super::candidates::{self, Ban, Command, Record, Unreadable, output_bytes};
use super::client::{Message, Offsets, Reader, Scanner, Transactor, halt};
use super::group::Shift;
use super::topics::Topic;
use super::withdraw::{IDS_IN_A_COMMAND, search};
use super::{dead, failpoint, lock};
use crate::telemetry::{BatchMetrics, Event, Role};
pub use restore::read_journal;
use solver::Solver;
use tutor::Tutor;

/// Of JSON. A batch is closed when it has this much.
const BATCH_BYTES: usize = 8 << 20;
const REVISIONS_IN_A_TRANSACTION: usize = 20_000;
const IDLE_POLL: Duration = Duration::from_millis(250);
const BUSY_POLL: Duration = Duration::from_millis(20);
/// The records of one transaction come in a burst. A gap this long ends it.
const BURST_GAP: Duration = Duration::from_millis(2);
/// The input counts as idle after this long.
const IDLE_AFTER: Duration = Duration::from_secs(1);

/// A run of `candidates`, up to the next command.
#[derive(Default)]
struct Batch {
    candidates: Vec<Candidate>,
    /// For each candidate, the timestamp of its input record.
    entered: Vec<Option<i64>>,
    /// Dead letters for records that bitextd did not write.
    letters: Vec<Message>,
    tally: BatchMetrics,
    next_offset: Option<i64>,
    /// With its offset. It is a step of its own, after the batch.
    command: Option<(Command, i64)>,
}

struct Worker<'a> {
    shift: &'a Shift,
    partition: i32,
    reader: Reader,
    group: Arc<ConsumerGroupMetadata>,
    transactor: Transactor,
    weigher: Weigher,
    tutor: Tutor<'a>,
    next_offset: i64,
    last_commit: Instant,
}

/// Returns when it is stopped.
pub fn work(shift: &Shift, rules: &WeighRules) -> Result<()> {
    let (cluster, partition) = (&shift.cluster, shift.partitions[0]);
    let transactor = Transactor::take(cluster, &shift.layout, Role::Weigh, &format!("weigh-{partition}"))?;
    let mut weigher = Weigher::new(rules.clone());
    let restored = restore::restore(shift, partition, &mut weigher)?;
    let tutor = Tutor::restore(shift, &weigher, restored.unsaved)?;
    let reader = Reader::new(cluster, Role::Weigh)?;
    reader.seek(&[(partition, restored.next_offset)].into())?;
    let group = reader.outside_generations()?;
    let (next_offset, last_commit) = (restored.next_offset, Instant::now());
    let mut worker =
        Worker { shift, partition, reader, group, transactor, weigher, tutor, next_offset, last_commit };
    if let Some(first_entry) = restored.to_write {
        worker.commit(
            worker.weigher.plan(&mut [], next_offset),
            vec![first_entry],
            BatchMetrics::default(),
        )?;
    }
    let pairs = worker.weigher.figures().iter().map(|figures| figures.pairs as usize).sum();
    worker.report();
    cluster.emit(Event::Restored { partition, pairs });
    shift.ready.store(true, Ordering::Relaxed);
    worker.run()
}

impl Worker<'_> {
    fn run(&mut self) -> Result<()> {
        let (mut solver, mut revising) = (Solver::new(&self.shift.cluster), false);
        let (mut last_input, mut last_report) = (Instant::now(), Instant::now());
        while !self.shift.cluster.stop.is_raised() {
            let wait = match (revising, self.weigher.is_settled()) {
                (true, _) => Duration::ZERO,
                (false, false) => BUSY_POLL,
                (false, true) => IDLE_POLL,
            };
            let mut batch = self.read(wait)?;
            let command = batch.command.take();
            if batch.next_offset.is_some() || command.is_some() {
                self.publish(batch)?;
                command.map_or(Ok(()), |(command, offset)| self.obey(command, offset))?;
                last_input = Instant::now();
            }
            if let Some(langs) = self.tutor.due() {
                self.publish_version(langs, self.next_offset, None)?;
            }
            let solved = solver.step(&mut self.weigher, last_input.elapsed() >= IDLE_AFTER)?;
            let revisions = self.weigher.plan_revisions(REVISIONS_IN_A_TRANSACTION);
            let revised = std::mem::replace(&mut revising, revisions.is_some());
            if let Some(plan) = revisions {
                self.commit(plan, Vec::new(), BatchMetrics::default())?;
                failpoint::reach(Role::Weigh, "revised");
            }
            if solved || revised || last_report.elapsed() >= IDLE_AFTER {
                last_report = Instant::now();
                if last_input.elapsed() >= IDLE_AFTER {
                    self.pass_markers()?;
                }
                self.report();
                self.transactor.serve();
            }
        }
        Ok(())
    }

    fn read(&self, mut wait: Duration) -> Result<Batch> {
        let due = self.last_commit + self.shift.daemon.settings.daemon.commit_interval();
        let (mut batch, mut bytes, mut closes) = (Batch::default(), 0, None);
        while bytes < BATCH_BYTES
            && let Some(message) = self.reader.poll(wait)?
        {
            let (value, offset) = (message.payload().unwrap_or_default(), message.offset());
            let origin = || format!("{}/{}/{offset}", message.topic(), self.partition);
            match candidates::decode(value) {
                Ok(Record::Command(command)) => {
                    batch.command = Some((command, offset));
                    break;
                }
                Ok(Record::Pairs { entered, candidates }) => {
                    bytes += candidates.iter().map(|one| output_bytes(&one.pair, usize::MAX)).sum::<usize>();
                    batch.candidates.extend(candidates);
                    batch.entered.resize(batch.candidates.len(), entered);
                }
                Err(Unreadable::Newer(version)) => halt!(
                    "the record at {} has format version {version}, from a newer release: upgrade the weigh role first",
                    origin()
                ),
                Err(Unreadable::Foreign) => {
                    let error = "this is no record of the score role; input belongs on the raw topic";
                    let invalid = Invalid::new(origin(), Fault::InternalError, error);
                    batch.letters.push(dead::letter(&invalid, &invalid.doc, value, &self.shift.layout));
                    batch.tally.invalid(&invalid);
                    bytes += value.len() + 1000;
                }
            }
            batch.next_offset = Some(offset + 1);
            let now = Instant::now();
            // A steady flow has no gap, and must not hold the batch open until it is full.
            if now > *closes.get_or_insert(now.max(due) + 5 * BUSY_POLL) {
                break;
            }
            wait = due.saturating_duration_since(now).max(BURST_GAP);
        }
        Ok(batch)
    }

    fn publish(&mut self, batch: Batch) -> Result<()> {
        let Batch { mut candidates, entered, letters: mut messages, mut tally, next_offset, .. } = batch;
        let Some(next_offset) = next_offset else { return Ok(()) };
        let started = Instant::now();
        let plan = self.weigher.plan(&mut candidates, next_offset);
        self.shift.cluster.emit(Event::Weighed { took: started.elapsed() });
        let started = Instant::now();
        self.tutor.teach(&candidates, self.next_offset, &self.weigher, &mut tally)?;
        self.shift.cluster.emit(Event::Taught { took: started.elapsed() });
        let mut json = Vec::new();
        for (Candidate { pair, .. }, entered) in candidates.iter().zip(entered) {
            let topic = if pair.verdict == Verdict::Keep { Topic::Scored } else { Topic::Rejected };
            json.clear();
            serde_json::to_writer(&mut json, pair)?;
            messages.push(Message::new(topic, pair.id.to_string(), json.clone()));
            tally.pair(pair, entered);
        }
        self.commit(plan, messages, tally)?;
        lock(&self.shift.daemon.progress).published += candidates.len() as u64;
        Ok(())
    }

    /// The head moves to `covers` with it.
    fn publish_version(&mut self, langs: LangPair, covers: i64, back_to: Option<u32>) -> Result<()> {
        let (published, messages) = self.tutor.publish(&self.reader, langs, covers, back_to)?;
        self.commit(self.weigher.plan(&mut [], covers), messages, BatchMetrics::default())?;
        self.shift.cluster.emit(published);
        failpoint::reach(Role::Weigh, "version-committed");
        Ok(())
    }

    /// Every step of a command can be repeated, so the head passes it only with the last one.
    fn obey(&mut self, command: Command, offset: i64) -> Result<()> {
        let withdrawal = match command {
            Command::Rollback(version) if self.tutor.roll_back(version)? => {
                return self.publish_version(version.langs, offset + 1, Some(version.number));
            }
            Command::Rollback(version) => {
                let advice = &format!("a rollback to {version} was skipped: that version is gone");
                self.shift.cluster.emit(Event::Misconfigured { advice });
                return self.commit(
                    self.weigher.plan(&mut [], offset + 1),
                    Vec::new(),
                    BatchMetrics::default(),
                );
            }
            Command::Published { langs, ids } => Withdrawal::Published { langs, ids },
            Command::Ban { ban, searched } => {
                self.withdraw_unsearched(&ban, &searched, offset)?;
                ban.withdrawal()
            }
        };
        while self.next_offset <= offset && !self.shift.cluster.stop.is_raised() {
            let plan = self.weigher.plan_withdrawal(&withdrawal, offset, REVISIONS_IN_A_TRANSACTION);
            self.commit(plan, Vec::new(), BatchMetrics::default())?;
        }
        Ok(())
    }

    /// A pair may have been published after `withdraw` searched `scored`, and have retired since.
    fn withdraw_unsearched(&mut self, ban: &Ban, searched: &[i64], offset: i64) -> Result<()> {
        let held: Vec<_> = self.weigher.figures().iter().map(|figures| figures.langs).collect();
        if held.is_empty() {
            return Ok(());
        }
        let scanner = Scanner::new(&self.shift.cluster, Role::Weigh)?;
        let found = search(&scanner, std::slice::from_ref(ban), searched, &scanner.ends(Topic::Scored)?)?;
        for (langs, ids) in found.iter().filter(|(langs, _)| held.contains(langs)) {
            for ids in ids.chunks(IDS_IN_A_COMMAND) {
                let published = Withdrawal::Published { langs: *langs, ids: ids.to_vec() };
                let plan = self.weigher.plan_withdrawal(&published, offset - 1, usize::MAX);
                assert_eq!(plan.next_offset, offset, "this step leaves the head at the command");
                self.commit(plan, Vec::new(), BatchMetrics::default())?;
            }
        }
        Ok(())
    }

    /// Once retention has removed the last marker, a head before it would look like lost input.
    fn pass_markers(&mut self) -> Result<()> {
        match self.reader.positions()?.get(&self.partition) {
            Some(&next) if next > self.next_offset && !self.shift.cluster.stop.is_raised() => {
                self.commit(self.weigher.plan(&mut [], next), Vec::new(), BatchMetrics::default())
            }
            _ => Ok(()),
        }
    }

    fn commit(&mut self, plan: Plan, mut messages: Vec<Message>, mut tally: BatchMetrics) -> Result<()> {
        let (cluster, partition) = (&self.shift.cluster, Some(self.partition));
        for run in plan.revisions.chunk_by(|a, b| (a.langs, a.withdrawn) == (b.langs, b.withdrawn)) {
            let count = if run[0].withdrawn { BatchMetrics::withdrawn } else { BatchMetrics::revised };
            count(&mut tally, run[0].langs, run.len());
        }
        for revision in &plan.revisions {
            messages.push(Message::new(
                Topic::Weights,
                revision.id.to_string(),
                serde_json::to_vec(revision)?,
            ));
        }
        let entry = |(key, value)| Message {
            topic: Topic::Journal,
            partition,
            key: Some(key),
            value,
            headers: Vec::new(),
        };
        messages.extend(self.tutor.journal_entry());
        messages.extend(plan.journal().map(entry));
        if let Some(large) =
            messages.iter().find(|message| message.bytes() > self.shift.layout.room(message.topic))
        {
            let (name, bytes) = (cluster.name(large.topic), large.bytes());
            halt!(
                "a record of {bytes} bytes no longer fits in {name}: raise the topic's max.message.bytes again"
            );
        }
        let offsets = self.reader.list(&[(self.partition, plan.next_offset)].into(), "")?;
        self.last_commit = Instant::now();
        let took = self.transactor.commit(&messages, Some((&offsets, &self.group)))?;
        cluster.telemetry.committed(Role::Weigh, tally, took);

        let started = Instant::now();
        self.next_offset = plan.next_offset;
        self.weigher.apply(plan);
        cluster.emit(Event::Weighed { took: started.elapsed() });
        self.report();
        Ok(())
    }

    fn report(&self) {
        let partition = self.partition;
        self.reader.report(&Offsets::from([(partition, self.next_offset)]));
        for figures in &self.weigher.figures() {
            self.shift.cluster.emit(Event::Graph { partition, figures });
        }
        let unsettled = &mut lock(&self.shift.daemon.progress).unsettled;
        if self.weigher.is_settled() {
            unsettled.remove(&partition)
        } else {
            unsettled.insert(partition)
        };
    }
}
