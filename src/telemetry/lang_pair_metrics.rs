//! Moves the metrics of each language pair. A language pair's series all begin together, at 0.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{SystemTime, UNIX_EPOCH};

use bitextd_core::language::LangPair;
use bitextd_core::record::{Flag, Reason, Verdict};
use bitextd_core::score::has_place_for;
use prometheus::{Histogram, IntCounter};
use strum::{EnumCount, VariantNames};

use super::batch_metrics::{BatchMetrics, WeighedPair};
use super::bead_type::BeadType;
use super::metrics::Metrics;

pub struct LangPairMetrics {
    max_lang_pairs: usize,
    /// `None` stands for all the language pairs past the limit.
    series: BTreeMap<Option<LangPair>, LangPairSeries>,
}

/// The series of one language pair. They are looked up once, so that counting a pair hashes no label.
struct LangPairSeries {
    label: String,
    model: Option<Arc<str>>,
    pairs: [IntCounter; 2],
    drops: [IntCounter; Reason::ALL.len()],
    flags: [IntCounter; Flag::ALL.len()],
    beads: [IntCounter; BeadType::COUNT],
    anchors: IntCounter,
    revisions: IntCounter,
    withdrawals: IntCounter,
    learnt: IntCounter,
    score: Histogram,
    machine: Histogram,
    quality: Histogram,
    match_degree: Histogram,
    weight: Histogram,
    delay: Histogram,
}

impl LangPairSeries {
    fn new(metrics: &Metrics, langs: Option<LangPair>) -> Self {
        let label = langs.map_or_else(|| "other".into(), |langs| langs.to_string());
        let lang = label.as_str();
        metrics.solve_seconds.with_label_values(&[lang]);
        LangPairSeries {
            model: None,
            pairs: [Verdict::Keep, Verdict::Drop]
                .map(|verdict| metrics.pairs.with_label_values(&[lang, verdict.code()])),
            drops: Reason::ALL.map(|reason| metrics.drops.with_label_values(&[lang, reason.code()])),
            flags: Flag::ALL.map(|flag| metrics.flags.with_label_values(&[lang, flag.code()])),
            beads: std::array::from_fn(|bead| {
                metrics.beads.with_label_values(&[lang, BeadType::VARIANTS[bead]])
            }),
            anchors: metrics.anchors.with_label_values(&[lang]),
            revisions: metrics.revisions.with_label_values(&[lang]),
            withdrawals: metrics.withdrawals.with_label_values(&[lang]),
            learnt: metrics.learnt.with_label_values(&[lang]),
            score: metrics.score.with_label_values(&[lang]),
            machine: metrics.machine.with_label_values(&[lang]),
            quality: metrics.quality.with_label_values(&[lang]),
            match_degree: metrics.match_degree.with_label_values(&[lang]),
            weight: metrics.weight.with_label_values(&[lang]),
            delay: metrics.delay.with_label_values(&[lang]),
            label,
        }
    }

    fn count_pair(&self, pair: &WeighedPair, now_millis: i64) {
        let facts = &pair.sample.facts;
        self.pairs[facts.verdict as usize].inc();
        facts.reasons().filter_map(|reason| self.drops.get(reason as usize)).for_each(IntCounter::inc);
        for (counter, has_flag) in self.flags.iter().zip(facts.has_flags) {
            counter.inc_by(has_flag.into());
        }
        // Clocks differ, and a producer may stamp a record as it likes.
        let entered_millis = pair.entered_millis.filter(|entered| *entered > 0);
        let delay_seconds = entered_millis.map(|entered| (now_millis - entered).max(0) as f32 / 1e3);
        for (histogram, value) in [
            (&self.score, facts.score),
            (&self.machine, facts.machine),
            (&self.quality, facts.quality),
            (&self.match_degree, facts.match_degree),
            (&self.weight, facts.weight),
            (&self.delay, delay_seconds),
        ] {
            if let Some(value) = value {
                histogram.observe(value.into());
            }
        }
    }

    fn set_model(&mut self, metrics: &Metrics, model: &Arc<str>) {
        if self.model.as_ref() == Some(model) {
            return;
        }
        if let Some(former) = self.model.replace(model.clone()) {
            let _was_there = metrics.model.remove_label_values(&[&*self.label, &former]);
        }
        metrics.model.with_label_values(&[&*self.label, model]).set(1);
    }
}

impl LangPairMetrics {
    pub fn new(max_lang_pairs: usize) -> Self {
        LangPairMetrics { max_lang_pairs, series: BTreeMap::new() }
    }

    fn series(&mut self, metrics: &Metrics, langs: LangPair) -> &mut LangPairSeries {
        let has_room = self.series.contains_key(&Some(langs))
            || has_place_for(langs, self.series.keys().flatten().copied(), self.max_lang_pairs);
        let key = has_room.then_some(langs);
        self.series.entry(key).or_insert_with(|| LangPairSeries::new(metrics, key))
    }

    /// Gives the label of a language pair, and starts its series if they are new.
    pub fn label(&mut self, metrics: &Metrics, langs: LangPair) -> String {
        self.series(metrics, langs).label.clone()
    }

    pub fn count(&mut self, metrics: &Metrics, batch: &BatchMetrics, now: SystemTime) {
        let now_millis = now.duration_since(UNIX_EPOCH).unwrap_or_default().as_millis() as i64;
        for alignment in &batch.alignments {
            let series = self.series(metrics, alignment.langs);
            series.anchors.inc_by(alignment.anchors);
            series.beads.iter().zip(alignment.beads).for_each(|(counter, count)| counter.inc_by(count));
        }
        for pair in &batch.pairs {
            self.series(metrics, pair.sample.facts.langs).count_pair(pair, now_millis);
        }
        for (langs, model) in &batch.models {
            self.series(metrics, *langs).set_model(metrics, model);
        }
        for (langs, count) in &batch.revised {
            self.series(metrics, *langs).revisions.inc_by(*count);
        }
        for (langs, count) in &batch.learnt {
            self.series(metrics, *langs).learnt.inc_by(*count);
        }
        for (langs, count) in &batch.withdrawn {
            self.series(metrics, *langs).withdrawals.inc_by(*count);
        }
    }
}
