//! Looks again and again at the topics and the groups, since a client notices few changes by itself.

use std::time::Duration;

use anyhow::Result;

use super::peers::wait_for_agreement;
use super::role_settings::RoleSettings;
use crate::kafka::halt::is_halt;
use crate::kafka::roles::state::DaemonState;
use crate::kafka::topics::facts::{TopicInspector, WATCHED_TOPICS, check_unchanged};
use crate::telemetry::Role;

const WATCH_INTERVAL: Duration = Duration::from_secs(10);

/// Returns an error only to halt the daemon. The roles report a broker that cannot be reached.
pub fn watch_until_stopped(
    daemon: &DaemonState,
    inspector: &TopicInspector,
    roles: &[(Role, RoleSettings)],
) -> Result<()> {
    let cluster = &daemon.cluster;
    loop {
        cluster.stop.sleep(WATCH_INTERVAL);
        if cluster.stop.is_raised() {
            return Ok(());
        }
        match inspector.facts(&WATCHED_TOPICS) {
            Ok(facts) => check_unchanged(cluster, &daemon.topic_facts(), &facts)?,
            Err(error) if is_halt(&error) => return Err(error),
            Err(_) => continue,
        }
        // Two processes that start together do not see each other at first.
        wait_for_agreement(daemon, inspector.client(), roles)?;
    }
}
