//! Shows single pairs, each with its verdict and its measures.

use bitextd_core::record::Reason;
use maud::{Markup, html};

use super::document::replace_controls;
use super::numbers::three_decimals;
use crate::telemetry::SamplePair;

pub fn reason_tag(reason: Reason) -> Markup {
    html! { code.tag.drop { (reason.code()) } " " }
}

pub fn sample_pair(sample: &SamplePair) -> Markup {
    let measures = [
        ("score", sample.score),
        ("machine", sample.machine),
        ("quality", sample.quality),
        ("Γ", sample.match_degree),
        ("weight", sample.weight),
    ];
    html! {
        @for (lang, text) in &sample.sides {
            p.side { span.quiet { (lang) } bdi.text lang=(lang) { (replace_controls(text)) } }
        }
        p.measures {
            // A pair is kept exactly when it has no reasons.
            @if sample.reasons.is_empty() {
                code.tag.keep { "keep" } " "
            }
            @for reason in &sample.reasons {
                (reason_tag(*reason))
            }
            @for (name, value) in measures {
                @if let Some(value) = value {
                    span { (name) " " b { (three_decimals(value)) } } " "
                }
            }
        }
    }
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
