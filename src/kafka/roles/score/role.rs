//! The score role's place in its group.

use std::sync::Arc;

use anyhow::Result;

use super::pool::ScoringPool;
use super::worker::ScoreWorker;
use crate::formats::read::open_scorer;
use crate::kafka::roles::assignment::Assignment;
use crate::kafka::roles::role::{PipelineRole, Rebalancing};
use crate::settings::Settings;
use crate::telemetry::{Role, Telemetry};

pub struct ScoreRole {
    pool: Arc<ScoringPool>,
}

impl ScoreRole {
    pub fn new(settings: &Settings, telemetry: Arc<Telemetry>) -> Result<ScoreRole> {
        let scorer = open_scorer(settings.scoring())?;
        Ok(ScoreRole { pool: ScoringPool::new(scorer, settings, telemetry)? })
    }
}

impl PipelineRole for ScoreRole {
    fn id(&self) -> Role {
        Role::Score
    }

    /// Scoring holds no state, and its commits are fenced by the generation of their assignment.
    fn rebalancing(&self) -> Rebalancing {
        Rebalancing::Eager
    }

    /// One worker feeds the pool from all partitions.
    fn partitions_per_worker(&self, assigned: usize) -> usize {
        assigned
    }

    /// Work that is not committed when the worker stops is done again by the next owner.
    fn work(&self, assignment: &Assignment) -> Result<()> {
        ScoreWorker::start(assignment, &self.pool)?.run()
    }
}
