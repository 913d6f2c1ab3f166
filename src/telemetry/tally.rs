//! What a batch will add to the metrics if it commits. An aborted batch's tally is simply dropped.

use std::collections::BTreeMap;
use std::sync::Arc;

use bitextd_core::language::LangPair;
use bitextd_core::record::{Body, Input, Invalid, Pair, Verdict};
use bitextd_core::score::Scored;

use super::{Bead, PairFacts, SamplePair};

/// Of each verdict, in a batch and on the status page.
pub const SAMPLES: usize = 8;

#[derive(Default)]
pub struct BatchMetrics {
    pub(super) processed: u64,
    pub(super) invalid: Vec<Invalid>,
    /// The invalid records after the batch's last valid one.
    pub(super) invalid_run: i64,
    /// By their verdict so far.
    pub(super) candidates: [u64; 2],
    pub(super) alignments: Vec<Alignment>,
    pub(super) pairs: Vec<(PairFacts, Option<i64>)>,
    /// The latest for each language pair.
    pub(super) models: Vec<(LangPair, Arc<str>)>,
    pub(super) kept: Vec<SamplePair>,
    pub(super) dropped: Vec<SamplePair>,
    pub(super) revised: Vec<(LangPair, u64)>,
    pub(super) withdrawn: Vec<(LangPair, u64)>,
    pub(super) learnt: BTreeMap<LangPair, u64>,
}

pub(super) struct Alignment {
    pub langs: LangPair,
    pub anchors: u64,
    pub beads: [u64; Bead::COUNT],
}

impl BatchMetrics {
    /// The score role has passed a record on. Call this and [`BatchMetrics::invalid`] in input order.
    pub fn scored(&mut self, input: &Input, scored: &Scored) {
        self.processed += 1;
        self.invalid_run = 0;
        for candidate in &scored.candidates {
            self.candidates[candidate.pair.verdict as usize] += 1;
        }
        if let Body::Documents { .. } = input.body {
            let mut beads = [0; Bead::COUNT];
            for candidate in &scored.candidates {
                beads[Bead::of(&candidate.pair).index()] += 1;
            }
            let anchors = scored.anchors.len() as u64;
            self.alignments.push(Alignment { langs: input.langs(), anchors, beads });
        }
    }

    pub fn invalid(&mut self, invalid: &Invalid) {
        self.invalid.push(invalid.clone());
        self.invalid_run += 1;
    }

    /// The weigh role has given a pair its verdict. `entered` is the Kafka timestamp of its input
    /// record, in milliseconds.
    pub fn pair(&mut self, pair: &Pair, entered: Option<i64>) {
        let facts = PairFacts::of(pair);
        match self.models.iter_mut().find(|(langs, _)| *langs == facts.langs) {
            Some((_, model)) if *model == pair.model => {}
            Some((_, model)) => *model = pair.model.clone(),
            None => self.models.push((facts.langs, pair.model.clone())),
        }
        let samples = if pair.verdict == Verdict::Keep { &mut self.kept } else { &mut self.dropped };
        if samples.len() < SAMPLES {
            samples.push(SamplePair::of(pair));
        }
        self.pairs.push((facts, entered));
    }

    /// A pair has taught the lexicon.
    pub fn learnt(&mut self, langs: LangPair) {
        *self.learnt.entry(langs).or_default() += 1;
    }

    /// Revised weights go to the `weights` topic.
    pub fn revised(&mut self, langs: LangPair, count: usize) {
        self.revised.push((langs, count as u64));
    }

    /// Published pairs are taken back.
    pub fn withdrawn(&mut self, langs: LangPair, count: usize) {
        self.withdrawn.push((langs, count as u64));
    }
}
