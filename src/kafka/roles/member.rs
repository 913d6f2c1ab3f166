//! Starts and stops a role's workers as its consumer group gives and takes partitions.
//!
//! A revoked partition's worker has finished its transaction before the member rejoins.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

use rdkafka::config::RDKafkaLogLevel;
use rdkafka::consumer::{BaseConsumer, Consumer, ConsumerContext};
use rdkafka::error::KafkaError;
use rdkafka::types::RDKafkaRespErr;
use rdkafka::{ClientContext, TopicPartitionList};

use super::assignment::Assignment;
use super::retry::run_with_retry;
use super::role::{PipelineRole, Rebalancing};
use super::state::DaemonState;
use crate::kafka::client::{ClientListener, TopicLayout, input_topic};
use crate::kafka::lock::lock;
use crate::kafka::stop::StopFlag;
use crate::telemetry::Event;

struct WorkerHandle {
    partitions: Vec<i32>,
    stop: StopFlag,
    ready: Arc<AtomicBool>,
    thread: JoinHandle<()>,
}

/// The callbacks of the consumer that holds this process's place in a group.
pub struct GroupMember {
    listener: ClientListener,
    daemon: Arc<DaemonState>,
    layout: TopicLayout,
    role: Arc<dyn PipelineRole>,
    joined: AtomicBool,
    workers: Mutex<Vec<WorkerHandle>>,
}

impl GroupMember {
    pub fn new(daemon: Arc<DaemonState>, layout: TopicLayout, role: Arc<dyn PipelineRole>) -> Self {
        let listener = daemon.cluster.listener();
        GroupMember {
            listener,
            daemon,
            layout,
            role,
            joined: AtomicBool::new(false),
            workers: Mutex::default(),
        }
    }

    pub fn has_joined(&self) -> bool {
        self.joined.load(Ordering::Relaxed)
    }

    pub fn is_ready(&self) -> bool {
        self.has_joined() && lock(&self.workers).iter().all(|worker| worker.ready.load(Ordering::Relaxed))
    }

    /// Stands in for an assignment, in a process that joins no group.
    pub fn take_all_partitions(&self, consumer: &BaseConsumer<Self>) {
        let partitions = 0..self.layout.partitions(input_topic(self.role.id()));
        self.start_workers(consumer, &Vec::from_iter(partitions));
        self.joined.store(true, Ordering::Relaxed);
    }

    fn start_workers(&self, consumer: &BaseConsumer<Self>, assigned: &[i32]) {
        if assigned.is_empty() || self.daemon.cluster.stop.is_raised() {
            return;
        }
        self.daemon.cluster.emit(Event::Assigned { role: self.role.id(), partitions: assigned });
        for partitions in assigned.chunks(self.role.partitions_per_worker(assigned.len())) {
            let stop = StopFlag::default();
            let ready = Arc::new(AtomicBool::new(false));
            let mut cluster = self.daemon.cluster.clone();
            cluster.stop = stop.clone();
            let assignment = Assignment {
                daemon: self.daemon.clone(),
                cluster,
                layout: self.layout.clone(),
                partitions: partitions.to_vec(),
                generation: Arc::new(consumer.group_metadata().expect("a member has a group")),
                ready: ready.clone(),
            };
            let thread_name = format!("{}-{}", self.role.id().code(), partitions[0]);
            let role = self.role.clone();
            let thread = self.daemon.spawn(thread_name, move || run_with_retry(&*role, assignment));
            lock(&self.workers).push(WorkerHandle { partitions: partitions.to_vec(), stop, ready, thread });
        }
    }

    /// Stops every worker that holds a revoked partition, and waits for their last transactions.
    pub fn stop_workers(&self, is_revoked: impl Fn(&i32) -> bool) {
        let leaving: Vec<_> =
            lock(&self.workers).extract_if(.., |worker| worker.partitions.iter().any(&is_revoked)).collect();
        for worker in &leaving {
            worker.stop.raise();
        }
        let mut partitions = Vec::new();
        for worker in leaving {
            let _reported_by_spawn = worker.thread.join();
            partitions.extend(worker.partitions);
        }
        if !partitions.is_empty() {
            self.daemon.cluster.emit(Event::Revoked { role: self.role.id(), partitions: &partitions });
        }
    }
}

impl AsRef<ClientListener> for GroupMember {
    fn as_ref(&self) -> &ClientListener {
        &self.listener
    }
}

impl ClientContext for GroupMember {
    fn log(&self, level: RDKafkaLogLevel, facility: &str, line: &str) {
        self.listener.log(level, facility, line);
    }

    fn error(&self, error: KafkaError, reason: &str) {
        self.listener.error(error, reason);
    }
}

impl ConsumerContext for GroupMember {
    fn rebalance(
        &self,
        consumer: &BaseConsumer<Self>,
        change: RDKafkaRespErr,
        list: &mut TopicPartitionList,
    ) {
        let mut partitions: Vec<_> = list.elements().iter().map(|entry| entry.partition()).collect();
        partitions.sort_unstable();
        let assigned = change == RDKafkaRespErr::RD_KAFKA_RESP_ERR__ASSIGN_PARTITIONS;
        let eager = self.role.rebalancing() == Rebalancing::Eager;
        if assigned {
            self.start_workers(consumer, &partitions);
        } else {
            self.joined.fetch_and(!eager && !consumer.assignment_lost(), Ordering::Relaxed);
            self.stop_workers(|partition| eager || partitions.contains(partition));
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
