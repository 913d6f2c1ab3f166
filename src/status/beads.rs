//! Draws an aligned pair of documents: its path and anchors, and then each bead.

use bitextd_core::record::{Pair, Verdict};
use bitextd_core::score::Scored;

use super::trees;
use crate::html::markup::put;
use crate::html::overview;
use crate::telemetry::SamplePair;

const SIDE: f32 = 320.0;
const MARGIN: f32 = 44.0;

/// Sentence numbers as people count them.
fn span(sentences: &[u32]) -> String {
    match sentences {
        [] => "none".into(),
        [only] => (only + 1).to_string(),
        [first, .., last] => format!("{}–{}", first + 1, last + 1),
    }
}

fn name(pair: &Pair) -> String {
    format!("source {}, target {}", span(&pair.src_sents), span(&pair.tgt_sents))
}

pub fn draw(out: &mut String, scored: &Scored) {
    let pairs: Vec<_> = scored.candidates.iter().map(|candidate| &candidate.pair).collect();
    if pairs.is_empty() {
        return out.push_str("<p class=quiet>The documents have no sentences.</p>");
    }
    let kept = pairs.iter().filter(|pair| pair.verdict == Verdict::Keep).count();
    put!(out, "<div class=halves><figure><figcaption>Alignment path <span class=legend><i class=keep></i>");
    put!(out, "kept: {kept} <i class=drop></i>dropped: {} ", pairs.len() - kept);
    put!(out, "<i class=anchor></i>anchors: {}</span></figcaption>", scored.anchors.len());
    path(out, &pairs, &scored.anchors);
    out.push_str("</figure><figure><figcaption>Beads</figcaption>");
    for pair in pairs {
        out.push_str("<div class=sample>");
        overview::sample(out, &SamplePair::of(pair));
        if trees::can_draw(pair) {
            put!(out, "<details><summary>Trees and links of {}</summary>", name(pair));
            trees::draw(out, pair);
            out.push_str("</details>");
        }
        out.push_str("</div>");
    }
    out.push_str("</figure></div>");
}

/// Source sentences run across and target sentences down. A bead is the box of its sentences, which
/// is a mere line where one side has none.
fn path(out: &mut String, pairs: &[&Pair], anchors: &[(u32, u32)]) {
    let count =
        |side: fn(&Pair) -> &Vec<u32>| pairs.iter().flat_map(|pair| side(pair)).max().map_or(1, |n| n + 1);
    let (columns, rows) = (count(|pair| &pair.src_sents), count(|pair| &pair.tgt_sents));
    let x = |sentence: f32| MARGIN + SIDE * sentence / columns as f32;
    let y = |sentence: f32| MARGIN + SIDE * sentence / rows as f32;
    let (end, middle, view) = (MARGIN + SIDE, MARGIN + SIDE / 2.0, MARGIN + SIDE + 6.0);
    put!(out, "<svg class='chart path' role=img aria-label='Alignment path' viewBox='0 0 {view} {view}'>");
    put!(out, "<path class=grid d='M{end} {MARGIN}V{end}H{MARGIN}'/>");
    put!(out, "<text x={middle} y=16 text-anchor=middle>source sentence</text>");
    put!(
        out,
        "<text transform='translate(12 {middle}) rotate(-90)' text-anchor=middle>target sentence</text>"
    );
    for n in (0..columns).step_by(columns.div_ceil(12) as usize) {
        put!(out, "<path class=grid d='M{:.1} {MARGIN}V{end}'/>", x(n as f32));
        put!(out, "<text x={:.1} y={} text-anchor=middle>{}</text>", x(n as f32 + 0.5), MARGIN - 7.0, n + 1);
    }
    for n in (0..rows).step_by(rows.div_ceil(12) as usize) {
        put!(out, "<path class=grid d='M{MARGIN} {:.1}H{end}'/>", y(n as f32));
        put!(
            out,
            "<text x={} y={:.1} text-anchor=end>{}</text>",
            MARGIN - 7.0,
            y(n as f32 + 0.5) + 4.0,
            n + 1
        );
    }
    let extent = |sentences: &[u32], reached: u32| match (sentences.first(), sentences.last()) {
        (Some(first), Some(last)) => (*first, last + 1),
        _ => (reached, reached),
    };
    let mut reached = (0, 0);
    for pair in pairs {
        let (across, down) = (extent(&pair.src_sents, reached.0), extent(&pair.tgt_sents, reached.1));
        reached = (across.1, down.1);
        let class = if across.0 == across.1 || down.0 == down.1 { "route" } else { pair.verdict.code() };
        let (left, right) = (x(across.0 as f32), x(across.1 as f32));
        let (top, bottom) = (y(down.0 as f32), y(down.1 as f32));
        put!(out, "<g><title>{}</title>", name(pair));
        put!(out, "<path class={class} d='M{left:.1} {top:.1}H{right:.1}V{bottom:.1}H{left:.1}z'/></g>");
    }
    let radius = (SIDE / columns.max(rows) as f32 / 3.0).clamp(2.5, 6.0);
    for (src, tgt) in anchors {
        let (x, y) = (x(*src as f32 + 0.5), y(*tgt as f32 + 0.5));
        put!(out, "<circle class=anchor cx={x:.1} cy={y:.1} r='{radius:.1}'/>");
    }
    out.push_str("</svg>");
}
