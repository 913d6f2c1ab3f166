//! The state of the weigh role, and the figures that it gives of itself.

use std::collections::BTreeMap;

use super::bans::Bans;
use super::journal::{Checksum, Digest, Head, JournalKey, LangPairCode};
use super::lang_pair_state::LangPairState;
use super::rules::WeighRules;
use crate::language::LangPair;

/// The state behind one partition of `candidates` and of the journal.
pub struct Weigher {
    pub(super) rules: WeighRules,
    pub(super) lang_pairs: BTreeMap<LangPairCode, LangPairState>,
    pub(super) bans: Bans,
    /// The last head that was read from the journal.
    pub(super) head: Option<Head>,
    /// The checksum of the journal entries that the state holds.
    pub(super) checksum: Checksum,
    /// The language pair whose solve started last, so that the next one has its turn.
    pub(super) last_solved: LangPairCode,
}

/// The state of one language pair, for those who watch it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GraphFigures {
    pub langs: LangPair,
    /// The number of live pairs.
    pub pairs: u64,
    pub max_pairs: u64,
    /// The number of phrase vertices.
    pub phrases: u64,
    /// The number of edges that the last solve had.
    pub edges: u64,
    /// The number of live pairs, and of the retired ones that dedupe knows.
    pub remembered: u64,
    /// The number of admissions and removals since the last solve started.
    pub unsolved: u64,
    /// The number of pairs that have retired since the restore.
    pub retired: u64,
    /// The memory that the state takes, without that of a running solve.
    pub bytes: u64,
}

impl Weigher {
    pub fn new(rules: WeighRules) -> Self {
        Weigher {
            rules,
            lang_pairs: BTreeMap::new(),
            bans: Bans::default(),
            head: None,
            checksum: Checksum::default(),
            last_solved: LangPairCode::default(),
        }
    }

    /// The digest of the journal entry that the state holds under `key`.
    pub(super) fn digest(&self, key: JournalKey) -> Option<Digest> {
        match key {
            JournalKey::Head => None,
            JournalKey::Pair(code, number) => self.lang_pairs.get(&code)?.pair_digest(number),
            JournalKey::Weight(code, number) => self.lang_pairs.get(&code)?.graph.get(number)?.weight_digest,
            JournalKey::SiteBan(site) => self.bans.site_digest(site),
            JournalKey::PairBan(id) => self.bans.pair_digest(id),
            JournalKey::SiteSlot(code, number) => self.lang_pairs.get(&code)?.sites.digest(number),
        }
    }

    pub fn figures(&self) -> Vec<GraphFigures> {
        let figures = self.lang_pairs.values().map(|state| GraphFigures {
            langs: state.langs,
            pairs: state.graph.pairs(),
            max_pairs: self.rules.graph.max_pairs,
            phrases: state.graph.phrase_vertices(),
            edges: state.edges_at_last_solve,
            remembered: state.remembered(),
            unsolved: state.progress.unsolved_changes,
            retired: state.retired_since_restore,
            bytes: state.bytes() as u64,
        });
        figures.collect()
    }
}
