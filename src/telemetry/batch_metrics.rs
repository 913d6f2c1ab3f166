//! What a batch will add to the metrics if it commits. An aborted batch's counts are simply dropped.

use std::collections::BTreeMap;
use std::sync::Arc;

use bitextd_core::language::LangPair;
use bitextd_core::record::{Body, Input, Invalid, Pair};
use bitextd_core::score::ScoredRecord;
use strum::EnumCount;

use super::bead_type::BeadType;
use super::sample_pair::SamplePair;
use super::verdict_counts::VerdictCounts;

#[derive(Default)]
pub struct BatchMetrics {
    pub(super) processed: u64,
    pub(super) invalid: Vec<Invalid>,
    /// The invalid records after the batch's last valid one.
    pub(super) consecutive_invalid: i64,
    /// The pairs that the score role has passed on, by their verdict so far.
    pub(super) candidates: VerdictCounts,
    pub(super) alignments: Vec<AlignmentCounts>,
    pub(super) pairs: Vec<WeighedPair>,
    /// The name of the model that scored the latest pair of each language pair.
    pub(super) models: Vec<(LangPair, Arc<str>)>,
    pub(super) revised: Vec<(LangPair, u64)>,
    pub(super) withdrawn: Vec<(LangPair, u64)>,
    pub(super) learnt: BTreeMap<LangPair, u64>,
}

pub(super) struct WeighedPair {
    pub sample: Arc<SamplePair>,
    /// The Kafka timestamp of the pair's input record.
    pub entered_millis: Option<i64>,
}

/// What is counted of one aligned pair of documents.
pub(super) struct AlignmentCounts {
    pub langs: LangPair,
    pub anchors: u64,
    pub beads: [u64; BeadType::COUNT],
}

/// What is counted of one scored record. It is small, so the record need not wait for its turn to be counted.
pub struct RecordCounts {
    pub candidates: VerdictCounts,
    alignment: Option<AlignmentCounts>,
}

impl RecordCounts {
    pub fn of(input: &Input, scored: &ScoredRecord) -> Self {
        let mut candidates = VerdictCounts::default();
        for candidate in &scored.candidates {
            candidates.count(candidate.pair.verdict);
        }
        let alignment = matches!(input.body, Body::Documents { .. }).then(|| {
            let mut beads = [0; BeadType::COUNT];
            for candidate in &scored.candidates {
                beads[BeadType::of(&candidate.pair) as usize] += 1;
            }
            AlignmentCounts { langs: input.langs(), anchors: scored.anchors.len() as u64, beads }
        });
        RecordCounts { candidates, alignment }
    }
}

impl BatchMetrics {
    /// The score role has passed a record on. Call this and [`BatchMetrics::count_invalid`] in input order.
    pub fn count_scored(&mut self, counts: RecordCounts) {
        self.processed += 1;
        self.consecutive_invalid = 0;
        self.candidates += counts.candidates;
        self.alignments.extend(counts.alignment);
    }

    pub fn count_invalid(&mut self, invalid: &Invalid) {
        self.invalid.push(invalid.clone());
        self.consecutive_invalid += 1;
    }

    /// The weigh role has given a pair its verdict. `entered_millis` is the Kafka timestamp of its input
    /// record, in milliseconds.
    pub fn count_pair(&mut self, pair: &Pair, entered_millis: Option<i64>) {
        let lang_pair = pair.langs();
        match self.models.iter_mut().find(|(langs, _)| *langs == lang_pair) {
            Some((_, model)) if *model == pair.model => {}
            Some((_, model)) => *model = pair.model.clone(),
            None => self.models.push((lang_pair, pair.model.clone())),
        }
        self.pairs.push(WeighedPair { sample: Arc::new(SamplePair::of(pair)), entered_millis });
    }

    /// A pair has been learnt from.
    pub fn count_learnt(&mut self, langs: LangPair) {
        *self.learnt.entry(langs).or_default() += 1;
    }

    /// Revised weights go to the `weights` topic.
    pub fn count_revised(&mut self, langs: LangPair, count: usize) {
        self.revised.push((langs, count as u64));
    }

    /// Published pairs are taken back.
    pub fn count_withdrawn(&mut self, langs: LangPair, count: usize) {
        self.withdrawn.push((langs, count as u64));
    }
}
