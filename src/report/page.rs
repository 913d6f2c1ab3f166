//! Draws the report.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use bitextd_core::language::LangPair;
use maud::{Markup, html};

use super::figures::ReportFigures;
use super::thresholds::{Threshold, ThresholdSweep};
use crate::html::charts::{self, Colour};
use crate::html::document::document;
use crate::html::list::{Cell, List, Row, WantedRows};
use crate::html::numbers::{percent, thousands};
use crate::html::pages::{SITES_SHOWN_BY_STATE, pages_section, paired_pages_section};
use crate::html::samples::sample_list;
use crate::html::sites::{SITES_SHOWN, sites_section};
use crate::html::text::replace_controls;
use crate::html::{overview, reasons};
use crate::telemetry::{PairSummary, SiteSearch, TopicsAddress};

/// `source_name` names the file or the `topics` that the figures were gathered from.
pub fn report_page(figures: &ReportFigures, source_name: &str, topics: Option<&TopicsAddress>) -> Markup {
    let summary = &figures.summary;
    let verdicts = summary.all.verdicts;
    let mut tiles = vec![
        ("Pairs", thousands(verdicts.total())),
        ("Kept", thousands(verdicts.kept)),
        ("Dropped", thousands(verdicts.dropped)),
        ("Keep rate", percent(verdicts.kept, verdicts.total())),
        ("Invalid records", thousands(figures.invalid_records)),
    ];
    tiles.extend(overview::quality_tiles(&summary.all));
    let pages = figures.pages.choose(SiteSearch::ALL, SITES_SHOWN_BY_STATE);
    let body = html! {
        header {
            h1 { "bitextd report" }
            p { bdi { (replace_controls(source_name)) } }
            nav {
                a href="#reasons" { "Reasons" }
                a href="#languages" { "Languages" }
                a href="#thresholds" { "Thresholds" }
                a href="#sites" { "Sites" }
                @if pages.known > 0 { a href="#pages" { "Pages" } }
                a href="#samples" { "Pairs" }
            }
        }
        main {
            (overview::tiles(&tiles))
            (overview::distributions(summary, &figures.filter))
            (reasons::reasons_and_flags(summary, &WantedRows::All))
            (overview::lang_pairs(summary, &figures.filter, &WantedRows::All))
            div id="thresholds" {
                (sweep_section(&figures.score_sweep, summary))
                @for (langs, sweep) in &figures.score_sweeps_by_pair {
                    @if summary.by_langs.contains_key(langs) { (sweep_section(sweep, summary)) }
                }
                @if !summary.all.match_degree.is_empty() {
                    (sweep_section(&figures.match_degree_sweep, summary))
                }
            }
            (sites_section(&figures.sites.choose(SiteSearch::ALL, &SITES_SHOWN), topics, &WantedRows::All))
            @if pages.known > 0 && figures.knows_pages_without_partner {
                (pages_section(&pages, figures.pages.totals, &WantedRows::All))
            } @else if pages.known > 0 {
                (paired_pages_section(&pages))
            }
            section id="samples" {
                h2 { "Pairs drawn at random" }
                div.halves {
                    (sample_list("Kept", figures.kept_samples.samples()))
                    (sample_list("Dropped", figures.dropped_samples.samples()))
                }
            }
        }
    };
    document(&format!("bitextd report: {source_name}"), &[], body)
}

fn sweep_section(sweep: &ThresholdSweep, summary: &PairSummary) -> Markup {
    let kept_at_each_step = sweep.kept_at_each_step();
    let kept_at_lowest_step = kept_at_each_step[0].values().sum();
    let row = |(step, kept_by_langs)| step_row(sweep, step, kept_by_langs, kept_at_lowest_step, summary);
    let list = List {
        id: &sweep.threshold.to_string(),
        subject: "Threshold",
        columns: &["Pairs kept", "Of all pairs", "Difference"],
        has_reasons: false,
        orders: &[],
    };
    html! {
        section {
            h2 {
                "What each " (sweep.threshold) " would keep "
                small { "open a row to read the pairs on either side of it" }
            }
            @if summary.all.verdicts.dropped == 0 {
                p.quiet {
                    "The file has no dropped pairs, so it cannot show what a lower threshold would add."
                }
            }
            @if sweep.value_in_force.is_none() {
                p.quiet {
                    "It is unset, which is a low floor for large trees alone. A value holds for every pair "
                    "that has a match degree."
                }
            }
            @for (langs, value) in &sweep.exempt {
                p.quiet { (langs) " has a threshold of its own, " (value) ", which holds in every row." }
            }
            @if sweep.is_estimate() {
                p.quiet { "The counts are estimated from a large sample of the pairs." }
            }
            (list.draw(kept_at_each_step.iter().enumerate().map(row).collect()))
        }
    }
}

fn step_row(
    sweep: &ThresholdSweep,
    step: usize,
    kept_by_langs: &BTreeMap<LangPair, u64>,
    kept_at_lowest_step: u64,
    summary: &PairSummary,
) -> Row {
    let of_one_lang_pair = match sweep.threshold {
        Threshold::ScoreOf(langs) => summary.by_langs.get(&langs),
        _ => None,
    };
    let verdicts = of_one_lang_pair.unwrap_or(&summary.all).verdicts;
    let kept: u64 = kept_by_langs.values().sum();
    let value = at_least_two_decimals(sweep.steps[step].value);
    let is_in_force = sweep.value_in_force == Some(sweep.steps[step].value);
    let body = html! {
        p.command {
            code { "--set " (sweep.threshold) "=" (value) }
            button.needs-script type="button" { "Copy" }
        }
        @if summary.by_langs.len() > 1 && of_one_lang_pair.is_none() {
            p.measures {
                span { "Kept of" }
                @for (langs, distributions) in &summary.by_langs {
                    @let kept = kept_by_langs.get(langs).copied().unwrap_or(0);
                    " " span { (langs) " " b { (percent(kept, distributions.verdicts.total())) } }
                }
            }
        }
        div.halves {
            (sample_list("Nearest below: would be dropped", sweep.nearest_below(step)))
            (sample_list("Nearest above: would be kept", sweep.nearest_above(step)))
        }
    };
    let difference = Cell { text: signed_difference(kept, verdicts.kept), value: None };
    Row {
        id: format!("{}={value}", sweep.threshold),
        name: html! { b { (value) } @if is_in_force { " " small.tag.keep { "in force" } } },
        bar: charts::bar(&[(Colour::Keep, kept)], kept_at_lowest_step),
        cells: vec![Cell::count(kept), Cell::percent(kept, verdicts.total()), difference],
        reason: None,
        body: Some(body),
        is_open: is_in_force,
    }
}

/// Uses more decimals only if two would change the value.
fn at_least_two_decimals(value: f32) -> String {
    let rounded = format!("{value:.2}");
    if rounded.parse() == Ok(value) { rounded } else { value.to_string() }
}

fn signed_difference(count: u64, baseline: u64) -> String {
    let sign = match count.cmp(&baseline) {
        Ordering::Less => "−",
        Ordering::Equal => "",
        Ordering::Greater => "+",
    };
    format!("{sign}{}", thousands(count.abs_diff(baseline)))
}
