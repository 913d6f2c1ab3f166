//! Starts a role's work afresh after every error that may pass.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::assignment::Assignment;
use super::role::PipelineRole;
use crate::kafka::client::input_topic;
use crate::kafka::halt::is_halt;
use crate::kafka::lock::lock;
use crate::telemetry::Event;

const FIRST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(8);

/// Returns when the assignment is revoked, or with an error that needs the operator.
pub fn run_with_retry(role: &dyn PipelineRole, mut assignment: Assignment) -> Result<()> {
    let stop = assignment.cluster.stop.clone();
    let mut pause = FIRST_PAUSE;
    let known_partitions = assignment.layout.partitions(input_topic(role.id()));
    let mut layout_is_stale = assignment.partitions.iter().any(|partition| *partition >= known_partitions);
    while !stop.is_raised() {
        let started = Instant::now();
        let refreshed = if layout_is_stale { assignment.refresh_layout() } else { Ok(()) };
        let result = refreshed.and_then(|()| role.work(&assignment));
        assignment.ready.store(false, Ordering::Relaxed);
        match result {
            Err(error) if is_halt(&error) => return Err(error),
            Err(error) if !stop.is_raised() => {
                assignment.cluster.emit(Event::Fenced { role: role.id(), error: &format!("{error:#}") });
                lock(&assignment.daemon.progress).restarts += 1;
            }
            _ => break,
        }
        if started.elapsed() > LONGEST_PAUSE {
            pause = FIRST_PAUSE;
        }
        // The pause also lets a zombie hear of its eviction before it takes the id back.
        stop.sleep(pause);
        pause = LONGEST_PAUSE.min(2 * pause);
        layout_is_stale = true;
    }
    Ok(())
}
