//! What an operator can do to the bans. `candidates` and the journal store these types, so variants are
//! only ever added at the end.

use serde::{Deserialize, Serialize};

use super::site::{Site, SiteKey};
use crate::language::LangPair;
use crate::record::PairId;

/// Any of these may be given to every partition, and more than once.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum BanChange {
    /// Bans the sites. Their live pairs leave the graph, and are banned and announced.
    BanSites(Vec<Site>),
    /// Bans the pairs. Those that are live leave the graph and are announced.
    BanPairs(Vec<BannedPair>),
    /// Bans and announces pairs that were found in `scored`, which alone knows the retired ones.
    BanPublished {
        langs: LangPair,
        pairs: Vec<BannedPair>,
    },
    /// Ends the bans of the sites, and those of single pairs which have one of the sites as their cause.
    LiftSites(Vec<Site>),
    LiftPairs(Vec<PairId>),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct BannedPair {
    pub id: PairId,
    pub cause: BanCause,
}

/// Why a single pair is banned, which decides what lifts its ban.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum BanCause {
    /// Format version 1 stored no cause.
    #[default]
    Unknown,
    /// The operator named the pair.
    Named,
    /// The pair was published from this site.
    Site(SiteKey),
}

impl BanCause {
    /// The cause of a pair that is banned again. One that was named stays so, and outlasts its site's ban.
    pub fn followed_by(self, later: BanCause) -> BanCause {
        if self == BanCause::Named || later == BanCause::Unknown { self } else { later }
    }
}
