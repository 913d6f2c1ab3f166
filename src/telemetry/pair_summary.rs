//! A summary of any number of pairs in bounded memory, for the status page and the report.

use std::collections::BTreeMap;
use std::sync::Arc;

use bitextd_core::language::LangPair;
use bitextd_core::record::{Flag, Reason, Verdict};
use bitextd_core::score::has_place_for;
use strum::EnumCount;

use super::bead_type::BeadType;
use super::kept_means::KeptMeans;
use super::pair_facts::PairFacts;
use super::sample_pair::{SampleDraw, SamplePair};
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
    /// This is in the order of [`Flag::ALL`].
    pub flags: [u64; Flag::ALL.len()],
    pub flagged_pairs: u64,
    pub means: KeptMeans,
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
            flags: Default::default(),
            flagged_pairs: 0,
            means: KeptMeans::default(),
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
        self.means.add(facts);
        for (count, has_flag) in self.flags.iter_mut().zip(facts.has_flags) {
            *count += u64::from(has_flag);
        }
        self.flagged_pairs += u64::from(facts.has_flags.contains(&true));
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
    pub samples_by_reason: BTreeMap<Reason, SampleDraw<4>>,
    /// This is in the order of [`Flag::ALL`].
    pub samples_by_flag: [SampleDraw<4>; Flag::ALL.len()],
}

impl PairSummary {
    pub fn new(max_lang_pairs: usize) -> Self {
        PairSummary {
            max_lang_pairs,
            all: Distributions::default(),
            by_langs: BTreeMap::new(),
            samples_by_reason: BTreeMap::new(),
            samples_by_flag: Default::default(),
        }
    }

    pub fn add(&mut self, sample: &Arc<SamplePair>) {
        let facts = &sample.facts;
        self.all.add(facts);
        for reason in facts.reasons() {
            self.samples_by_reason.entry(reason).or_default().offer(sample);
        }
        for (draw, has_flag) in self.samples_by_flag.iter_mut().zip(facts.has_flags) {
            if has_flag {
                draw.offer(sample);
            }
        }
        if self.by_langs.contains_key(&facts.langs)
            || has_place_for(facts.langs, self.by_langs.keys().copied(), self.max_lang_pairs)
        {
            self.by_langs.entry(facts.langs).or_default().add(facts);
        }
    }
}
