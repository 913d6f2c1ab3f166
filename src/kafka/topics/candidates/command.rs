//! An operator's commands, which reach the weigh role in order with the pairs.

use bitextd_core::learn::LexiconVersion;
use bitextd_core::record::PairId;
use bitextd_core::weigh::{BanCause, BanChange, BanList, BannedPair};

use super::stored::{StoredHead, begin_record, open_record};

/// A longer list of pairs is cut into several commands.
pub const MAX_IDS_PER_COMMAND: usize = 5000;

#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    ChangeBans(BanCommand),
    /// Forget what was learnt after this version.
    Rollback(LexiconVersion),
}

#[derive(Clone, Debug, PartialEq)]
pub struct BanCommand {
    pub change: BanChange,
    /// How far each partition of `scored` was searched for the pairs that a new ban covers. Those that
    /// were found are in commands before this one.
    pub searched: Vec<i64>,
}

impl BanCommand {
    /// The bans whose pairs may have been published beyond `searched`.
    pub fn bans_to_search_for(&self) -> BanList {
        match &self.change {
            BanChange::BanSites(sites) => BanList::new(sites, &[]),
            BanChange::BanPairs(pairs) => BanList::new(&[], pairs),
            BanChange::BanPublished { .. } | BanChange::LiftSites(_) | BanChange::LiftPairs(_) => {
                BanList::default()
            }
        }
    }
}

impl Command {
    pub fn encode(&self) -> Vec<u8> {
        let head = match self.clone() {
            Command::ChangeBans(BanCommand { change, searched }) => {
                StoredHead::ChangeBans { change, searched }
            }
            Command::Rollback(version) => StoredHead::Rollback(version),
        };
        begin_record(&[], &head)
    }

    /// Returns `None` for a record that is no command. Pairs are not decoded.
    pub fn decode(record: &[u8]) -> Option<Command> {
        Command::from_head(open_record(record).ok()?.head)
    }

    pub(super) fn from_head(head: StoredHead<'_>) -> Option<Command> {
        let with_no_cause = |ids: Vec<[u8; 16]>| {
            ids.into_iter().map(|id| BannedPair { id: PairId(id), cause: BanCause::Unknown }).collect()
        };
        let (change, searched) = match head {
            StoredHead::Pairs { .. } => return None,
            StoredHead::Rollback(version) => return Some(Command::Rollback(version)),
            StoredHead::Published { langs, ids } => {
                (BanChange::BanPublished { langs, pairs: with_no_cause(ids) }, Vec::new())
            }
            StoredHead::BanSite { site, searched } => {
                (BanChange::BanSites(vec![site.parse().ok()?]), searched)
            }
            StoredHead::BanPairs { ids, searched } => (BanChange::BanPairs(with_no_cause(ids)), searched),
            StoredHead::ChangeBans { change, searched } => (change, searched),
        };
        Some(Command::ChangeBans(BanCommand { change, searched }))
    }
}
