//! The `[daemon]` section.

use std::time::Duration;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DaemonSettings {
    /// The number of threads that score. With 0 there is one for each core.
    pub threads: usize,
    /// The least time between two transactions of a role, unless a batch is full.
    pub commit_interval_ms: u64,
    /// Whether a transaction waits to end until its partitions have leaders. If this is unset, it does on
    /// Kafka 4.3 and later.
    pub wait_for_leaders: Option<bool>,
}

impl Default for DaemonSettings {
    fn default() -> Self {
        DaemonSettings { threads: 0, commit_interval_ms: 100, wait_for_leaders: None }
    }
}

impl DaemonSettings {
    pub fn check(&self) -> Result<(), String> {
        if self.threads > 1024 {
            return Err("daemon.threads must be at most 1024".into());
        }
        if self.commit_interval_ms > 10_000 {
            return Err("daemon.commit_interval_ms must be at most 10000".into());
        }
        Ok(())
    }

    pub fn commit_interval(&self) -> Duration {
        Duration::from_millis(self.commit_interval_ms)
    }
}
