//! The report: one HTML file with the status page's pictures, and what each threshold would keep.

mod thresholds;

use std::collections::BTreeMap;

use bitextd_core::record::{Pair, Verdict};
use bitextd_core::score::filter;
use bitextd_core::text;
use bitextd_core::weigh::dedupe;
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use crate::html::markup::{self, Count, Share, Text, put};
use crate::html::{charts, overview};
use crate::report::thresholds::{MOST_GROUPS, Sweep, Threshold};
use crate::settings::Settings;
use crate::telemetry::{PairFacts, PairSummary, SamplePair};

const SAMPLES: usize = 8;

/// Takes any number of results in bounded memory.
pub struct Report {
    filter: filter::Settings,
    dedupe: dedupe::Settings,
    digest: PairSummary,
    invalid: u64,
    score: Sweep,
    match_degree: Sweep,
    /// Of kept and of dropped pairs: those with the lowest ids, which is a fair draw that repeats.
    samples: [BTreeMap<[u8; 16], SamplePair>; 2],
}

impl Report {
    pub fn new(settings: &Settings) -> Self {
        Report {
            filter: settings.filter.clone(),
            dedupe: settings.dedupe.clone(),
            digest: PairSummary::new(settings.limits.language_pairs),
            invalid: 0,
            score: Sweep::new(Threshold::Score, Some(settings.filter.min_score), MOST_GROUPS),
            match_degree: Sweep::new(Threshold::MatchDegree, settings.filter.min_match_degree, MOST_GROUPS),
            samples: Default::default(),
        }
    }

    pub fn add(&mut self, pair: &Pair) {
        let facts = PairFacts::of(pair);
        self.digest.add(&facts);
        if facts.score.is_some() {
            let group = self.dedupe.enabled.then(|| self.group_of(pair));
            self.score.add(pair, group);
            self.match_degree.add(pair, group);
        }
        let samples = &mut self.samples[pair.verdict as usize];
        if samples.len() < SAMPLES || samples.last_key_value().is_some_and(|(last, _)| pair.id.0 < *last) {
            samples.insert(pair.id.0, SamplePair::of(pair));
            if samples.len() > SAMPLES {
                samples.pop_last();
            }
        }
    }

    /// The same for all the pairs of which a run keeps only one.
    fn group_of(&self, pair: &Pair) -> u64 {
        if !self.dedupe.near_duplicates {
            return xxh3_64(&pair.id.0);
        }
        let (langs, (first, second)) = (pair.langs(), pair.sides());
        xxh3_64_with_seed(langs.to_string().as_bytes(), text::near_key(first, second))
    }

    pub fn add_invalid(&mut self) {
        self.invalid += 1;
    }

    pub fn pairs(&self) -> u64 {
        self.digest.all.kept + self.digest.all.dropped
    }

    pub fn html(&self, source: &str) -> String {
        let mut body = String::new();
        let out = &mut body;
        let (kept, dropped, pairs) = (self.digest.all.kept, self.digest.all.dropped, self.pairs());
        put!(out, "<header><h1>bitextd report</h1><p><bdi>{}</bdi></p>", Text(source));
        out.push_str("<nav><a href=#thresholds>Thresholds</a><a href=#sites>Sites</a></nav></header><main>");
        let tiles = [
            ("Pairs", Count(pairs).to_string()),
            ("Kept", Count(kept).to_string()),
            ("Dropped", Count(dropped).to_string()),
            ("Keep rate", Share(kept, pairs).to_string()),
            ("Invalid records", Count(self.invalid).to_string()),
        ];
        overview::tiles(out, &tiles);
        out.push_str("<section>");
        overview::distributions(out, &self.digest, &self.filter);
        out.push_str("</section><div id=thresholds>");
        self.sweep(out, "filter.min_score", &self.score, Some(self.filter.min_score));
        if self.digest.all.match_degree.counts.iter().any(|counts| *counts != [0, 0]) {
            self.sweep(out, "filter.min_match_degree", &self.match_degree, self.filter.min_match_degree);
        }
        out.push_str("</div><section id=sites>");
        overview::sites(out, &self.digest);
        out.push_str("</section><section><h2>Pairs drawn at random</h2><div class=halves>");
        overview::samples(out, "Kept", self.samples[Verdict::Keep as usize].values());
        overview::samples(out, "Dropped", self.samples[Verdict::Drop as usize].values());
        out.push_str("</div></section></main>");
        markup::page(&format!("bitextd report: {source}"), None, &body)
    }

    fn sweep(&self, out: &mut String, setting: &str, sweep: &Sweep, in_force: Option<f32>) {
        let (now, pairs) = (self.digest.all.kept, self.pairs());
        put!(out, "<section><h2>What each {setting} would keep ");
        out.push_str("<small>open a row to read the pairs on either side of it</small></h2>");
        if self.digest.all.dropped == 0 {
            out.push_str("<p class=quiet>The file has no dropped pairs, so it cannot show what a lower ");
            out.push_str("threshold would add.</p>");
        }
        if in_force.is_none() {
            out.push_str("<p class=quiet>It is unset, which is a low floor for large trees alone. A value ");
            out.push_str("holds for every pair that has a match degree.</p>");
        }
        if sweep.is_estimate() {
            out.push_str("<p class=quiet>The counts are estimated from a large sample of the pairs.</p>");
        }
        out.push_str("<div class=heading><div>Threshold</div><div></div><span>Pairs kept</span>");
        out.push_str("<span>Of all pairs</span><span>Against this file</span></div>");
        let rows = sweep.kept();
        let most = rows[0].values().sum();
        for (step, by_langs) in sweep.steps.iter().zip(rows) {
            let kept: u64 = by_langs.values().sum();
            let at = if format!("{:.2}", step.at).parse() == Ok(step.at) {
                format!("{:.2}", step.at)
            } else {
                step.at.to_string()
            };
            let (open, note) = match Some(step.at) == in_force {
                true => (" open", " <small class='tag keep'>in force</small>"),
                false => ("", ""),
            };
            put!(out, "<details class=row{open}><summary><div><b>{at}</b>{note}</div>");
            charts::bar(out, &[("keep", kept)], most);
            let sign = ["−", "", "+"][(kept.cmp(&now) as i8 + 1) as usize];
            put!(out, "<span>{}</span><span>{}</span>", Count(kept), Share(kept, pairs));
            put!(out, "<span>{sign}{}</span></summary>", Count(kept.abs_diff(now)));
            put!(out, "<p class=quiet><code>--set {setting}={at}</code>");
            for (langs, figures) in self.digest.by_langs.iter().filter(|_| self.digest.by_langs.len() > 1) {
                let kept = by_langs.get(langs).copied().unwrap_or(0);
                put!(out, " · {langs}: {} kept", Share(kept, figures.kept + figures.dropped));
            }
            out.push_str("</p><div class=halves>");
            overview::samples(out, "Just below: would be dropped", step.below.samples());
            overview::samples(out, "Just above: would be kept", step.above.samples());
            out.push_str("</div></details>");
        }
        out.push_str("</section>");
    }
}
