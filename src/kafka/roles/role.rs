//! What a role must provide. Membership in a group and retries are the same for all roles.

use anyhow::Result;

use super::assignment::Assignment;
use crate::telemetry::Role;

/// One stage of the pipeline. A process has one value for each role that it runs, shared by the workers.
pub trait PipelineRole: Send + Sync {
    /// Names the role, and with that its consumer group, its input topic and its metrics.
    fn id(&self) -> Role;

    fn rebalancing(&self) -> Rebalancing;

    /// Says how many of the partitions that were just assigned go to each worker. Both numbers are at
    /// least 1.
    fn partitions_per_worker(&self, assigned: usize) -> usize;

    /// Works on a thread of its own, and returns `Ok` once the assignment's stop flag is raised.
    ///
    /// It must take its transactional id, find out from Kafka alone where to go on, and then call
    /// [`Assignment::mark_ready`]. It makes its own commits, since each role fences zombies in its own way.
    /// After an error it is called again with the same assignment, unless the error halts the daemon.
    /// So nothing that is uncommitted may outlive the call.
    fn work(&self, assignment: &Assignment) -> Result<()>;
}

/// How a group moves partitions when a member joins or leaves.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rebalancing {
    /// Every member gives up all its partitions, so a new generation means a new assignment.
    Eager,
    /// Only the partitions that move are revoked.
    Cooperative,
}

impl Rebalancing {
    /// The value of `partition.assignment.strategy`.
    pub fn strategy(self) -> &'static str {
        match self {
            Rebalancing::Eager => "range",
            Rebalancing::Cooperative => "cooperative-sticky",
        }
    }
}
