//! The weigh role's place in its group.

use anyhow::Result;
use bitextd_core::weigh::WeighRules;

use super::start::start_partition;
use super::worker::weigh_until_stopped;
use crate::formats::read::test_sets;
use crate::kafka::roles::assignment::Assignment;
use crate::kafka::roles::role::{PipelineRole, Rebalancing};
use crate::settings::Settings;
use crate::telemetry::Role;

pub struct WeighRole {
    rules: WeighRules,
}

impl WeighRole {
    pub fn new(settings: &Settings) -> Result<WeighRole> {
        let test_sets = test_sets::load(&settings.filter.test_sets)?;
        Ok(WeighRole { rules: WeighRules::new(&settings.graph, &settings.dedupe, test_sets) })
    }
}

impl PipelineRole for WeighRole {
    fn id(&self) -> Role {
        Role::Weigh
    }

    /// A worker holds a graph, which should stay where it is.
    fn rebalancing(&self) -> Rebalancing {
        Rebalancing::Cooperative
    }

    /// Each partition has its own state and its own transactional id.
    fn partitions_per_worker(&self, _assigned: usize) -> usize {
        1
    }

    fn work(&self, assignment: &Assignment) -> Result<()> {
        let mut owner = start_partition(assignment, &self.rules)?;
        assignment.mark_ready();
        weigh_until_stopped(&mut owner)
    }
}
