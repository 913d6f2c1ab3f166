//! Starts the roles of one process, and waits for them to stop.

use std::sync::{Arc, Mutex, OnceLock};
use std::thread;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::group::join_group;
use super::guard::{RoleSettings, prepare_guarded_topics, wait_for_agreement, watch_until_stopped};
use super::open_files::raise_open_file_limit;
use super::role::PipelineRole;
use super::state::{DaemonState, Overrides};
use crate::kafka::client::{Cluster, TopicLayout};
use crate::kafka::halt::is_halt;
use crate::kafka::lock::lock;
use crate::kafka::roles::pair::{ExtractRole, PairRole};
use crate::kafka::roles::score::ScoreRole;
use crate::kafka::roles::weigh::WeighRole;
use crate::kafka::topics::facts::TopicInspector;
use crate::settings::Settings;
use crate::telemetry::{Event, Role};
use crate::usage_error::UsageError;

/// How long a stopping daemon may take beyond its last transaction's timeout.
const SHUTDOWN_GRACE: Duration = Duration::from_secs(5);

/// A running daemon.
pub struct Daemon {
    pub(in crate::kafka) state: Arc<DaemonState>,
    thread: JoinHandle<()>,
}

impl Daemon {
    /// Returns at once. SIGTERM and SIGINT stop the daemon from here on.
    pub fn start(
        settings: Settings,
        cluster: Cluster,
        roles: &[Role],
        overrides: Overrides,
    ) -> Result<Daemon> {
        cluster.stop.raise_on_signal()?;
        let pipeline = open_roles(&settings, &cluster, roles)?;
        let mut role_settings = Vec::new();
        for role in &pipeline {
            role_settings.push((role.id(), RoleSettings::new(role.id(), &settings)?));
        }
        cluster.emit(Event::Started { brokers: cluster.brokers(), topics: &settings.topics });

        let state = Arc::new(DaemonState {
            settings,
            cluster,
            overrides,
            takes_pages: roles.contains(&Role::Pair),
            topic_facts: OnceLock::new(),
            progress: Mutex::default(),
            failure: Mutex::default(),
        });
        let daemon = state.clone();
        let roles = roles.to_vec();
        let thread = state.spawn("daemon".into(), move || {
            let Some(layout) = wait_for_topics(&daemon)? else { return Ok(()) };
            raise_open_file_limit(&daemon.cluster, &layout, &roles);
            if daemon.topic_facts.get().is_some() {
                start_guard(&daemon, role_settings.clone())?;
            }
            let members: Vec<_> = (pipeline.into_iter().zip(&role_settings))
                .map(|(role, (_, settings))| join_group(&daemon, &layout, role, settings))
                .collect();
            for member in members {
                let _reported_by_spawn = member.join();
            }
            Ok(())
        });
        Ok(Daemon { state, thread })
    }

    /// Refuses the settings that `start` would refuse, and reaches no broker.
    pub fn check(settings: &Settings, cluster: &Cluster, roles: &[Role]) -> Result<()> {
        open_roles(settings, cluster, roles).map(drop)
    }

    /// Waits for a signal or a failure, and then for the open transactions.
    pub fn wait(self) -> Result<()> {
        let cluster = &self.state.cluster;
        while !cluster.stop.is_raised() {
            cluster.stop.sleep(Duration::from_secs(3600));
        }
        cluster.emit(Event::Stopping);
        // With the broker gone a client may hang for long. Leaving it is as safe as a crash.
        let deadline = Instant::now() + cluster.transaction_timeout() + SHUTDOWN_GRACE;
        while !self.thread.is_finished() && Instant::now() < deadline {
            thread::sleep(Duration::from_millis(10));
        }
        cluster.emit(Event::Stopped);
        lock(&self.state.failure).take().map_or(Ok(()), Err)
    }
}

/// Waits until the process may join its groups, and then leaves a thread to watch. Nothing waits for that
/// thread, since it holds nothing.
fn start_guard(state: &Arc<DaemonState>, role_settings: Vec<(Role, RoleSettings)>) -> Result<()> {
    let inspector = TopicInspector::new(&state.cluster)?;
    wait_for_agreement(state, inspector.client(), &role_settings)?;
    let daemon = state.clone();
    state.spawn("guard".into(), move || watch_until_stopped(&daemon, &inspector, &role_settings));
    Ok(())
}

/// Reads the files that the roles' settings name.
fn open_roles(settings: &Settings, cluster: &Cluster, roles: &[Role]) -> Result<Vec<Arc<dyn PipelineRole>>> {
    let mut pipeline: Vec<Arc<dyn PipelineRole>> = Vec::new();
    if roles.contains(&Role::Score) {
        pipeline.push(Arc::new(ScoreRole::new(settings, cluster.telemetry.clone())?));
    }
    if roles.contains(&Role::Weigh) {
        pipeline.push(Arc::new(WeighRole::new(settings)?));
    }
    if roles.contains(&Role::Pair) {
        settings.topics.check_for_pages().map_err(UsageError)?;
        pipeline.push(Arc::new(ExtractRole::new(settings)?));
        pipeline.push(Arc::new(PairRole));
    }
    Ok(pipeline)
}

/// Creates and checks the topics, waiting for the broker as long as it takes. Returns `None` if the
/// daemon is stopped first.
fn wait_for_topics(state: &DaemonState) -> Result<Option<TopicLayout>> {
    while !state.cluster.stop.is_raised() {
        match prepare_guarded_topics(state) {
            Ok(layout) => return Ok(Some(layout)),
            Err(error) if is_halt(&error) => return Err(error),
            Err(_) if state.cluster.stop.is_raised() => {}
            Err(error) => state.cluster.emit(Event::ClientError { error: &format!("{error:#}") }),
        }
        state.cluster.stop.sleep(Duration::from_secs(1));
    }
    Ok(None)
}
