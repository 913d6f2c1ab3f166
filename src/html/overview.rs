//! The parts that the status page and the report have in common.

use bitextd_core::record::Reason;
use bitextd_core::score::filter;

use super::charts::{self, LEGEND};
use super::markup::{Count, Measure, Share, Text, put};
use crate::telemetry::{Bead, Figures, PairSummary, SamplePair};

const SITES_SHOWN: usize = 10;

pub fn tiles(out: &mut String, tiles: &[(&str, String)]) {
    out.push_str("<dl class=tiles>");
    for (name, value) in tiles {
        put!(out, "<div><dt>{name}<dd>{value}</div>");
    }
    out.push_str("</dl>");
}

/// The pictures of all pairs, and folded away under them, those of each language pair.
pub fn distributions(out: &mut String, digest: &PairSummary, filter: &filter::Settings) {
    let mut names = digest.by_langs.keys();
    let scope = match (names.next(), names.next()) {
        (Some(only), None) => only.to_string(),
        (Some(_), Some(_)) => "all language pairs".into(),
        _ => return out.push_str("<h2>Distributions</h2><p class=quiet>No pairs yet.</p>"),
    };
    put!(out, "<h2>Distributions <small>{scope}</small>{LEGEND}</h2>");
    pictures(out, &digest.all, filter);
    for (langs, figures) in digest.by_langs.iter().filter(|_| digest.by_langs.len() > 1) {
        let (kept, pairs) = (figures.kept, figures.kept + figures.dropped);
        put!(out, "<details class=row id={langs}><summary><b>{langs}</b>");
        charts::bar(out, &[("keep", kept), ("drop", figures.dropped)], pairs);
        put!(out, "<span>{} {}</span>", Count(pairs), if pairs == 1 { "pair" } else { "pairs" });
        put!(out, "<span>{} kept</span></summary>", Share(kept, pairs));
        pictures(out, figures, filter);
        out.push_str("</details>");
    }
}

fn pictures(out: &mut String, figures: &Figures, filter: &filter::Settings) {
    let pairs = figures.kept + figures.dropped;
    out.push_str("<div class=thirds>");
    charts::histogram(
        out,
        "Score, of the pairs that passed the rules",
        &figures.score,
        Some(filter.min_score),
    );
    charts::histogram(out, "Match degree Γ", &figures.match_degree, filter.min_match_degree);
    charts::histogram(out, "Weight", &figures.weight, None);
    out.push_str("</div>");
    if [Reason::Duplicate, Reason::NearDuplicate].iter().any(|copy| figures.reasons.contains_key(copy)) {
        out.push_str("<p class=quiet><small>Duplicates keep their scores, so they show as dropped pairs ");
        out.push_str("above the threshold.</small></p>");
    }
    out.push_str("<div class=halves>");
    let reasons = figures.reasons.iter().map(|(reason, count)| (reason.code(), *count)).collect();
    charts::ranking(out, "Reasons for dropping, as a share of all pairs", "drop", reasons, pairs);
    let beads = Bead::CODES.into_iter().zip(figures.beads).collect();
    charts::ranking(out, "Bead types: the sentences on each side", "plain", beads, pairs);
    out.push_str("</div>");
}

pub fn sites(out: &mut String, digest: &PairSummary) {
    out.push_str("<h2>Sites with the worst keep rates</h2>");
    let worst = digest.sites.worst(SITES_SHOWN);
    if worst.is_empty() {
        return out
            .push_str("<p class=quiet>No pair has a <code>src_url</code> or <code>tgt_url</code>.</p>");
    }
    out.push_str("<div class=scroll><table class=sites><tr><th>Site<th><th class=n>Kept<th class=n>Pairs");
    out.push_str("<th>Most common reason");
    for (host, site) in worst {
        put!(out, "<tr><td class=text>{}<td>", Text(host));
        charts::bar(out, &[("keep", site.kept), ("drop", site.pairs - site.kept)], site.pairs);
        put!(out, "<td class=n>{}<td class=n>{}<td>", Share(site.kept, site.pairs), Count(site.pairs));
        reasons(out, site.main_reason().as_slice());
    }
    out.push_str("</table></div>");
}

pub fn reasons(out: &mut String, reasons: &[Reason]) {
    reasons.iter().for_each(|reason| put!(out, "<code class='tag drop'>{}</code> ", reason.code()));
}

/// A pair is kept exactly when it has no reasons.
pub fn verdict(out: &mut String, why: &[Reason]) {
    if why.is_empty() {
        out.push_str("<code class='tag keep'>keep</code> ");
    }
    reasons(out, why);
}

pub fn sample(out: &mut String, sample: &SamplePair) {
    for (lang, text) in &sample.sides {
        put!(out, "<p class=side><span class=quiet>{lang}</span>");
        put!(out, "<bdi class=text lang={lang}>{}</bdi></p>", Text(text));
    }
    out.push_str("<p class=measures>");
    verdict(out, &sample.reasons);
    for (name, value) in [("score", sample.score), ("Γ", sample.match_degree), ("weight", sample.weight)] {
        if value.is_some() {
            put!(out, "<span>{name} <b>{}</b></span> ", Measure(value));
        }
    }
    out.push_str("</p>");
}

pub fn samples<'a>(out: &mut String, name: &str, samples: impl IntoIterator<Item = &'a SamplePair>) {
    put!(out, "<figure><figcaption>{name}</figcaption>");
    let mut samples = samples.into_iter().peekable();
    if samples.peek().is_none() {
        out.push_str("<p class=quiet>None.</p>");
    }
    for one in samples {
        out.push_str("<div class=sample>");
        sample(out, one);
        out.push_str("</div>");
    }
    out.push_str("</figure>");
}
