//! Draws an aligned pair of documents: its path and anchors, and then each bead.

use std::ops::Range;

use bitextd_core::record::{Pair, Verdict};
use bitextd_core::score::ScoredRecord;
use maud::{Markup, html};

use super::trees::trees_and_links;
use crate::html::numbers::coordinate;
use crate::html::samples::sample_pair;
use crate::telemetry::SamplePair;

/// The plot is a square, with room for labels above it and to its left.
const PLOT_SIZE: f32 = 320.0;
const PLOT_START: f32 = 52.0;
const PLOT_END: f32 = PLOT_START + PLOT_SIZE;
const PLOT_MIDDLE: f32 = PLOT_START + PLOT_SIZE / 2.0;
const MAX_GRID_LINES: u32 = 9;

pub fn aligned_documents(scored: &ScoredRecord) -> Markup {
    let pairs: Vec<_> = scored.candidates.iter().map(|candidate| &candidate.pair).collect();
    if pairs.is_empty() {
        return html! { p.quiet { "The documents have no sentences." } };
    }
    let kept = pairs.iter().filter(|pair| pair.verdict == Verdict::Keep).count();
    html! {
        div.halves {
            figure {
                figcaption {
                    "Alignment path "
                    span.legend {
                        span { i.keep {} "kept: " (kept) " " }
                        span { i.drop {} "dropped: " (pairs.len() - kept) " " }
                        span { i.anchor {} "anchors: " (scored.anchors.len()) }
                    }
                }
                (alignment_path(&pairs, &scored.anchors))
            }
            figure {
                figcaption { "Beads" }
                @for pair in &pairs {
                    div.sample {
                        (sample_pair(&SamplePair::whole(pair)))
                        @if let Some(drawing) = trees_and_links(pair) {
                            details { summary { "Trees and links of " (bead_name(pair)) } (drawing) }
                        }
                    }
                }
            }
        }
    }
}

/// Names a bead by its sentences, which people count from 1.
fn bead_name(pair: &Pair) -> String {
    let numbers = |sentences: &[u32]| match sentences {
        [] => "none".into(),
        [only] => (only + 1).to_string(),
        [first, .., last] => format!("{}–{}", first + 1, last + 1),
    };
    format!("source {}, target {}", numbers(&pair.src_sents), numbers(&pair.tgt_sents))
}

/// The sentences of one document, laid out along one edge of the plot.
struct SentenceAxis {
    sentence_count: u32,
}

impl SentenceAxis {
    fn new<'a>(sentences: impl Iterator<Item = &'a u32>) -> Self {
        SentenceAxis { sentence_count: sentences.max().map_or(1, |last| last + 1) }
    }

    fn start_of(&self, sentence: u32) -> f32 {
        PLOT_START + PLOT_SIZE * sentence as f32 / self.sentence_count as f32
    }

    fn middle_of(&self, sentence: u32) -> f32 {
        PLOT_START + PLOT_SIZE * (sentence as f32 + 0.5) / self.sentence_count as f32
    }

    fn sentences_with_axis_label(&self) -> impl Iterator<Item = u32> {
        (0..self.sentence_count).step_by(self.sentence_count.div_ceil(MAX_GRID_LINES) as usize)
    }
}

/// Source sentences run across, and target sentences down.
fn alignment_path(pairs: &[&Pair], anchors: &[(u32, u32)]) -> Markup {
    let across = SentenceAxis::new(pairs.iter().flat_map(|pair| &pair.src_sents));
    let down = SentenceAxis::new(pairs.iter().flat_map(|pair| &pair.tgt_sents));
    let longer_side = across.sentence_count.max(down.sentence_count);
    let anchor_radius = (PLOT_SIZE / longer_side as f32 / 3.0).clamp(2.5, 6.0);
    let view_box = format!("0 0 {0} {0}", PLOT_END + 6.0);
    html! {
        svg.path role="img" aria-label="Alignment path" viewBox=(view_box) {
            (grid(&across, &down))
            @for bead in bead_boxes(pairs, &across, &down) {
                (bead)
            }
            @for &(src, tgt) in anchors {
                circle.anchor cx=(coordinate(across.middle_of(src))) cy=(coordinate(down.middle_of(tgt)))
                    r=(coordinate(anchor_radius)) {}
            }
        }
    }
}

fn grid(across: &SentenceAxis, down: &SentenceAxis) -> Markup {
    let label_edge = PLOT_START - 7.0;
    html! {
        path.grid d=(format!("M{PLOT_END} {PLOT_START}V{PLOT_END}H{PLOT_START}")) {}
        text x=(PLOT_MIDDLE) y="16" text-anchor="middle" { "source sentence" }
        text transform=(format!("translate(12 {PLOT_MIDDLE}) rotate(-90)")) text-anchor="middle" {
            "target sentence"
        }
        @for sentence in across.sentences_with_axis_label() {
            @let x = across.middle_of(sentence);
            path.grid d=(format!("M{:.1} {PLOT_START}V{PLOT_END}", across.start_of(sentence))) {}
            text x=(coordinate(x)) y=(label_edge) text-anchor="middle" { (sentence + 1) }
        }
        @for sentence in down.sentences_with_axis_label() {
            @let y = down.middle_of(sentence) + 4.0;
            path.grid d=(format!("M{PLOT_START} {:.1}H{PLOT_END}", down.start_of(sentence))) {}
            text x=(label_edge) y=(coordinate(y)) text-anchor="end" { (sentence + 1) }
        }
    }
}

/// A bead is the box of its sentences, which is a mere line where one side has none.
fn bead_boxes(pairs: &[&Pair], across: &SentenceAxis, down: &SentenceAxis) -> Vec<Markup> {
    let mut boxes = Vec::new();
    let mut src = 0..0;
    let mut tgt = 0..0;
    for pair in pairs {
        src = sentence_range(&pair.src_sents, src.end);
        tgt = sentence_range(&pair.tgt_sents, tgt.end);
        let class = if src.is_empty() || tgt.is_empty() { "route" } else { pair.verdict.code() };
        let [left, right] = [src.start, src.end].map(|sentence| across.start_of(sentence));
        let [top, bottom] = [tgt.start, tgt.end].map(|sentence| down.start_of(sentence));
        let outline = format!("M{left:.1} {top:.1}H{right:.1}V{bottom:.1}H{left:.1}z");
        boxes.push(html! { g { title { (bead_name(pair)) } path class=(class) d=(outline) {} } });
    }
    boxes
}

/// A side with no sentences stays where the bead before it ended.
fn sentence_range(sentences: &[u32], previous_end: u32) -> Range<u32> {
    match (sentences.first(), sentences.last()) {
        (Some(first), Some(last)) => *first..last + 1,
        _ => previous_end..previous_end,
    }
}
