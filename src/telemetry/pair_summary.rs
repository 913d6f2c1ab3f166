//! A summary of any number of pairs in bounded memory, for the status page and the report.

use std::collections::BTreeMap;

use bitextd_core::language::LangPair;
use bitextd_core::record::{Reason, Verdict};
use bitextd_core::score::has_place_for;
use strum::EnumCount;

use super::bead_type::BeadType;
use super::pair_facts::PairFacts;
use super::sites::SiteKeepRates;
use super::verdict_counts::VerdictCounts;

/// Equal bins from 0 to `end`, each with its kept and its dropped pairs. The last is open-ended.
#[derive(Clone, Debug)]
pub struct VerdictHistogram {
    pub end: f32,
    pub bins: [VerdictCounts; Self::BIN_COUNT],
}

impl VerdictHistogram {
    pub const BIN_COUNT: usize = 40;

    fn new(end: f32) -> Self {
        VerdictHistogram { end, bins: [VerdictCounts::default(); Self::BIN_COUNT] }
    }

    fn add(&mut self, value: Option<f32>, verdict: Verdict) {
        if let Some(value) = value {
            let bin = (value / self.end * Self::BIN_COUNT as f32) as usize;
            self.bins[bin.min(Self::BIN_COUNT - 1)].count(verdict);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.bins.iter().all(|bin| bin.total() == 0)
    }
}

/// How the verdicts, reasons, bead types and measures of some pairs are distributed.
#[derive(Clone, Debug)]
pub struct Distributions {
    pub verdicts: VerdictCounts,
    pub reasons: BTreeMap<Reason, u64>,
    /// This is indexed by [`BeadType`].
    pub beads: [u64; BeadType::COUNT],
    pub score: VerdictHistogram,
    pub machine: VerdictHistogram,
    pub quality: VerdictHistogram,
    pub match_degree: VerdictHistogram,
    pub weight: VerdictHistogram,
}

impl Default for Distributions {
    fn default() -> Self {
        Distributions {
            verdicts: VerdictCounts::default(),
            reasons: BTreeMap::new(),
            beads: [0; BeadType::COUNT],
            score: VerdictHistogram::new(1.0),
            machine: VerdictHistogram::new(1.0),
            quality: VerdictHistogram::new(1.0),
            match_degree: VerdictHistogram::new(1.0),
            weight: VerdictHistogram::new(4.0),
        }
    }
}

impl Distributions {
    fn add(&mut self, facts: &PairFacts) {
        self.verdicts.count(facts.verdict);
        for reason in facts.reasons() {
            *self.reasons.entry(reason).or_default() += 1;
        }
        self.beads[facts.bead as usize] += 1;
        self.score.add(facts.score, facts.verdict);
        self.machine.add(facts.machine, facts.verdict);
        self.quality.add(facts.quality, facts.verdict);
        self.match_degree.add(facts.match_degree, facts.verdict);
        self.weight.add(facts.weight, facts.verdict);
    }
}

#[derive(Clone, Debug)]
pub struct PairSummary {
    max_lang_pairs: usize,
    pub all: Distributions,
    /// This holds the language pairs that have found a place. The rest count in `all` alone.
    pub by_langs: BTreeMap<LangPair, Distributions>,
    pub sites: SiteKeepRates,
}

impl PairSummary {
    pub fn new(max_lang_pairs: usize) -> Self {
        PairSummary {
            max_lang_pairs,
            all: Distributions::default(),
            by_langs: BTreeMap::new(),
            sites: SiteKeepRates::default(),
        }
    }

    pub fn add(&mut self, facts: &PairFacts) {
        self.all.add(facts);
        if let Some(url) = &facts.url {
            self.sites.add(url, facts);
        }
        if self.by_langs.contains_key(&facts.langs)
            || has_place_for(facts.langs, self.by_langs.keys().copied(), self.max_lang_pairs)
        {
            self.by_langs.entry(facts.langs).or_default().add(facts);
        }
    }
}
