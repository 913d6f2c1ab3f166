//! Runs a partition's solves, one at a time, on a thread beside the one that publishes.

use std::thread;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use anyhow::Result;
use bitextd_core::weigh::{Solution, Weigher};

use crate::kafka::client::Cluster;
use crate::kafka::failpoint;
use crate::kafka::halt::halt;
use crate::kafka::stop::StopFlag;
use crate::telemetry::{Event, Role};

/// After a solve, idle input starts no other for this many times as long. So a trickle of input
/// keeps at most a fifth of a core solving.
const REST_FACTOR: u32 = 4;

pub struct BackgroundSolver<'a> {
    cluster: &'a Cluster,
    /// The thread returns the solution and its time, or nothing if it was abandoned.
    running: Option<JoinHandle<Option<(Solution, Duration)>>>,
    rest_until: Instant,
    abandoned: StopFlag,
}

impl<'a> BackgroundSolver<'a> {
    pub fn new(cluster: &'a Cluster) -> Self {
        BackgroundSolver {
            cluster,
            running: None,
            rest_until: Instant::now(),
            abandoned: StopFlag::default(),
        }
    }

    /// Takes in a solve that has finished, and says so; or else starts one that is due.
    pub fn step(&mut self, weigher: &mut Weigher, idle: bool) -> Result<bool> {
        if let Some(thread) = self.running.take_if(|thread| thread.is_finished()) {
            let Ok(Some((solution, took))) = thread.join() else { halt!("a solve panicked, which is a bug") };
            failpoint::reach(Role::Weigh, "solved");
            self.cluster.emit(Event::Solved { report: &weigher.finish_solve(solution), took });
            self.rest_until = Instant::now() + REST_FACTOR * took;
            return Ok(true);
        }
        let started = Instant::now();
        if self.running.is_none()
            && let Some(mut solve) = weigher.start_solve(idle && started >= self.rest_until)
        {
            let abandoned = self.abandoned.clone();
            self.running = Some(thread::Builder::new().name("solve".into()).spawn(move || {
                while !solve.step() {
                    failpoint::reach(Role::Weigh, "solving");
                    if abandoned.is_raised() {
                        return None;
                    }
                }
                Some((solve.run(), started.elapsed()))
            })?);
        }
        Ok(false)
    }
}

impl Drop for BackgroundSolver<'_> {
    fn drop(&mut self) {
        self.abandoned.raise();
    }
}
