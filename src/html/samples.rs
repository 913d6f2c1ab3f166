//! Shows single pairs, each with its verdict, its flags and its measures.

use bitextd_core::record::{Flag, Reason};
use bitextd_core::score::filter::mismatch::{self, Mismatch};
use maud::{Markup, html};

use super::numbers::three_decimals;
use super::text::{direction, replace_controls, with_marks};
use crate::telemetry::SamplePair;

pub fn reason_tag(reason: Reason) -> Markup {
    html! { code.tag.drop { (reason.code()) } " " }
}

pub fn flag_tag(flag: Flag) -> Markup {
    html! { code.tag.flag { (flag.code()) } " " }
}

pub fn sample_pair(sample: &SamplePair) -> Markup {
    let measures = [
        ("score", sample.facts.score),
        ("machine", sample.facts.machine),
        ("quality", sample.facts.quality),
        ("Γ", sample.facts.match_degree),
        ("weight", sample.facts.weight),
    ];
    let mismatches = mismatches_of(sample);
    html! {
        @for (index, side) in sample.sides.iter().enumerate() {
            @let spans = mismatches.iter().flat_map(|found| found.spans[index].clone()).collect();
            p.side {
                span.quiet title=(side.tag.lang.name()) { (side.tag.lang) }
                span.text lang=(side.tag) dir=(direction(side.tag, &side.text)) {
                    (with_marks(&side.text, spans))
                    @if side.is_cut { span.quiet lang="en" { " … (the rest is in the record)" } }
                }
            }
        }
        p.measures {
            // A pair is kept exactly when it has no reasons.
            @if sample.reasons.is_empty() {
                code.tag.keep { "keep" } " "
            }
            @for reason in &sample.reasons { (reason_tag(*reason)) }
            @for found in &mismatches { mark { (found.kind) } " " }
            @for flag in &sample.flags { (flag_tag(*flag)) }
            @for (name, value) in measures {
                @if let Some(value) = value {
                    span { (name) " " b { (three_decimals(value)) } } " "
                }
            }
            @if !sample.host.is_empty() { bdi.text { (replace_controls(&sample.host)) } }
        }
    }
}

/// A result does not hold the words, so they are looked for again in the few pairs that are shown.
fn mismatches_of(sample: &SamplePair) -> Vec<Mismatch> {
    let sides = sample.sides.each_ref();
    if !sample.reasons.contains(&Reason::Mismatch) || sides.iter().any(|side| side.is_cut) {
        return Vec::new();
    }
    mismatch::recall(sides.map(|side| side.text.as_str()), sides.map(|side| side.tag))
}

pub fn sample_list<'a>(caption: &str, samples: impl IntoIterator<Item = &'a SamplePair>) -> Markup {
    let samples: Vec<_> = samples.into_iter().collect();
    html! {
        figure {
            figcaption { (caption) }
            @if samples.is_empty() {
                p.quiet { "None." }
            }
            @for sample in samples {
                div.sample { (sample_pair(sample)) }
            }
        }
    }
}
