//! An operator's commands, which reach the weigh role in order with the pairs.

use bitextd_core::language::LangPair;
use bitextd_core::learn::LexiconVersion;
use bitextd_core::record::PairId;
use bitextd_core::weigh::{Site, Withdrawal};

use super::stored::{StoredHead, begin_record, open_record};

/// A longer list of pairs is cut into several commands.
pub const MAX_IDS_PER_COMMAND: usize = 5000;

/// What an operator takes back.
#[derive(Clone, Debug, PartialEq)]
pub enum Ban {
    Site(Site),
    /// The ids are sorted, since they are searched by bisection.
    Pairs(Vec<PairId>),
}

impl Ban {
    pub fn covers(&self, id: PairId, urls: [Option<&str>; 2]) -> bool {
        match self {
            Ban::Site(site) => urls.into_iter().flatten().any(|url| site.covers(url)),
            Ban::Pairs(ids) => ids.binary_search(&id).is_ok(),
        }
    }

    pub fn to_withdrawal(&self) -> Withdrawal {
        match self {
            Ban::Site(site) => Withdrawal::Site(site.clone()),
            Ban::Pairs(ids) => Withdrawal::Pairs(ids.clone()),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Command {
    /// Withdraw these pairs, which were found in `scored`, and which the ban which follows covers.
    Published { langs: LangPair, ids: Vec<PairId> },
    /// `searched` is how far each partition of `scored` was searched for those pairs.
    Ban { ban: Ban, searched: Vec<i64> },
    /// Forget what was learnt after this version.
    Rollback(LexiconVersion),
}

impl Command {
    pub fn encode(&self) -> Vec<u8> {
        let bytes = |ids: &[PairId]| ids.iter().map(|id| id.0).collect();
        begin_record(&match self.clone() {
            Command::Published { langs, ids } => StoredHead::Published { langs, ids: bytes(&ids) },
            Command::Ban { ban: Ban::Site(site), searched } => {
                StoredHead::BanSite { site: site.to_string(), searched }
            }
            Command::Ban { ban: Ban::Pairs(ids), searched } => {
                StoredHead::BanPairs { ids: bytes(&ids), searched }
            }
            Command::Rollback(version) => StoredHead::Rollback(version),
        })
    }

    /// Returns `None` for a record that is no command. Pairs are not decoded.
    pub fn decode(record: &[u8]) -> Option<Command> {
        Command::from_head(open_record(record).ok()?.0)
    }

    pub(super) fn from_head(head: StoredHead<'_>) -> Option<Command> {
        let ids = |all: Vec<[u8; 16]>| all.into_iter().map(PairId).collect();
        Some(match head {
            StoredHead::Pairs { .. } => return None,
            StoredHead::Published { langs, ids: all } => Command::Published { langs, ids: ids(all) },
            StoredHead::BanSite { site, searched } => {
                Command::Ban { ban: Ban::Site(site.parse().ok()?), searched }
            }
            StoredHead::BanPairs { ids: all, searched } => {
                Command::Ban { ban: Ban::Pairs(ids(all)), searched }
            }
            StoredHead::Rollback(version) => Command::Rollback(version),
        })
    }
}
