//! Carries out an operator's commands: withdrawals, and rollbacks of a lexicon.

use anyhow::Result;
use bitextd_core::weigh::Withdrawal;

use super::owner::{MAX_REVISIONS_PER_TRANSACTION, PartitionOwner};
use crate::kafka::client::TopicScanner;
use crate::kafka::topics::candidates::{Ban, Command, MAX_IDS_PER_COMMAND};
use crate::kafka::topics::scored::find_banned_pairs;
use crate::settings::Topic;
use crate::telemetry::{Event, Role};

/// Every step of a command can be repeated, so the head passes it only with the last one.
pub fn execute_command(owner: &mut PartitionOwner<'_>, command: Command, offset: i64) -> Result<()> {
    let withdrawal = match command {
        Command::Rollback(version) if owner.lexicons.roll_back(version)? => {
            return owner.publish_version(version.langs, offset + 1, Some(version.number));
        }
        Command::Rollback(version) => {
            let advice = &format!("a rollback to {version} was skipped: that version is gone");
            owner.assignment.cluster.emit(Event::Misconfigured { advice });
            return owner.move_head(offset + 1, Vec::new());
        }
        Command::Published { langs, ids } => Withdrawal::Published { langs, ids },
        Command::Ban { ban, searched } => {
            withdraw_unsearched(owner, &ban, &searched, offset)?;
            ban.to_withdrawal()
        }
    };
    while owner.next_offset <= offset && !owner.is_stopping() {
        let plan = owner.weigher.plan_withdrawal(&withdrawal, offset, MAX_REVISIONS_PER_TRANSACTION);
        owner.commit_plan(plan)?;
    }
    Ok(())
}

/// A pair may have been published after `withdraw` searched `scored`, and have retired since.
fn withdraw_unsearched(
    owner: &mut PartitionOwner<'_>,
    ban: &Ban,
    searched: &[i64],
    offset: i64,
) -> Result<()> {
    let held_language_pairs: Vec<_> = owner.weigher.figures().iter().map(|figures| figures.langs).collect();
    if held_language_pairs.is_empty() {
        return Ok(());
    }
    let scanner = TopicScanner::new(&owner.assignment.cluster, Role::Weigh)?;
    let found =
        find_banned_pairs(&scanner, std::slice::from_ref(ban), searched, &scanner.ends(Topic::Scored)?)?;
    for (langs, ids) in found.iter().filter(|(langs, _)| held_language_pairs.contains(langs)) {
        for ids in ids.chunks(MAX_IDS_PER_COMMAND) {
            let published = Withdrawal::Published { langs: *langs, ids: ids.to_vec() };
            let plan = owner.weigher.plan_withdrawal(&published, offset - 1, usize::MAX);
            assert_eq!(plan.next_offset, offset, "this step leaves the head at the command");
            owner.commit_plan(plan)?;
        }
    }
    Ok(())
}
