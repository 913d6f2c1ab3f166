//! Keeps two processes with different settings from sharing a role, where a pair's verdict would depend
//! on its partition. The one that started later stops.

use std::time::{Duration, Instant};

use anyhow::Result;
use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::groups::GroupInfo;

use super::role_settings::RoleSettings;
use crate::kafka::acceptance::Acceptance;
use crate::kafka::client::{ATTEMPT_TIMEOUT, ClientListener};
use crate::kafka::halt::halt;
use crate::kafka::roles::state::DaemonState;
use crate::telemetry::{Event, Role};

const PAUSE_BETWEEN_LOOKS: Duration = Duration::from_secs(1);

/// Returns once no earlier process with other settings is in the groups of these roles, and halts if one
/// stays. A process that was killed seems to be there until its session times out.
pub fn wait_for_agreement(
    daemon: &DaemonState,
    client: &BaseConsumer<ClientListener>,
    roles: &[(Role, RoleSettings)],
) -> Result<()> {
    let cluster = &daemon.cluster;
    let session_timeout = cluster.config().get("session.timeout.ms").and_then(|time| time.parse().ok());
    let deadline = Instant::now() + Duration::from_millis(session_timeout.unwrap_or(0)) + ATTEMPT_TIMEOUT;
    let mut has_warned = false;
    while !cluster.stop.is_raised()
        && let Some(disagreement) = find_disagreement(daemon, client, roles)
    {
        if !std::mem::replace(&mut has_warned, true) {
            cluster.emit(Event::Misconfigured { advice: &disagreement });
        }
        if daemon.overrides.accepts(Acceptance::OtherSettings) {
            break;
        }
        if Instant::now() > deadline {
            halt!(
                "{disagreement}. Give both the same settings. To change them, stop the old processes first, or \
                 start the new ones with `--accept {}`",
                Acceptance::OtherSettings
            );
        }
        cluster.stop.sleep(PAUSE_BETWEEN_LOOKS);
    }
    Ok(())
}

/// A group that cannot be listed now, as while a broker is down, is looked at again by the watch.
fn find_disagreement(
    daemon: &DaemonState,
    client: &BaseConsumer<ClientListener>,
    roles: &[(Role, RoleSettings)],
) -> Option<String> {
    for (role, ours) in roles {
        let group = daemon.cluster.group_id(*role);
        // librdkafka's newer request, DescribeConsumerGroups, aborts the process if the group's coordinator
        // is found just after the request has timed out.
        let Ok(listed) = client.fetch_group_list(Some(&group), ATTEMPT_TIMEOUT) else { continue };
        for member in listed.groups().iter().flat_map(GroupInfo::members) {
            let Some(theirs) = RoleSettings::from_client_id(member.client_id()) else { continue };
            let differences = ours.differences(&theirs);
            if theirs.started <= ours.started && !differences.is_empty() {
                return Some(format!(
                    "a process at {} is in the group {group} with other settings, so verdicts would depend on the \
                     partition: {}",
                    member.client_host().trim_start_matches('/'),
                    differences.join("; ")
                ));
            }
        }
    }
    None
}
