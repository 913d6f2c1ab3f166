//! The daemon, and the commands that talk to its topics: the only module that knows Kafka.
//!
//! Kafka holds all durable state. Each role plans a batch, writes its outputs and its input offsets
//! in one transaction, and only then changes what it holds. After any error it throws away what it
//! holds and starts again from what is committed. `docs/delivery.md` has the argument in full.

mod candidates;
mod client;
mod dead;
mod demo;
mod failpoint;
mod group;
mod models;
mod score;
mod send;
mod snapshot;
mod stop;
mod topics;
mod weigh;
mod withdraw;

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::Result;
use bitextd_core::weigh::WeighRules;

use crate::formats::read::domains::open_scorer;
use crate::formats::read::test_sets;
use crate::telemetry::{Event, Role};
pub use candidates::Ban;
pub use client::Cluster;
use client::is_halt;
pub use demo::{Demo, Outcome, sample};
pub use models::Versions;
pub use score::Start;
pub use send::Sender;
pub use snapshot::{Revision, Snapshot};
use topics::Layout;
pub use withdraw::{Withdrawals, bans_of};

/// How long a stopping daemon may take beyond its last transaction's timeout.
const GRACE: Duration = Duration::from_secs(5);

/// What the threads of a daemon share.
struct Shared {
    settings: crate::settings::Settings,
    cluster: Cluster,
    start: Option<Start>,
    progress: Mutex<Progress>,
    /// The first error that an operator has to mend.
    failure: Mutex<Option<anyhow::Error>>,
}

/// What this process has committed. It tells `demo` when its input is through.
#[derive(Default)]
struct Progress {
    records: u64,
    candidates: u64,
    published: u64,
    /// How often a worker has had to start afresh.
    restarts: u64,
    /// The partitions whose weights are still to be revised.
    unsettled: BTreeSet<i32>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Shared {
    /// Runs `job` on a thread of its own. Its error or its panic stops the daemon.
    fn spawn(
        self: &Arc<Self>,
        name: String,
        job: impl FnOnce() -> Result<()> + Send + 'static,
    ) -> JoinHandle<()> {
        let shared = self.clone();
        let thread = thread::Builder::new().name(name.clone()).spawn(move || {
            let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(job))
                .unwrap_or_else(|_| Err(anyhow::anyhow!("the thread {name} panicked, which is a bug")));
            if let Err(error) = result {
                lock(&shared.failure).get_or_insert(error);
                shared.cluster.stop.raise();
            }
        });
        thread.expect("the system can start a thread")
    }

    /// Creates and checks the topics, waiting for the broker as long as it takes.
    fn layout(&self) -> Result<Option<Layout>> {
        while !self.cluster.stop.is_raised() {
            match Layout::prepare(&self.cluster, self.settings.limits.record_bytes) {
                Ok(layout) => return Ok(Some(layout)),
                Err(error) if is_halt(&error) => return Err(error),
                Err(_) if self.cluster.stop.is_raised() => {}
                Err(error) => self.cluster.emit(Event::ClientError { error: &format!("{error:#}") }),
            }
            self.cluster.stop.sleep(Duration::from_secs(1));
        }
        Ok(None)
    }
}

/// A running daemon.
pub struct Daemon {
    shared: Arc<Shared>,
    thread: JoinHandle<()>,
}

impl Daemon {
    /// Returns at once. SIGTERM and SIGINT stop the daemon from here on.
    pub fn start(
        settings: crate::settings::Settings,
        cluster: Cluster,
        roles: &[Role],
        start: Option<Start>,
    ) -> Result<Daemon> {
        cluster.stop.raise_on_signal()?;
        let scoring = roles.contains(&Role::Score).then(|| {
            score::Pool::new(open_scorer(settings.scoring())?, &settings, cluster.telemetry.clone())
        });
        let rules = roles.contains(&Role::Weigh).then(|| {
            let test_sets = test_sets::load(&settings.filter.test_sets)?;
            anyhow::Ok(WeighRules::new(&settings.graph, &settings.dedupe, test_sets))
        });
        let (scoring, rules) = (scoring.transpose()?, rules.transpose()?);
        cluster.emit(Event::Started { brokers: cluster.brokers(), prefix: &settings.topics.prefix });

        let (progress, failure) = Default::default();
        let shared = Arc::new(Shared { settings, cluster, start, progress, failure });
        let daemon = shared.clone();
        let thread = shared.spawn("daemon".into(), move || {
            let Some(layout) = daemon.layout()? else { return Ok(()) };
            let works = [scoring.map(group::Work::Score), rules.map(group::Work::Weigh)];
            let members = works.into_iter().flatten().map(|work| group::join(&daemon, &layout, work));
            for member in members.collect::<Vec<_>>() {
                let _reported_by_spawn = member.join();
            }
            Ok(())
        });
        Ok(Daemon { shared, thread })
    }

    /// Waits for a signal or a failure, and then for the open transactions.
    pub fn wait(self) -> Result<()> {
        let cluster = &self.shared.cluster;
        while !cluster.stop.is_raised() {
            cluster.stop.sleep(Duration::from_secs(3600));
        }
        cluster.emit(Event::Stopping);
        // With the broker gone a client may hang for long. Leaving it is as safe as a crash.
        let deadline = Instant::now() + cluster.transaction_timeout() + GRACE;
        while !self.thread.is_finished() && Instant::now() < deadline {
            thread::sleep(Duration::from_millis(10));
        }
        cluster.emit(Event::Stopped);
        lock(&self.shared.failure).take().map_or(Ok(()), Err)
    }
}
