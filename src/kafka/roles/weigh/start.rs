//! What comes between a partition's restore and its first batch.

use anyhow::Result;
use bitextd_core::weigh::WeighRules;

use super::execute::change_bans;
use super::owner::PartitionOwner;
use super::recorded_settings::{check_bounds, describe_changes, settings_notes};
use crate::kafka::acceptance::Acceptance;
use crate::kafka::client::OutgoingMessage;
use crate::kafka::halt::halt;
use crate::kafka::roles::assignment::Assignment;
use crate::kafka::topics::journal::partition_count_entry;
use crate::kafka::topics::waiting::{WaitingCommands, copy_removal};
use crate::settings::Topic;
use crate::telemetry::{BatchMetrics, Event};

/// Takes the partition over, checks its head against this process, and brings the head up to date.
pub fn start_partition<'a>(assignment: &'a Assignment, rules: &WeighRules) -> Result<PartitionOwner<'a>> {
    let daemon = &assignment.daemon;
    let cluster = &assignment.cluster;
    let (mut owner, restored) = PartitionOwner::take_over(assignment, rules)?;
    let partition = owner.partition;

    let recorded = owner.weigher.notes();
    let topic_facts = daemon.topic_facts();
    // A head that is not of this release's making was compared with the topics at the daemon's start.
    let changes = if recorded.is_empty() { Vec::new() } else { topic_facts.changes_since_head(&recorded) };
    if let Some(change) = changes.iter().find(|change| !daemon.overrides.accepts(change.acceptance())) {
        halt!("{}", change.describe_with_remedy(&cluster.topics));
    }
    if !daemon.overrides.accepts(Acceptance::SmallerBounds) {
        check_bounds(&daemon.settings, &recorded, &owner.weigher.figures())?;
    }
    if let Some(advice) = &describe_changes(&daemon.settings, &recorded) {
        cluster.emit(Event::Misconfigured { advice });
    }

    let mut messages = carry_out_copies(&mut owner, restored.possibly_lost)?;
    // Notes that only a later release knows are kept.
    let mut notes = recorded.clone();
    notes.extend(topic_facts.0.clone());
    notes.extend(settings_notes(&daemon.settings));
    if !restored.is_head_current || notes != recorded {
        messages.push(partition_count_entry(partition, assignment.layout.partitions(Topic::Candidates)));
        let plan = owner.weigher.plan_notes(notes, restored.next_offset);
        owner.commit(plan, messages, BatchMetrics::default())?;
    }
    let pairs = owner.weigher.figures().iter().map(|figures| figures.pairs as usize).sum();
    owner.report();
    cluster.emit(Event::Restored { partition, pairs });
    Ok(owner)
}

/// Carries out commands from their copies, and gives the tombstones of those. One that has not expired
/// after all comes again in its turn.
fn carry_out_copies(owner: &mut PartitionOwner<'_>, copies: WaitingCommands) -> Result<Vec<OutgoingMessage>> {
    let mut removals = Vec::new();
    for (key, command) in copies.0 {
        change_bans(owner, &command)?;
        removals.extend(copy_removal(&key, owner.partition));
    }
    if !removals.is_empty() {
        let advice = &format!(
            "withdrawals waited in {}/{} when retention trimmed it, and were carried out from the journal's copies",
            owner.assignment.cluster.topic_name(Topic::Candidates),
            owner.partition
        );
        owner.assignment.cluster.emit(Event::Misconfigured { advice });
    }
    Ok(removals)
}
