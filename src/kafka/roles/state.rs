//! What the threads of a daemon share.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, OnceLock};
use std::thread;
use std::thread::JoinHandle;

use anyhow::{Result, anyhow};

use crate::kafka::acceptance::Acceptance;
use crate::kafka::client::Cluster;
use crate::kafka::lock::lock;
use crate::kafka::topics::facts::TopicFacts;
use crate::settings::Settings;

pub struct DaemonState {
    pub settings: Settings,
    pub cluster: Cluster,
    pub overrides: Overrides,
    /// Whether this process runs the pair role, and so needs its topics.
    pub takes_pages: bool,
    /// The topics as they were found before the roles started. The embedded broker's have no facts.
    pub topic_facts: OnceLock<TopicFacts>,
    pub progress: Mutex<Progress>,
    /// The first error that an operator has to mend.
    pub failure: Mutex<Option<anyhow::Error>>,
}

/// What the operator has said to do where the daemon would otherwise stop.
#[derive(Default)]
pub struct Overrides {
    /// Where to read input whose offsets are lost.
    pub start: Option<StartPosition>,
    pub accepted: Vec<Acceptance>,
    /// The process takes every partition and joins no group, since the broker is its own.
    pub works_alone: bool,
}

impl Overrides {
    pub fn accepts(&self, change: Acceptance) -> bool {
        self.accepted.contains(&change)
    }
}

/// Where to read an input partition whose offset is lost.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum StartPosition {
    Earliest,
    Latest,
}

/// What this process has committed. It tells `demo` when its input is through.
#[derive(Default)]
pub struct Progress {
    pub scored_records: u64,
    pub written_candidates: u64,
    pub published_pairs: u64,
    /// How often a worker has had to start afresh.
    pub restarts: u64,
    /// The partitions whose weights are still to be revised.
    pub unsettled_partitions: BTreeSet<i32>,
    /// The pages that are held, unpaired or dead.
    pub pages_taken: u64,
    /// The records that the pair role has written to `raw`.
    pub page_pairs: u64,
    /// The partitions with a site whose doubtful pairs are still to be decided.
    pub undecided_partitions: BTreeSet<i32>,
}

impl DaemonState {
    pub fn topic_facts(&self) -> TopicFacts {
        self.topic_facts.get().cloned().unwrap_or_default()
    }

    /// Runs `job` on a thread of its own. Its error or its panic stops the daemon.
    pub fn spawn(
        self: &Arc<Self>,
        name: String,
        job: impl FnOnce() -> Result<()> + Send + 'static,
    ) -> JoinHandle<()> {
        let state = self.clone();
        let thread = thread::Builder::new().name(name.clone()).spawn(move || {
            let result = catch_unwind(AssertUnwindSafe(job))
                .unwrap_or_else(|_| Err(anyhow!("the thread {name} panicked, which is a bug")));
            if let Err(error) = result {
                lock(&state.failure).get_or_insert(error);
                state.cluster.stop.raise();
            }
        });
        thread.expect("the system can start a thread")
    }
}
