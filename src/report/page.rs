//! Draws the report.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use bitextd_core::language::LangPair;
use maud::{Markup, html};

use super::figures::ReportFigures;
use super::machine_sites::MachineSites;
use super::thresholds::{SweepStep, Threshold, ThresholdSweep};
use crate::html::charts::{self, Colour};
use crate::html::document::{document, replace_controls};
use crate::html::numbers::{percent, thousands, three_decimals};
use crate::html::overview;
use crate::html::samples::sample_list;
use crate::telemetry::PairSummary;

const MACHINE_SITES_SHOWN: usize = 25;

/// `source_name` names the file that the figures were gathered from.
pub fn report_page(figures: &ReportFigures, source_name: &str) -> Markup {
    let summary = &figures.summary;
    let verdicts = summary.all.verdicts;
    let tiles = [
        ("Pairs", thousands(verdicts.total())),
        ("Kept", thousands(verdicts.kept)),
        ("Dropped", thousands(verdicts.dropped)),
        ("Keep rate", percent(verdicts.kept, verdicts.total())),
        ("Invalid records", thousands(figures.invalid_records)),
    ];
    let body = html! {
        header {
            h1 { "bitextd report" }
            p { bdi { (replace_controls(source_name)) } }
            nav { a href="#thresholds" { "Thresholds" } a href="#sites" { "Sites" } a href="#machine" { "Machine translation" } }
        }
        main {
            (overview::tiles(&tiles))
            section { (overview::distributions(summary, &figures.filter)) }
            div id="thresholds" {
                (sweep_section(&figures.score_sweep, summary))
                @for (langs, sweep) in &figures.score_sweeps_by_pair {
                    @if summary.by_langs.contains_key(langs) { (sweep_section(sweep, summary)) }
                }
                @if !summary.all.match_degree.is_empty() {
                    (sweep_section(&figures.match_degree_sweep, summary))
                }
            }
            section id="sites" { (overview::worst_sites(summary)) }
            section id="machine" { (machine_section(&figures.machine_sites)) }
            section {
                h2 { "Pairs drawn at random" }
                div.halves {
                    (sample_list("Kept", figures.kept_samples.values()))
                    (sample_list("Dropped", figures.dropped_samples.values()))
                }
            }
        }
    };
    document(&format!("bitextd report: {source_name}"), None, body)
}

fn machine_section(sites: &MachineSites) -> Markup {
    let most_suspect = sites.most_suspect(MACHINE_SITES_SHOWN);
    html! {
        h2 { "Sites by their share of machine translation " small { "open a row to read some of its pairs" } }
        @if most_suspect.is_empty() {
            p.quiet { "No kept pair has both a URL and a " code { "machine" } " figure." }
        } @else {
            p.quiet {
                "The share is the mean " code { "machine" } " of a site's kept pairs. It marks text that reads "
                "badly, so read the samples before you block or withdraw a site."
            }
            div.heading {
                div { "Site" }
                div {}
                span { "Machine" }
                span { "Pairs kept" }
                span { "Mean quality" }
            }
        }
        @for (domain, site) in most_suspect {
            @let share_in_thousandths = (1000.0 * site.machine_share()).round() as u64;
            details.row {
                summary {
                    b.text { bdi { (replace_controls(domain)) } }
                    (charts::bar(&[(Colour::Drop, share_in_thousandths)], 1000))
                    span { (percent(share_in_thousandths, 1000)) }
                    span { (thousands(site.pairs)) }
                    span { (three_decimals(site.mean_quality() as f32)) }
                }
                (sample_list("Drawn at random", site.samples.values()))
            }
        }
    }
}

fn sweep_section(sweep: &ThresholdSweep, summary: &PairSummary) -> Markup {
    let kept_at_each_step = sweep.kept_at_each_step();
    let kept_at_lowest_step = kept_at_each_step[0].values().sum();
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
            div.heading {
                div { "Threshold" }
                div {}
                span { "Pairs kept" }
                span { "Of all pairs" }
                span { "Against this file" }
            }
            @for (step, kept_by_langs) in sweep.steps.iter().zip(&kept_at_each_step) {
                (step_row(sweep, step, kept_by_langs, kept_at_lowest_step, summary))
            }
        }
    }
}

fn step_row(
    sweep: &ThresholdSweep,
    step: &SweepStep,
    kept_by_langs: &BTreeMap<LangPair, u64>,
    kept_at_lowest_step: u64,
    summary: &PairSummary,
) -> Markup {
    let of_one_lang_pair = match sweep.threshold {
        Threshold::ScoreOf(langs) => summary.by_langs.get(&langs),
        _ => None,
    };
    let verdicts = of_one_lang_pair.unwrap_or(&summary.all).verdicts;
    let kept: u64 = kept_by_langs.values().sum();
    let value = at_least_two_decimals(step.value);
    let is_in_force = sweep.value_in_force == Some(step.value);
    html! {
        details.row open[is_in_force] {
            summary {
                div { b { (value) } @if is_in_force { " " small.tag.keep { "in force" } } }
                (charts::bar(&[(Colour::Keep, kept)], kept_at_lowest_step))
                span { (thousands(kept)) }
                span { (percent(kept, verdicts.total())) }
                span { (signed_difference(kept, verdicts.kept)) }
            }
            p.quiet {
                code { "--set " (sweep.threshold) "=" (value) }
                @if summary.by_langs.len() > 1 && of_one_lang_pair.is_none() {
                    @for (langs, distributions) in &summary.by_langs {
                        @let kept = kept_by_langs.get(langs).copied().unwrap_or(0);
                        " · " (langs) ": " (percent(kept, distributions.verdicts.total())) " kept"
                    }
                }
            }
            div.halves {
                (sample_list("Just below: would be dropped", step.below.samples()))
                (sample_list("Just above: would be kept", step.above.samples()))
            }
        }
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
