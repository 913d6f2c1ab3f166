//! Shows a summary of many pairs: headline figures, and the distributions of all and of each language pair.

use bitextd_core::language::LangPair;
use bitextd_core::record::{Flag, Reason};
use bitextd_core::score::filter;
use maud::{Markup, html};
use strum::VariantNames;

use super::charts::{self, Colour};
use super::list::{Cell, List, Order, Row, WantedRows};
use super::numbers::{share, thousands};
use super::samples::reason_tag;
use super::text::lang_pair_name;
use crate::console::counted;
use crate::telemetry::{BeadType, Distributions, PairSummary};

const LANG_PAIR_LIST: List = List {
    id: "language-list",
    subject: "Language",
    columns: &["Kept", "Pairs", "Machine", "Quality"],
    has_reasons: true,
    orders: &[
        Order::Highest("Most pairs", 1),
        Order::Lowest("Lowest keep rate", 0),
        Order::Highest("Most machine", 2),
        Order::Lowest("Lowest quality", 3),
    ],
};

/// A headline figure, as its name and its value.
pub type Tile = (&'static str, String);

pub fn tiles(tiles: &[Tile]) -> Markup {
    html! {
        dl.tiles {
            @for (name, value) in tiles {
                div { dt { (name) } dd { (value) } }
            }
        }
    }
}

pub fn quality_tiles(all: &Distributions) -> [Tile; 3] {
    [
        ("Machine", share(all.means.machine())),
        ("Mean quality", Cell::mean(all.means.quality()).text),
        ("Flagged", thousands(all.flagged_pairs)),
    ]
}

pub fn distributions(summary: &PairSummary, filter: &filter::Settings) -> Markup {
    let mut min_scores = summary.by_langs.keys().map(|langs| filter.min_score_of(*langs));
    let shared_min_score = min_scores.next().filter(|first| min_scores.all(|other| other == *first));
    let repeats = [Reason::Duplicate, Reason::NearDuplicate, Reason::Template, Reason::Rival];
    html! {
        section id="distributions" {
            h2 { "Distributions " small { "of all language pairs" } (charts::legend()) }
            @if summary.by_langs.is_empty() {
                p.quiet { "No pairs yet." }
            } @else {
                div.thirds { (distribution_charts(&summary.all, shared_min_score, filter)) }
            }
            @if repeats.iter().any(|reason| summary.all.reasons.contains_key(reason)) {
                p.quiet {
                    small { "Duplicates, templates and rivals keep their scores, so they show as dropped pairs above the threshold." }
                }
            }
        }
    }
}

pub fn lang_pairs(summary: &PairSummary, filter: &filter::Settings, wanted: &WantedRows) -> Markup {
    let row = |(langs, distributions): (&LangPair, &Distributions)| {
        let Distributions { verdicts, reasons, means, .. } = distributions;
        let id = langs.to_string();
        Row {
            name: html! { b { (lang_pair_name(*langs)) } " " code.quiet { (langs) } },
            bar: charts::verdict_bar(*verdicts),
            cells: vec![
                Cell::percent(verdicts.kept, verdicts.total()),
                Cell::count(verdicts.total()),
                Cell::share(means.machine()),
                Cell::mean(means.quality()),
            ],
            reason: reasons
                .iter()
                .rev()
                .max_by_key(|(_, pairs)| **pairs)
                .map(|(reason, _)| reason_tag(*reason)),
            body: wanted
                .body_of(&id, || lang_pair_details(distributions, filter.min_score_of(*langs), filter)),
            is_open: false,
            id,
        }
    };
    html! {
        section id="languages" {
            h2 { "Languages " small { (counted(summary.by_langs.len() as u64, "language pair")) } }
            (LANG_PAIR_LIST.draw(summary.by_langs.iter().map(row).collect()))
        }
    }
}

fn lang_pair_details(distributions: &Distributions, min_score: f32, filter: &filter::Settings) -> Markup {
    let pairs = distributions.verdicts.total();
    let reasons = distributions.reasons.iter().map(|(reason, count)| (reason.code(), *count)).collect();
    let flags = Flag::ALL.map(Flag::code).into_iter().zip(distributions.flags).collect();
    html! {
        div.thirds {
            (distribution_charts(distributions, Some(min_score), filter))
            (charts::ranking("Reasons for dropping", Colour::Drop, reasons, pairs))
            (charts::ranking("Flags", Colour::Flag, flags, pairs))
        }
    }
}

fn distribution_charts(
    distributions: &Distributions,
    min_score: Option<f32>,
    filter: &filter::Settings,
) -> Markup {
    let Distributions { verdicts, beads, score, machine, quality, match_degree, weight, .. } = distributions;
    let beads = BeadType::VARIANTS.iter().copied().zip(*beads).collect();
    html! {
        (charts::histogram("Score, of the pairs that passed the rules", score, min_score))
        (charts::histogram("Machine: reads as machine translation", machine, None))
        (charts::histogram("Quality: a translation, and not by machine", quality, None))
        (charts::histogram("Match degree Γ", match_degree, filter.min_match_degree))
        (charts::histogram("Weight", weight, None))
        (charts::ranking("Bead types: the sentences on each side", Colour::Plain, beads, verdicts.total()))
    }
}
