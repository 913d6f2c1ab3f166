//! The loop of the weigh role, in which new pairs, commands, lexicons and revisions take turns.

use std::time::{Duration, Instant};

use anyhow::Result;
use bitextd_core::record::Verdict;
use bitextd_core::score::Candidate;

use super::batch::{CandidateBatch, read_batch};
use super::execute::execute_command;
use super::owner::{MAX_REVISIONS_PER_TRANSACTION, PartitionOwner};
use super::solver::BackgroundSolver;
use crate::kafka::client::OutgoingMessage;
use crate::kafka::failpoint;
use crate::kafka::lock::lock;
use crate::settings::Topic;
use crate::telemetry::{Event, Role};

const IDLE_POLL: Duration = Duration::from_millis(250);
const BUSY_POLL: Duration = Duration::from_millis(20);
/// The input counts as idle after this long.
const IDLE_AFTER: Duration = Duration::from_secs(1);

pub fn weigh_until_stopped(owner: &mut PartitionOwner<'_>) -> Result<()> {
    let assignment = owner.assignment;
    let mut solver = BackgroundSolver::new(&assignment.cluster);
    let mut is_revising = false;
    let mut last_input = Instant::now();
    let mut last_report = Instant::now();
    while !owner.is_stopping() {
        let wait = match (is_revising, owner.weigher.is_settled()) {
            (true, _) => Duration::ZERO,
            (false, false) => BUSY_POLL,
            (false, true) => IDLE_POLL,
        };
        let commit_due = owner.last_commit + assignment.daemon.settings.daemon.commit_interval();
        let mut batch = read_batch(&owner.reader, &assignment.layout, wait, commit_due)?;
        let command = batch.command.take();
        if batch.next_offset.is_some() || command.is_some() {
            publish_batch(owner, batch)?;
            if let Some(command) = command {
                execute_command(owner, command)?;
            }
            last_input = Instant::now();
        }
        if let Some(langs) = owner.lexicons.next_due() {
            owner.publish_version(langs, owner.next_offset, None)?;
        }
        let solved = solver.step(&mut owner.weigher, last_input.elapsed() >= IDLE_AFTER)?;
        let revisions = owner.weigher.plan_revisions(MAX_REVISIONS_PER_TRANSACTION);
        let was_revising = is_revising;
        is_revising = revisions.is_some();
        if let Some(plan) = revisions {
            owner.commit_plan(plan)?;
            failpoint::reach(Role::Weigh, "revised");
        }
        if solved || was_revising || last_report.elapsed() >= IDLE_AFTER {
            last_report = Instant::now();
            if last_input.elapsed() >= IDLE_AFTER {
                skip_transaction_markers(owner)?;
            }
            owner.report();
            owner.transactor.drain_events();
        }
    }
    Ok(())
}

/// Gives each pair its final verdict and first weight, learns from it, and commits it to its topic.
fn publish_batch(owner: &mut PartitionOwner<'_>, batch: CandidateBatch) -> Result<()> {
    let CandidateBatch {
        mut candidates, entered, dead_letters: mut messages, mut metrics, next_offset, ..
    } = batch;
    let Some(next_offset) = next_offset else { return Ok(()) };
    let started = Instant::now();
    let plan = owner.weigher.plan_admissions(&mut candidates, next_offset);
    owner.assignment.cluster.emit(Event::Weighed { took: started.elapsed() });
    let started = Instant::now();
    owner.lexicons.learn_from(&candidates, owner.next_offset, &owner.weigher, &mut metrics)?;
    owner.assignment.cluster.emit(Event::Learnt { took: started.elapsed() });
    let mut json = Vec::new();
    for (Candidate { pair, .. }, entered) in candidates.iter().zip(entered) {
        let topic = if pair.verdict == Verdict::Keep { Topic::Scored } else { Topic::Rejected };
        json.clear();
        serde_json::to_writer(&mut json, pair)?;
        messages.push(OutgoingMessage::new(topic, pair.id.to_string(), json.clone()));
        metrics.count_pair(pair, entered);
    }
    owner.commit(plan, messages, metrics)?;
    lock(&owner.assignment.daemon.progress).published_pairs += candidates.len() as u64;
    Ok(())
}

/// Once retention has removed the last marker, a head before it would look like lost input.
fn skip_transaction_markers(owner: &mut PartitionOwner<'_>) -> Result<()> {
    match owner.reader.positions()?.get(&owner.partition) {
        Some(&next) if next > owner.next_offset && !owner.is_stopping() => owner.move_head(next, Vec::new()),
        _ => Ok(()),
    }
}
