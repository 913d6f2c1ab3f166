//! What the form shows of a record that it has scored.

use bitextd_core::record::{Body, Input, Pair};
use bitextd_core::score::ScoredRecord;
use maud::{Markup, html};

use super::{beads, trees};
use crate::html::document::replace_controls;
use crate::html::numbers::three_decimals;
use crate::html::samples::sample_pair;
use crate::telemetry::SamplePair;

pub fn explanation(input: &Input, scored: &ScoredRecord) -> Markup {
    match (&input.body, &scored.candidates[..]) {
        (Body::Pair { .. }, [candidate]) => explained_pair(&candidate.pair),
        _ => beads::aligned_documents(scored),
    }
}

fn explained_pair(pair: &Pair) -> Markup {
    html! {
        div.sample { (sample_pair(&SamplePair::of(pair))) }
        @if let Some(drawing) = trees::trees_and_links(pair) {
            (drawing)
            (features(pair))
            p.quiet {
                "Arrows lead from a head to its dependents. Words in italics have no link. Model: "
                (replace_controls(&pair.model))
            }
        } @else {
            p.quiet { "A rule dropped this pair, so its words were not linked." }
        }
    }
}

fn features(pair: &Pair) -> Markup {
    let features = pair.features.as_ref().filter(|features| !features.is_empty());
    html! {
        @if let Some(features) = features {
            details {
                summary { "Features" }
                dl.features {
                    @for (name, value) in features {
                        div { dt { (name) } dd { (three_decimals(*value)) } }
                    }
                }
            }
        }
    }
}
