//! Compares the topics with the journal's heads, before any that is missing is created.

use anyhow::Result;

use super::replay::check_bans_are_carried_over;
use crate::kafka::acceptance::Acceptance;
use crate::kafka::client::{Cluster, TopicLayout, TopicScanner};
use crate::kafka::halt::halt;
use crate::kafka::roles::state::DaemonState;
use crate::kafka::topics::change::TopicChange;
use crate::kafka::topics::facts::{TopicInspector, WATCHED_TOPICS};
use crate::kafka::topics::heads::{Heads, read_heads};
use crate::kafka::topics::prepare::{is_embedded_broker, prepare_daemon_topics};
use crate::settings::Topic;
use crate::telemetry::{Event, Role};

/// Prepares the topics, and leaves their facts in the daemon's state. The embedded broker has none: it
/// trims its topics, and ends with the process.
pub fn prepare_guarded_topics(daemon: &DaemonState) -> Result<TopicLayout> {
    let cluster = &daemon.cluster;
    let record_bytes = daemon.settings.limits.record_bytes;
    let inspector = TopicInspector::new(cluster)?;
    cluster.connect(inspector.client())?;
    if is_embedded_broker(inspector.client()) {
        return prepare_daemon_topics(cluster, daemon.takes_pages, record_bytes);
    }
    let heads = match inspector.facts_from_metadata(&[])?.exists(Topic::Journal) {
        true => read_heads(cluster, &TopicScanner::new(cluster, Role::Weigh)?)?,
        false => Heads::new(),
    };
    if !heads.is_empty() {
        check_against_heads(daemon, &inspector, &heads)?;
    }
    let layout = prepare_daemon_topics(cluster, daemon.takes_pages, record_bytes)?;
    if heads.is_empty() && !daemon.overrides.accepts(Acceptance::MissingBans) {
        check_bans_are_carried_over(cluster, inspector.client(), &layout)?;
    }
    let facts = inspector.facts(&WATCHED_TOPICS)?;
    daemon.topic_facts.get_or_init(|| facts);
    Ok(layout)
}

fn check_against_heads(daemon: &DaemonState, inspector: &TopicInspector, heads: &Heads) -> Result<()> {
    let cluster = &daemon.cluster;
    let (_, changes) = inspector.compare_with_heads(&heads.values().collect::<Vec<_>>())?;
    for change in changes {
        // A journal with no ids, and no group that has worked on it, was brought here by hand.
        let is_adopted = matches!(change, TopicChange::TooShort(Topic::Scored | Topic::Weights))
            && !has_weigh_offsets(cluster, heads)?;
        if !is_adopted && !daemon.overrides.accepts(change.acceptance()) {
            halt!("{}", change.describe_with_remedy(&cluster.topics));
        }
        cluster.emit(Event::Misconfigured { advice: &change.describe(&cluster.topics) });
    }
    Ok(())
}

fn has_weigh_offsets(cluster: &Cluster, heads: &Heads) -> Result<bool> {
    Ok(!TopicScanner::new(cluster, Role::Weigh)?.committed(heads.keys().copied())?.is_empty())
}
