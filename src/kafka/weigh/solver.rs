//! Runs a partition's solves, one at a time, on a thread beside the one that publishes.

use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::Result;
use bitextd_core::weigh::{Solution, Weigher};

use crate::kafka::client::{Cluster, halt};
use crate::kafka::failpoint;
use crate::kafka::stop::Stop;
use crate::telemetry::{Event, Role};

/// After a solve, idle input starts no other for this many times as long. So a trickle of input
/// keeps at most a fifth of a core solving.
const REST: u32 = 4;

pub struct Solver<'a> {
    cluster: &'a Cluster,
    running: Option<JoinHandle<Option<(Solution, Duration)>>>,
    rested: Instant,
    abandoned: Stop,
}

impl<'a> Solver<'a> {
    pub fn new(cluster: &'a Cluster) -> Self {
        Solver { cluster, running: None, rested: Instant::now(), abandoned: Stop::default() }
    }

    /// Takes in a solve that has finished, and says so; or else starts one that is due.
    pub fn step(&mut self, weigher: &mut Weigher, idle: bool) -> Result<bool> {
        if let Some(thread) = self.running.take_if(|thread| thread.is_finished()) {
            let Ok(Some((solution, took))) = thread.join() else { halt!("a solve panicked, which is a bug") };
            failpoint::reach(Role::Weigh, "solved");
            self.cluster.emit(Event::Solved { report: &weigher.finish_solve(solution), took });
            self.rested = Instant::now() + REST * took;
            return Ok(true);
        }
        let started = Instant::now();
        if self.running.is_none()
            && let Some(mut solve) = weigher.start_solve(idle && started >= self.rested)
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

impl Drop for Solver<'_> {
    fn drop(&mut self) {
        self.abandoned.raise();
    }
}
