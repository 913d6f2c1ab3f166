//! A role's membership in its consumer group, and the workers for the partitions that it is given.
//!
//! The member fetches nothing and is always polled, so no restore, solve or long document gets it
//! evicted. A revoked partition's worker has finished its transaction before the member rejoins.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result};
use bitextd_core::weigh::WeighRules;
use rdkafka::config::RDKafkaLogLevel;
use rdkafka::consumer::{BaseConsumer, Consumer, ConsumerContext, ConsumerGroupMetadata};
use rdkafka::error::KafkaError;
use rdkafka::types::RDKafkaRespErr;
use rdkafka::{ClientContext, TopicPartitionList};

use super::client::{ATTEMPT, Cluster, Context, halt, is_halt, sorted};
use super::stop::Stop;
use super::topics::{Layout, REPARTITIONED, Topic};
use super::{Shared, lock, score, weigh};
use crate::telemetry::{Event, Role};

const FIRST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(8);

#[derive(Clone)]
pub enum Work {
    Score(Arc<score::Pool>),
    Weigh(WeighRules),
}

impl Work {
    fn role(&self) -> Role {
        match self {
            Work::Score(_) => Role::Score,
            Work::Weigh(_) => Role::Weigh,
        }
    }
}

/// What a worker is given.
pub struct Shift {
    pub daemon: Arc<Shared>,
    /// Its stop is raised when the partitions are revoked.
    pub cluster: Cluster,
    pub layout: Layout,
    /// In order, and never empty.
    pub partitions: Vec<i32>,
    /// Of the assignment. The broker refuses offsets that come with an older generation.
    pub generation: Arc<ConsumerGroupMetadata>,
    /// The worker sets this once it knows where to go on.
    pub ready: Arc<AtomicBool>,
}

impl Shift {
    /// Starts the work afresh after every error, until it is stopped or needs the operator.
    fn see_through(mut self, work: &Work) -> Result<()> {
        let (stop, mut pause) = (self.cluster.stop.clone(), FIRST_PAUSE);
        let known = self.layout.partitions(Topic::input_of(work.role()));
        let mut layout_is_stale = self.partitions.iter().any(|partition| *partition >= known);
        while !stop.is_raised() {
            let started = Instant::now();
            let refreshed = if layout_is_stale { self.refresh_layout() } else { Ok(()) };
            let result = refreshed.and_then(|()| match work {
                Work::Score(pool) => score::work(&self, pool),
                Work::Weigh(rules) => weigh::work(&self, rules),
            });
            self.ready.store(false, Ordering::Relaxed);
            match result {
                Err(error) if is_halt(&error) => return Err(error),
                Err(error) if !stop.is_raised() => {
                    self.cluster.emit(Event::Fenced { role: work.role(), error: &format!("{error:#}") });
                    lock(&self.daemon.progress).restarts += 1;
                }
                _ => break,
            }
            pause = if started.elapsed() > LONGEST_PAUSE { FIRST_PAUSE } else { pause };
            // The pause also lets a zombie hear of its eviction before it takes the id back.
            stop.sleep(pause);
            (pause, layout_is_stale) = (LONGEST_PAUSE.min(2 * pause), true);
        }
        Ok(())
    }

    fn refresh_layout(&mut self) -> Result<()> {
        let layout = Layout::prepare(&self.cluster, self.daemon.settings.limits.record_bytes)?;
        let [before, now] = [&self.layout, &layout].map(|layout| layout.partitions(Topic::Candidates));
        if before != now {
            let name = self.cluster.name(Topic::Candidates);
            halt!("{name} had {before} partitions and now has {now}. {REPARTITIONED}");
        }
        self.layout = layout;
        Ok(())
    }
}

struct Worker {
    partitions: Vec<i32>,
    stop: Stop,
    ready: Arc<AtomicBool>,
    thread: JoinHandle<()>,
}

struct Member {
    context: Context,
    daemon: Arc<Shared>,
    layout: Layout,
    work: Work,
    joined: AtomicBool,
    workers: Mutex<Vec<Worker>>,
}

impl Member {
    fn start(&self, consumer: &BaseConsumer<Self>, partitions: &[i32]) {
        let role = self.work.role();
        if partitions.is_empty() || self.daemon.cluster.stop.is_raised() {
            return;
        }
        self.daemon.cluster.emit(Event::Assigned { role, partitions });
        for partitions in partitions.chunks(if role == Role::Score { partitions.len() } else { 1 }) {
            let (stop, ready) = (Stop::default(), Arc::<AtomicBool>::default());
            let mut cluster = self.daemon.cluster.clone();
            cluster.stop = stop.clone();
            let shift = Shift {
                daemon: self.daemon.clone(),
                cluster,
                layout: self.layout.clone(),
                partitions: partitions.to_vec(),
                generation: Arc::new(consumer.group_metadata().expect("a member has a group")),
                ready: ready.clone(),
            };
            let (name, work) = (format!("{}-{}", role.code(), partitions[0]), self.work.clone());
            let thread = self.daemon.spawn(name, move || shift.see_through(&work));
            lock(&self.workers).push(Worker { partitions: partitions.to_vec(), stop, ready, thread });
        }
    }

