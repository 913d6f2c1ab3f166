//! The places of the two stages in their groups. Both fence a zombie by a transactional id for each partition.

use anyhow::Result;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::extract::Extractor;
use super::owner::PageOwner;
use super::worker::pair_until_stopped;
use crate::kafka::roles::assignment::Assignment;
use crate::kafka::roles::role::{PipelineRole, Rebalancing};
use crate::settings::Settings;
use crate::telemetry::Role;

pub struct ExtractRole {
    pool: ThreadPool,
}

impl ExtractRole {
    pub fn new(settings: &Settings) -> Result<ExtractRole> {
        let builder = ThreadPoolBuilder::new().num_threads(settings.daemon.threads);
        Ok(ExtractRole { pool: builder.thread_name(|index| format!("extracting-{index}")).build()? })
    }
}

impl PipelineRole for ExtractRole {
    fn id(&self) -> Role {
        Role::Extract
    }

    fn rebalancing(&self) -> Rebalancing {
        Rebalancing::Cooperative
    }

    fn partitions_per_worker(&self, _assigned: usize) -> usize {
        1
    }

    fn work(&self, assignment: &Assignment) -> Result<()> {
        let mut extractor = Extractor::take_over(assignment, &self.pool)?;
        assignment.mark_ready();
        extractor.extract_until_stopped()
    }
}

pub struct PairRole;

impl PipelineRole for PairRole {
    fn id(&self) -> Role {
        Role::Pair
    }

    /// A worker holds pages, which should stay where they are.
    fn rebalancing(&self) -> Rebalancing {
        Rebalancing::Cooperative
    }

    fn partitions_per_worker(&self, _assigned: usize) -> usize {
        1
    }

    fn work(&self, assignment: &Assignment) -> Result<()> {
        let mut owner = PageOwner::take_over(assignment)?;
        assignment.mark_ready();
        pair_until_stopped(&mut owner)
    }
}
