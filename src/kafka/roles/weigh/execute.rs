//! Carries out an operator's commands: changes to the bans, and rollbacks of a lexicon.

use anyhow::{Result, ensure};
use bitextd_core::weigh::BanChange;

use super::batch::ReadCommand;
use super::owner::{MAX_REVISIONS_PER_TRANSACTION, PartitionOwner};
use crate::kafka::client::TopicScanner;
use crate::kafka::topics::candidates::{BanCommand, Command, MAX_IDS_PER_COMMAND};
use crate::kafka::topics::scored::CoveredPairs;
use crate::kafka::topics::waiting::copy_removal;
use crate::settings::Topic;
use crate::telemetry::{Event, Role};

/// Every step of a command can be repeated, so the head passes it only with the last one.
pub fn execute_command(owner: &mut PartitionOwner<'_>, read: ReadCommand) -> Result<()> {
    let next_offset = read.offset + 1;
    match read.command {
        Command::Rollback(version) if owner.lexicons.roll_back(version)? => {
            owner.publish_version(version.langs, next_offset, Some(version.number))
        }
        Command::Rollback(version) => {
            let advice = &format!("a rollback to {version} was skipped: that version is gone");
            owner.assignment.cluster.emit(Event::Misconfigured { advice });
            owner.move_head(next_offset, Vec::new())
        }
        Command::ChangeBans(command) => {
            change_bans(owner, &command)?;
            owner.move_head(next_offset, Vec::from_iter(copy_removal(&read.key, owner.partition)))
        }
    }
}

/// Leaves the head where it is. It is an error if the worker is stopped before the last step.
pub fn change_bans(owner: &mut PartitionOwner<'_>, command: &BanCommand) -> Result<()> {
    withdraw_unsearched(owner, command)?;
    commit_steps(owner, &command.change)
}

fn commit_steps(owner: &mut PartitionOwner<'_>, change: &BanChange) -> Result<()> {
    while let Some(plan) = owner.weigher.plan_ban_change(change, MAX_REVISIONS_PER_TRANSACTION) {
        ensure!(!owner.is_stopping(), "stopped in a change to the bans");
        owner.commit_plan(plan)?;
    }
    Ok(())
}

/// A pair may have been published after `withdraw` searched `scored`, and have retired since.
fn withdraw_unsearched(owner: &mut PartitionOwner<'_>, command: &BanCommand) -> Result<()> {
    let bans = command.bans_to_search_for();
    if bans.is_empty() || owner.weigher.figures().is_empty() {
        return Ok(());
    }
    let scanner = TopicScanner::new(&owner.assignment.cluster, Role::Weigh)?;
    let covered = CoveredPairs::find(&scanner, &bans, &command.searched, &scanner.ends(Topic::Scored)?)?;
    for (langs, pairs) in covered.by_lang_pair() {
        for pairs in pairs.chunks(MAX_IDS_PER_COMMAND) {
            commit_steps(owner, &BanChange::BanPublished { langs, pairs: pairs.to_vec() })?;
        }
    }
    Ok(())
}
