//! Searches the topics that a selection concerns.

use anyhow::Result;
use bitextd_core::record::Input;

use super::counts::ResendCounts;
use super::selection::ResendSelection;
use super::{dead, rejected};
use crate::kafka::client::{Cluster, TopicScanner};
use crate::telemetry::Role;

impl ResendSelection {
    /// Gives `send` each record that is worth judging again, of all that were committed before the call.
    pub fn find(
        &self,
        cluster: &Cluster,
        mut send: impl FnMut(&Input) -> Result<()>,
    ) -> Result<ResendCounts> {
        cluster.wait_until_reachable()?;
        let scanner = TopicScanner::new(cluster, Role::Weigh)?;
        let mut counts = ResendCounts::default();
        if !self.reasons.is_empty() {
            rejected::find_pairs(self, &scanner, &mut counts, &mut send)?;
        }
        if !self.faults.is_empty() {
            dead::find_records(self, &scanner, &mut counts, &mut send)?;
        }
        Ok(counts)
    }
}
