//! What the form shows of a record that it has scored.

use bitextd_core::learn::MATURE_PAIR_COUNT;
use bitextd_core::record::{Body, Input, Pair, Verdict};
use bitextd_core::score::ScoredRecord;
use bitextd_core::score::explanation::meaning_of;
use bitextd_core::score::models::Models;
use maud::{Markup, html};

use super::{beads, trees};
use crate::console::counted;
use crate::html::numbers::three_decimals;
use crate::html::reasons::meaning_of_flag;
use crate::html::samples::sample_pair;
use crate::html::text::replace_controls;
use crate::telemetry::SamplePair;

pub struct Answer {
    /// One sentence, which stands by the form and which a screen reader announces.
    pub summary: String,
    pub body: Markup,
}

impl Answer {
    pub fn into_markup(self) -> Markup {
        html! { div data-summary=(self.summary) { (self.body) } }
    }
}

pub fn explanation(input: &Input, scored: &ScoredRecord, models: &Models) -> Answer {
    let pairs: Vec<&Pair> = scored.candidates.iter().map(|candidate| &candidate.pair).collect();
    let kept = pairs.iter().filter(|pair| pair.verdict == Verdict::Keep).count();
    let (verdict, details) = match (&input.body, &pairs[..]) {
        (Body::Pair { .. }, [pair]) => (
            format!("The pair would be {}", if kept == 1 { "kept" } else { "dropped" }),
            explained_pair(pair),
        ),
        _ => (
            format!("{kept} of {} would be kept", counted(pairs.len() as u64, "bead")),
            beads::aligned_documents(scored),
        ),
    };
    let mut warnings = missing_models(input, models);
    if pairs.iter().any(|pair| pair.provisional) {
        let needed = counted(MATURE_PAIR_COUNT, "good pair");
        warnings.push(format!("The results are provisional: a lexicon needs {needed}"));
    }
    let doubt = if warnings.is_empty() { "" } else { ", but models are missing" };
    Answer {
        summary: format!("{verdict}{doubt}."),
        body: html! {
            @if !warnings.is_empty() { div.warning { @for warning in &warnings { p { (with_code(warning)) "." } } } }
            (details)
        },
    }
}

/// The notes that `clean` gives, and why there are no trees.
fn missing_models(input: &Input, models: &Models) -> Vec<String> {
    let mut langs = vec![input.src_lang, input.tgt_lang];
    langs.dedup();
    let parts: Vec<_> = langs.into_iter().map(|lang| models.inventory().parts_of(lang)).collect();
    let mut notes: Vec<_> = parts.iter().filter_map(|parts| parts.note()).collect();
    let without_parser: Vec<_> =
        parts.iter().filter(|parts| !parts.has_parser).map(|parts| parts.lang.name()).collect();
    if !without_parser.is_empty() {
        let names = without_parser.join(" or ");
        notes.push(format!(
            "There are no trees: they need a parser for both sides, and there is none for {names}"
        ));
    } else if models.misfit_script(input.tags()) {
        notes.push(
            "There are no trees and no lexicon: a side is in another script than its language's models"
                .into(),
        );
    }
    notes
}

/// Sets what a note has between backticks as code.
fn with_code(note: &str) -> Markup {
    html! { @for (index, part) in note.split('`').enumerate() { @if index % 2 == 1 { code { (part) } } @else { (part) } } }
}

fn explained_pair(pair: &Pair) -> Markup {
    html! {
        div.sample { (sample_pair(&SamplePair::whole(pair))) }
        @for reason in &pair.reasons { p { code { (reason.code()) } ": " (meaning_of(*reason)) "." } }
        @for flag in &pair.flags { p { code { (flag.code()) } ": " (meaning_of_flag(*flag)) "." } }
        @if let Some(drawing) = trees::trees_and_links(pair) {
            (drawing)
            (features(pair))
            p.quiet {
                @if pair.src_heads.is_some() { "Arrows lead from a head to its dependents. " }
                "Words in italics have no link. Model: " (replace_controls(&pair.model))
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
