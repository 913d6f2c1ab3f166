//! Moves the metrics of each language pair. A language pair's series all begin together, at 0.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use bitextd_core::language::LangPair;
use bitextd_core::record::{Reason, Verdict};
use prometheus::{Histogram, IntCounter};

use super::metrics::Metrics;
use super::{BatchMetrics, Bead};

pub struct Quality {
    limit: usize,
    /// `None` stands for all the language pairs past the limit.
    series: BTreeMap<Option<LangPair>, Series>,
}

/// Looked up once, so that counting a pair hashes no label.
struct Series {
    label: String,
    model: Option<Arc<str>>,
    pairs: [IntCounter; 2],
    drops: [IntCounter; Reason::ALL.len()],
    beads: [IntCounter; Bead::COUNT],
    anchors: IntCounter,
    revisions: IntCounter,
    withdrawals: IntCounter,
    learnt: IntCounter,
    score: Histogram,
    match_degree: Histogram,
    weight: Histogram,
    delay: Histogram,
}

impl Series {
    fn new(metrics: &Metrics, langs: Option<LangPair>) -> Self {
        let label = langs.map_or_else(|| "other".into(), |langs| langs.to_string());
        let lang = label.as_str();
        metrics.solve_seconds.with_label_values(&[lang]);
        Series {
            model: None,
            pairs: [Verdict::Keep, Verdict::Drop].map(|v| metrics.pairs.with_label_values(&[lang, v.code()])),
            drops: Reason::ALL.map(|reason| metrics.drops.with_label_values(&[lang, reason.code()])),
            beads: Bead::CODES.map(|bead| metrics.beads.with_label_values(&[lang, bead])),
            anchors: metrics.anchors.with_label_values(&[lang]),
            revisions: metrics.revisions.with_label_values(&[lang]),
            withdrawals: metrics.withdrawals.with_label_values(&[lang]),
            learnt: metrics.learnt.with_label_values(&[lang]),
            score: metrics.score.with_label_values(&[lang]),
            match_degree: metrics.match_degree.with_label_values(&[lang]),
            weight: metrics.weight.with_label_values(&[lang]),
            delay: metrics.delay.with_label_values(&[lang]),
            label,
        }
    }
}

impl Quality {
    pub fn new(limit: usize) -> Self {
        Quality { limit, series: BTreeMap::new() }
    }

    fn series(&mut self, metrics: &Metrics, langs: LangPair) -> &mut Series {
        let has_room = self.series.len() < self.limit || self.series.contains_key(&Some(langs));
        let key = has_room.then_some(langs);
        self.series.entry(key).or_insert_with(|| Series::new(metrics, key))
    }

    pub fn label(&mut self, metrics: &Metrics, langs: LangPair) -> String {
        self.series(metrics, langs).label.clone()
    }

    pub fn count(&mut self, metrics: &Metrics, tally: &BatchMetrics, now: SystemTime) {
        let now = now.duration_since(UNIX_EPOCH).unwrap_or_default().as_millis() as i64;
        for alignment in &tally.alignments {
            let series = self.series(metrics, alignment.langs);
            series.anchors.inc_by(alignment.anchors);
            series.beads.iter().zip(alignment.beads).for_each(|(counter, count)| counter.inc_by(count));
        }
        for (facts, entered) in &tally.pairs {
            let series = self.series(metrics, facts.langs);
            series.pairs[facts.verdict as usize].inc();
            facts.reasons().filter_map(|reason| series.drops.get(reason as usize)).for_each(IntCounter::inc);
            // Clocks differ, and a producer may stamp a record as it likes.
            let delay = entered.filter(|entered| *entered > 0).map(|at| (now - at).max(0) as f32 / 1e3);
            for (histogram, value) in [
                (&series.score, facts.score),
                (&series.match_degree, facts.match_degree),
                (&series.weight, facts.weight),
                (&series.delay, delay),
            ] {
                if let Some(value) = value {
                    histogram.observe(value.into());
                }
            }
        }
        for (langs, model) in &tally.models {
            let series = self.series(metrics, *langs);
            if series.model.as_ref() != Some(model) {
                if let Some(former) = series.model.replace(model.clone()) {
                    let _was_there = metrics.model.remove_label_values(&[&*series.label, &former]);
                }
                metrics.model.with_label_values(&[&*series.label, model]).set(1);
            }
        }
        for (langs, count) in &tally.revised {
            self.series(metrics, *langs).revisions.inc_by(*count);
        }
        for (langs, count) in &tally.learnt {
            self.series(metrics, *langs).learnt.inc_by(*count);
        }
        for (langs, count) in &tally.withdrawn {
            self.series(metrics, *langs).withdrawals.inc_by(*count);
        }
    }
}
