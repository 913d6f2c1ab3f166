//! The partitions that one worker holds, and what it needs to work on them.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Result;
use rdkafka::consumer::ConsumerGroupMetadata;

use super::state::DaemonState;
use crate::kafka::client::{Cluster, TopicLayout};
use crate::kafka::topics::facts::{TopicInspector, WATCHED_TOPICS, check_unchanged};
use crate::kafka::topics::home::check_partition_count;
use crate::kafka::topics::prepare::prepare_daemon_topics;
use crate::settings::Topic;

pub struct Assignment {
    pub daemon: Arc<DaemonState>,
    /// Its stop flag is raised when the partitions are revoked.
    pub cluster: Cluster,
    pub layout: TopicLayout,
    /// These are sorted, and there is at least one.
    pub partitions: Vec<i32>,
    /// The group's generation in which the partitions were given. The broker refuses offsets that come
    /// with an older one.
    pub generation: Arc<ConsumerGroupMetadata>,
    /// The member reads this for `/readyz`.
    pub ready: Arc<AtomicBool>,
}

impl Assignment {
    /// The worker calls this once it knows where to go on.
    pub fn mark_ready(&self) {
        self.ready.store(true, Ordering::Relaxed);
    }

    /// Looks at the topics again, and halts if they have changed in a way that the state cannot follow.
    pub fn refresh_layout(&mut self) -> Result<()> {
        // This comes first, so that a topic which was deleted is not made anew.
        if let Some(at_start) = self.daemon.topic_facts.get() {
            let now = TopicInspector::new(&self.cluster)?.facts_from_metadata(&WATCHED_TOPICS)?;
            check_unchanged(&self.cluster, at_start, &now)?;
        }
        let layout = prepare_daemon_topics(
            &self.cluster,
            self.daemon.takes_pages,
            self.daemon.settings.limits.record_bytes,
        )?;
        check_partition_count(&self.cluster, self.layout.partitions(Topic::Candidates), &layout)?;
        self.layout = layout;
        Ok(())
    }
}