    fn finish(&self, revoked: impl Fn(&i32) -> bool) {
        let leaving: Vec<_> =
            lock(&self.workers).extract_if(.., |worker| worker.partitions.iter().any(&revoked)).collect();
        leaving.iter().for_each(|worker| worker.stop.raise());
        let mut partitions = Vec::new();
        for worker in leaving {
            let _reported_by_spawn = worker.thread.join();
            partitions.extend(worker.partitions);
        }
        if !partitions.is_empty() {
            self.daemon.cluster.emit(Event::Revoked { role: self.work.role(), partitions: &partitions });
        }
    }

    fn is_ready(&self) -> bool {
        self.joined.load(Ordering::Relaxed)
            && lock(&self.workers).iter().all(|worker| worker.ready.load(Ordering::Relaxed))
    }
}

impl ClientContext for Member {
    fn log(&self, level: RDKafkaLogLevel, facility: &str, line: &str) {
        self.context.log(level, facility, line);
    }

    fn error(&self, error: KafkaError, reason: &str) {
        self.context.error(error, reason);
    }
}

impl ConsumerContext for Member {
    fn rebalance(
        &self,
        consumer: &BaseConsumer<Self>,
        change: RDKafkaRespErr,
        list: &mut TopicPartitionList,
    ) {
        let mut partitions: Vec<_> = list.elements().iter().map(|entry| entry.partition()).collect();
        partitions.sort_unstable();
        let assigned = change == RDKafkaRespErr::RD_KAFKA_RESP_ERR__ASSIGN_PARTITIONS;
        let eager = self.work.role() == Role::Score;
        if assigned {
            self.start(consumer, &partitions);
        } else {
            self.joined.fetch_and(!eager && !consumer.assignment_lost(), Ordering::Relaxed);
            self.finish(|partition| eager || partitions.contains(partition));
        }
        self.joined.fetch_or(assigned, Ordering::Relaxed);
        // librdkafka waits for this answer. The list is empty because the workers do the fetching.
        let nothing = TopicPartitionList::new();
        let answer = match (eager, assigned) {
            (true, true) => consumer.assign(&nothing),
            (true, false) => consumer.unassign(),
            (false, true) => consumer.incremental_assign(&nothing),
            (false, false) => consumer.incremental_unassign(&nothing),
        };
        if let Err(error) = answer {
            self.daemon.cluster.emit(Event::ClientError { error: &error.to_string() });
        }
    }
}

/// Does the work of one role, on threads of its own, until the daemon stops.
pub fn join(daemon: &Arc<Shared>, layout: &Layout, work: Work) -> JoinHandle<()> {
    let (role, cluster) = (work.role(), daemon.cluster.clone());
    let (joined, workers) = Default::default();
    let member = Member {
        context: cluster.context(),
        daemon: daemon.clone(),
        layout: layout.clone(),
        work,
        joined,
        workers,
    };
    daemon.spawn(format!("{}-member", role.code()), move || {
        // Scoring holds no state and wants a new generation to mean a new assignment. Weighing
        // holds a graph, which should stay where it is.
        let strategy = if role == Role::Score { "range" } else { "cooperative-sticky" };
        let mut config = cluster.config();
        config.set("group.id", cluster.group(role)).set("partition.assignment.strategy", strategy);
        let consumer: BaseConsumer<Member> = cluster.create(&config, member)?;
        consumer.subscribe(&[&cluster.name(Topic::input_of(role))]).map_err(sorted)?;
        let result = attend(&cluster, &consumer, role);
        consumer.context().finish(|_| true);
        leave(consumer);
        result.with_context(|| format!("cannot stay in the group {}", cluster.group(role)))
    })
}

fn attend(cluster: &Cluster, consumer: &BaseConsumer<Member>, role: Role) -> Result<()> {
    let (input, mut last_seen) = (cluster.name(Topic::input_of(role)), Instant::now());
    while !cluster.stop.is_raised() {
        // Behind a proxy a dead broker only drops connections, which librdkafka takes for routine.
        if consumer.context().joined.load(Ordering::Relaxed) {
            last_seen = Instant::now();
        } else if last_seen.elapsed() > ATTEMPT {
            if let Err(error) = consumer.fetch_metadata(Some(&input), ATTEMPT) {
                cluster.emit(Event::Unreachable { brokers: cluster.brokers(), error: &error.to_string() });
            }
            last_seen = Instant::now();
        }
        let was_ready = consumer.context().is_ready();
        match consumer.poll(Duration::from_millis(if was_ready { 250 } else { 50 })) {
            Some(Err(error @ KafkaError::MessageConsumptionFatal(_))) => return Err(sorted(error)),
            // The context has logged the others.
            Some(Err(error)) => Some(sorted(error)).filter(is_halt).map_or(Ok(()), Err)?,
            _ => {}
        }
        cluster.emit(Event::Ready { role, ready: consumer.context().is_ready() });
    }
    Ok(())
}

/// Leaving spares the others the session timeout, but is not worth waiting for a dead broker.
fn leave(consumer: BaseConsumer<Member>) {
    let deadline = Instant::now() + ATTEMPT;
    if consumer.close_queue().is_ok() {
        while !consumer.closed() && Instant::now() < deadline {
            consumer.poll(Duration::from_millis(10));
        }
    }
    std::mem::forget(consumer);
}
