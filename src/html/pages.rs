//! Lists the pages that wait, are paired and have left unpaired, by site.

use bitextd_core::pages::UnpairedReason;
use maud::{Markup, html};

use super::charts::{self, Colour};
use super::list::{Cell, List, Order, Row, WantedRows, row_id};
use super::numbers::thousands;
use super::sites::scope_of;
use super::text::replace_controls;
use crate::console::counted;
use crate::telemetry::{PageTotals, SiteChoice, SitePages};

/// So many sites are shown for each of the three states of a page.
pub const SITES_SHOWN_BY_STATE: usize = 20;

pub const PAGE_LIST: List = List {
    id: "page-list",
    subject: "Site",
    columns: &["Pages", "Paired", "Waiting", "Unpaired"],
    has_reasons: true,
    orders: &[
        Order::Highest("Most pages", 0),
        Order::Highest("Most waiting", 2),
        Order::Highest("Most unpaired", 3),
        Order::Highest("Most paired", 1),
    ],
};

pub fn pages_section(choice: &SiteChoice<SitePages>, totals: PageTotals, wanted: &WantedRows) -> Markup {
    let row = |(name, site): &(String, SitePages)| {
        let id = row_id(PAGE_LIST.id, name);
        let parts =
            [(Colour::Keep, site.paired), (Colour::Plain, site.waiting), (Colour::Drop, site.unpaired())];
        let most_common = site.unpaired_by_reason.iter().max_by_key(|(_, pages)| pages.count);
        Row {
            name: site_name(name),
            bar: charts::bar(&parts, site.total()),
            cells: [site.total(), site.paired, site.waiting, site.unpaired()].map(Cell::count).into(),
            reason: most_common.map(|(reason, _)| html! { code.tag.drop { (reason.code()) } }),
            body: wanted.body_of(&id, || unpaired_pages(site)),
            is_open: false,
            id,
        }
    };
    html! {
        section id="pages" {
            h2 {
                "Pages " small { (scope_of(choice)) }
                span.legend {
                    span { i.keep {} (thousands(totals.paired)) " paired " }
                    span { i.plain {} (thousands(totals.waiting)) " waiting " }
                    span { i.drop {} (thousands(totals.unpaired)) " unpaired" }
                }
            }
            @if choice.known == 0 { p.quiet { "No page has come yet." } }
            (PAGE_LIST.draw(choice.sites.iter().map(row).collect()))
        }
    }
}

/// For a source that tells only of the pages that were paired.
pub fn paired_pages_section(choice: &SiteChoice<SitePages>) -> Markup {
    let list = List {
        columns: &["Paired"],
        has_reasons: false,
        orders: &[Order::Highest("Most paired", 0)],
        ..PAGE_LIST
    };
    let most_paired = choice.sites.iter().map(|(_, site)| site.paired).max().unwrap_or(0);
    let row = |(name, site): &(String, SitePages)| Row {
        id: row_id(list.id, name),
        name: site_name(name),
        bar: charts::bar(&[(Colour::Keep, site.paired)], most_paired),
        cells: vec![Cell::count(site.paired)],
        reason: None,
        body: Some(html! { p { (counted(site.paired, "page")) " of this site gave pairs." } }),
        is_open: false,
    };
    html! {
        section id="pages" {
            h2 { "Pages " small { (scope_of(choice)) } }
            p.quiet {
                "Results come only of pages that were paired. " code { "clean" } " prints how many were not, and "
                code { "report --brokers" } " lists the waiting and the unpaired pages of the pair role."
            }
            (list.draw(choice.sites.iter().map(row).collect()))
        }
    }
}

fn site_name(name: &str) -> Markup {
    html! { b { @if name.is_empty() { "Pages with no host" } @else { bdi { (replace_controls(name)) } } } }
}

fn unpaired_pages(site: &SitePages) -> Markup {
    html! {
        @if site.waiting > 0 {
            p { "A page waits for a partner until " code { "pages.wait_seconds" } " have passed." }
        }
        @if site.unpaired_by_reason.is_empty() { p.quiet { "No page has left unpaired." } }
        @for (reason, pages) in &site.unpaired_by_reason {
            div.sample {
                p { code.tag.drop { (reason.code()) } " " (counted(pages.count, "page")) ": " (meaning_of(*reason)) }
                p.quiet { "For example " bdi.text { (replace_controls(&pages.example)) } }
            }
        }
    }
}

fn meaning_of(reason: UnpairedReason) -> &'static str {
    match reason {
        UnpairedReason::NoText => "there is no main text",
        UnpairedReason::UnknownLanguage => "the language cannot be told",
        UnpairedReason::OtherLanguage => "the language is in none of pages.lang_pairs",
        UnpairedReason::Replaced => "the URL was crawled again before it had a partner",
        UnpairedReason::Repeated => "an earlier crawl had the same text, and was paired",
        UnpairedReason::NoPartner => "no translation was found",
        UnpairedReason::CrowdedOut => "pages.max_held left no room to wait",
        UnpairedReason::TextExpired => "retention had removed the text when a partner came",
    }
}
