//! Joins a role's consumer group, stays in it, and leaves it.
//!
//! The member fetches nothing and is always polled, so no restore, solve or long document gets it evicted.

use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result};
use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::error::KafkaError;

use super::guard::RoleSettings;
use super::member::GroupMember;
use super::role::PipelineRole;
use super::state::DaemonState;
use crate::kafka::client::{ATTEMPT_TIMEOUT, Cluster, TopicLayout, classify_error, input_topic};
use crate::kafka::halt::is_halt;
use crate::telemetry::{Event, Role};

/// Does the work of one role, on threads of its own, until the daemon stops.
pub fn join_group(
    daemon: &Arc<DaemonState>,
    layout: &TopicLayout,
    role: Arc<dyn PipelineRole>,
    settings: &RoleSettings,
) -> JoinHandle<()> {
    let cluster = daemon.cluster.clone();
    let client_id = settings.client_id(cluster.config().get("client.id").unwrap_or_default());
    let member = GroupMember::new(daemon.clone(), layout.clone(), role.clone());
    let works_alone = daemon.overrides.works_alone;
    daemon.spawn(format!("{}-member", role.id().code()), move || {
        let group_id = cluster.group_id(role.id());
        let mut config = cluster.config();
        config.set("group.id", &group_id).set("partition.assignment.strategy", role.rebalancing().strategy());
        config.set("client.id", client_id);
        let consumer: BaseConsumer<GroupMember> = cluster.create_client(&config, member)?;
        if works_alone {
            consumer.context().take_all_partitions(&consumer);
        } else {
            consumer.subscribe(&[&cluster.topic_name(input_topic(role.id()))]).map_err(classify_error)?;
        }
        let result = poll_group(&cluster, &consumer, role.id());
        consumer.context().stop_workers(|_| true);
        leave_group(consumer);
        result.with_context(|| format!("cannot stay in the group {group_id}"))
    })
}

/// Polls until the daemon stops. The member's callbacks run inside the polls.
fn poll_group(cluster: &Cluster, consumer: &BaseConsumer<GroupMember>, role: Role) -> Result<()> {
    let input = cluster.topic_name(input_topic(role));
    let mut last_seen = Instant::now();
    while !cluster.stop.is_raised() {
        // Behind a proxy a dead broker only drops connections, which librdkafka takes for routine.
        if consumer.context().has_joined() {
            last_seen = Instant::now();
        } else if last_seen.elapsed() > ATTEMPT_TIMEOUT {
            if let Err(error) = consumer.fetch_metadata(Some(&input), ATTEMPT_TIMEOUT) {
                cluster.emit(Event::Unreachable { brokers: cluster.brokers(), error: &error.to_string() });
            }
            last_seen = Instant::now();
        }
        let was_ready = consumer.context().is_ready();
        match consumer.poll(Duration::from_millis(if was_ready { 250 } else { 50 })) {
            Some(Err(error @ KafkaError::MessageConsumptionFatal(_))) => return Err(classify_error(error)),
            Some(Err(error)) => {
                // The listener has logged the errors that may pass.
                let error = classify_error(error);
                if is_halt(&error) {
                    return Err(error);
                }
            }
            _ => {}
        }
        cluster.emit(Event::Ready { role, ready: consumer.context().is_ready() });
    }
    Ok(())
}

/// Leaving spares the others the session timeout, but is not worth waiting for a dead broker.
fn leave_group(consumer: BaseConsumer<GroupMember>) {
    let deadline = Instant::now() + ATTEMPT_TIMEOUT;
    if consumer.close_queue().is_ok() {
        while !consumer.closed() && Instant::now() < deadline {
            consumer.poll(Duration::from_millis(10));
        }
    }
    std::mem::forget(consumer);
}
