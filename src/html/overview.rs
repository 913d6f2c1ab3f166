//! Shows a summary of many pairs: headline figures, distributions, and the worst sites.

use bitextd_core::record::Reason;
use bitextd_core::score::filter;
use maud::{Markup, html};
use strum::VariantNames;

use super::charts::{self, Colour};
use super::document::replace_controls;
use super::numbers::{percent, thousands};
use super::samples::reason_tag;
use crate::console::counted;
use crate::telemetry::{BeadType, Distributions, PairSummary};

const SITES_SHOWN: usize = 10;

/// A row of headline figures, each given as its name and its value.
pub fn tiles(tiles: &[(&str, String)]) -> Markup {
    html! {
        dl.tiles {
            @for (name, value) in tiles {
                div { dt { (name) } dd { (value) } }
            }
        }
    }
}

/// The charts of all pairs, and folded away under them, those of each language pair.
pub fn distributions(summary: &PairSummary, filter: &filter::Settings) -> Markup {
    let Some(first_langs) = summary.by_langs.keys().next() else {
        return html! { h2 { "Distributions" } p.quiet { "No pairs yet." } };
    };
    let has_several = summary.by_langs.len() > 1;
    let shared_min_score = Some(filter.min_score_of(*first_langs))
        .filter(|first| summary.by_langs.keys().all(|langs| filter.min_score_of(*langs) == *first));
    let scope = if has_several { "all language pairs".into() } else { first_langs.to_string() };
    html! {
        h2 { "Distributions " small { (scope) } (charts::legend()) }
        (distribution_charts(&summary.all, shared_min_score, filter))
        @if has_several {
            @for (langs, distributions) in &summary.by_langs {
                @let verdicts = distributions.verdicts;
                details.row id=(langs) {
                    summary {
                        b { (langs) }
                        (charts::verdict_bar(verdicts))
                        span { (counted(verdicts.total(), "pair")) }
                        span { (percent(verdicts.kept, verdicts.total())) " kept" }
                    }
                    (distribution_charts(distributions, Some(filter.min_score_of(*langs)), filter))
                }
            }
        }
    }
}

fn distribution_charts(
    distributions: &Distributions,
    min_score: Option<f32>,
    filter: &filter::Settings,
) -> Markup {
    let Distributions { verdicts, reasons, beads, score, machine, quality, match_degree, weight } =
        distributions;
    let pairs = verdicts.total();
    let repeats = [Reason::Duplicate, Reason::NearDuplicate, Reason::Template, Reason::Rival];
    let has_repeats = repeats.iter().any(|reason| reasons.contains_key(reason));
    let reasons = reasons.iter().map(|(reason, count)| (reason.code(), *count)).collect();
    let beads = BeadType::VARIANTS.iter().copied().zip(*beads).collect();
    html! {
        div.thirds {
            (charts::histogram("Score, of the pairs that passed the rules", score, min_score))
            (charts::histogram("Match degree Γ", match_degree, filter.min_match_degree))
            (charts::histogram("Weight", weight, None))
            (charts::histogram("Machine: how likely a pair reads as machine translation", machine, None))
            (charts::histogram("Quality", quality, None))
        }
        @if has_repeats {
            p.quiet {
                small { "Duplicates, templates and rivals keep their scores, so they show as dropped pairs above the threshold." }
            }
        }
        div.halves {
            (charts::ranking("Reasons for dropping, as a share of all pairs", Colour::Drop, reasons, pairs))
            (charts::ranking("Bead types: the sentences on each side", Colour::Plain, beads, pairs))
        }
    }
}

pub fn worst_sites(summary: &PairSummary) -> Markup {
    let worst = summary.sites.worst(SITES_SHOWN);
    html! {
        h2 { "Sites with the worst keep rates" }
        @if worst.is_empty() {
            p.quiet { "No pair has a " code { "src_url" } " or " code { "tgt_url" } "." }
        } @else {
            div.scroll {
                table.sites {
                    tr { th { "Site" } th {} th.n { "Kept" } th.n { "Pairs" } th { "Most common reason" } }
                    @for (host, site) in worst {
                        tr {
                            td.text { (replace_controls(host)) }
                            td { (charts::verdict_bar(site.verdicts)) }
                            td.n { (percent(site.verdicts.kept, site.verdicts.total())) }
                            td.n { (thousands(site.verdicts.total())) }
                            td { @if let Some(reason) = site.most_common_reason() { (reason_tag(reason)) } }
                        }
                    }
                }
            }
        }
    }
}
