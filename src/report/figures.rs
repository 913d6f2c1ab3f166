//! Gathers what the report shows, one result at a time.

use std::collections::BTreeMap;
use std::sync::Arc;

use bitextd_core::language::LangPair;
use bitextd_core::record::{Pair, Verdict};
use bitextd_core::score::filter;
use bitextd_core::text;
use bitextd_core::weigh::dedupe;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::paired_pages::PairedPages;
use super::thresholds::{MAX_GROUPS, Threshold, ThresholdSweep};
use crate::settings::Settings;
use crate::telemetry::{PagesBySite, PairSummary, SampleDraw, SamplePair, Sites};

const SAMPLES_OF_EACH_VERDICT: usize = 8;

/// Takes any number of results in bounded memory.
pub struct ReportFigures {
    pub(super) filter: filter::Settings,
    dedupe: dedupe::Settings,
    pub(super) summary: PairSummary,
    pub(super) invalid_records: u64,
    pub(super) score_sweep: ThresholdSweep,
    pub(super) score_sweeps_by_pair: BTreeMap<LangPair, ThresholdSweep>,
    pub(super) match_degree_sweep: ThresholdSweep,
    pub(super) sites: Sites,
    paired_pages: PairedPages,
    pub pages: PagesBySite,
    /// Whether `pages` has the waiting and the unpaired ones too, of which results say nothing.
    pub knows_pages_without_partner: bool,
    pub(super) kept_samples: SampleDraw<SAMPLES_OF_EACH_VERDICT>,
    pub(super) dropped_samples: SampleDraw<SAMPLES_OF_EACH_VERDICT>,
}

impl ReportFigures {
    pub fn new(settings: &Settings) -> Self {
        let by_pair = &settings.filter.min_score_by_pair;
        let mut score_sweep =
            ThresholdSweep::new(Threshold::Score, Some(settings.filter.min_score), MAX_GROUPS);
        score_sweep.exempt = by_pair.clone();
        let sweep_of = |(langs, value): (&LangPair, &f32)| {
            (
                *langs,
                ThresholdSweep::new(Threshold::ScoreOf(*langs), Some(*value), MAX_GROUPS / by_pair.len()),
            )
        };
        ReportFigures {
            filter: settings.filter.clone(),
            dedupe: settings.dedupe.clone(),
            summary: PairSummary::new(settings.limits.language_pairs),
            invalid_records: 0,
            score_sweep,
            score_sweeps_by_pair: by_pair.iter().map(sweep_of).collect(),
            match_degree_sweep: ThresholdSweep::new(
                Threshold::MatchDegree,
                settings.filter.min_match_degree,
                MAX_GROUPS,
            ),
            sites: Sites::default(),
            paired_pages: PairedPages::default(),
            pages: PagesBySite::default(),
            knows_pages_without_partner: false,
            kept_samples: SampleDraw::default(),
            dropped_samples: SampleDraw::default(),
        }
    }

    pub fn add(&mut self, pair: &Pair) {
        let sample = Arc::new(SamplePair::of(pair));
        self.summary.add(&sample);
        self.sites.add(&sample);
        self.paired_pages.count(pair, &mut self.pages);
        if sample.facts.score.is_some() {
            let group = self.dedupe.enabled.then(|| self.duplicate_group_of(pair));
            self.score_sweep.add(pair, group);
            if let Some(sweep) = self.score_sweeps_by_pair.get_mut(&pair.langs()) {
                sweep.add(pair, group);
            }
            self.match_degree_sweep.add(pair, group);
        }
        let samples = match pair.verdict {
            Verdict::Keep => &mut self.kept_samples,
            Verdict::Drop => &mut self.dropped_samples,
        };
        samples.offer(&sample);
    }

    /// A hash that is the same for all the pairs of which a run keeps only one.
    fn duplicate_group_of(&self, pair: &Pair) -> u64 {
        if !self.dedupe.near_duplicates {
            return xxh3_64(&pair.id.0);
        }
        let (first, second) = pair.sides();
        xxh3_64_with_seed(pair.langs().to_string().as_bytes(), text::near_key(first, second))
    }

    pub fn add_invalid(&mut self, records: u64) {
        self.invalid_records += records;
    }

    pub fn pairs(&self) -> u64 {
        self.summary.all.verdicts.total()
    }
}
