//! The status page. Its script fetches the parts that are marked `data-live` again, and patches them in place.

use std::collections::HashMap;
use std::time::Duration;

use bitextd_core::score::filter;
use maud::{Markup, html};

use super::form_fields::form_section;
use crate::html::document::document;
use crate::html::list::{WantedRows, row_id};
use crate::html::numbers::{percent, thousands};
use crate::html::pages::{PAGE_LIST, SITES_SHOWN_BY_STATE, pages_section};
use crate::html::samples::sample_list;
use crate::html::sites::{SITE_LIST, SITES_SHOWN, sites_section};
use crate::html::{charts, overview, reasons};
use crate::telemetry::{LiveFigures, Role, SiteSearch, Telemetry};

const SCRIPTS: [&str; 2] = [include_str!("live.js"), include_str!("form.js")];

/// The present rate is the mean of this many whole seconds.
const RATE_SECONDS: usize = 10;

/// What the reader has opened and searched for, as the query of a refresh gives it.
struct View {
    rows: WantedRows,
    searches_by_list: HashMap<String, String>,
}

impl View {
    fn of(query: &str) -> View {
        let mut fields: HashMap<_, _> = url::form_urlencoded::parse(query.as_bytes()).into_owned().collect();
        let only = |ids: String| WantedRows::Only(ids.split_whitespace().map(String::from).collect());
        View { rows: fields.remove("rows").map_or(WantedRows::All, only), searches_by_list: fields }
    }

    fn search<T>(&self, list_id: &str, choose: impl FnOnce(SiteSearch) -> T) -> T {
        let has_rows_in_use = self.rows.names_any_of(list_id);
        choose(SiteSearch {
            text: self.searches_by_list.get(list_id).map_or("", String::as_str),
            is_pinned: &|name| has_rows_in_use && self.rows.names(&row_id(list_id, name)),
        })
    }
}

/// The whole page, or its live parts alone if `query` is that of a refresh.
pub fn status_page(telemetry: &Telemetry, filter: &filter::Settings, query: &str) -> Markup {
    let view = View::of(query);
    let live = telemetry.live_figures();
    let lags = telemetry.lags();
    let pairs_pages = lags.iter().any(|(role, _)| *role == Role::Pair);
    let roles = lags.iter().map(|(role, _)| role.code()).collect::<Vec<_>>().join(", ");
    let state = html! {
        p id="state" data-live {
            @match telemetry.why_not_ready() {
                None => { span.tag.keep { "ready" } }
                Some(why) => { span.tag.drop { (why) } }
            }
            " " (roles) " · version " (env!("CARGO_PKG_VERSION")) " · up " (rounded_uptime(live.uptime))
        }
    };
    let figures = html! {
        div id="figures" data-live {
            (headline_tiles(&live, &lags))
            @if lags.iter().any(|(role, _)| matches!(role, Role::Score | Role::Weigh)) { (flow(&live)) }
            @if live.weighs {
                (overview::distributions(&live.summary, filter))
                (reasons::reasons_and_flags(&live.summary, &view.rows))
                (overview::lang_pairs(&live.summary, filter, &view.rows))
                (sites(telemetry, &view))
            }
            @if pairs_pages { (pages(telemetry, &view)) }
        }
    };
    // These change in height at every refresh, so they come after the form, which would otherwise jump about.
    let recent_pairs = html! { @if live.weighs { (recent_pairs(&live)) } };
    if matches!(view.rows, WantedRows::Only(_)) {
        return html! { (state) (figures) (recent_pairs) };
    }
    let body = html! {
        header {
            h1 { "bitextd" }
            (state)
            nav {
                @if live.weighs {
                    a href="#reasons" { "Reasons" }
                    a href="#languages" { "Languages" }
                    a href="#sites" { "Sites" }
                }
                @if pairs_pages { a href="#pages" { "Pages" } }
                a href="#try" { "Try a pair" }
                a href="metrics" { "Metrics" }
                label.needs-script { input type="checkbox" id="paused"; " Pause" }
            }
        }
        main { p id="notice" role="status" {} (figures) (form_section()) (recent_pairs) }
    };
    document("bitextd", &SCRIPTS, body)
}

fn flow(live: &LiveFigures) -> Markup {
    html! {
        section id="flow" {
            h2 { "Flow " (charts::legend()) }
            (charts::flow(&Vec::from_iter(live.flow.iter().copied())))
            @if !live.weighs {
                p.quiet {
                    "This process does not weigh, so these verdicts are not final. A process that "
                    "weighs shows the distributions, the sites and recent pairs."
                }
            }
        }
    }
}

fn sites(telemetry: &Telemetry, view: &View) -> Markup {
    let choice =
        view.search(SITE_LIST.id, |search| telemetry.with_sites(|sites| sites.choose(search, &SITES_SHOWN)));
    sites_section(&choice, telemetry.topics_address(), &view.rows)
}

fn pages(telemetry: &Telemetry, view: &View) -> Markup {
    let choose =
        |search: SiteSearch| telemetry.with_pages(|pages| pages.choose(search, SITES_SHOWN_BY_STATE));
    pages_section(&view.search(PAGE_LIST.id, choose), telemetry.page_totals(), &view.rows)
}

fn recent_pairs(live: &LiveFigures) -> Markup {
    html! {
        section id="examples" data-live {
            h2 { "Recent pairs" }
            div.halves {
                (sample_list("Kept", live.kept_samples.iter().map(AsRef::as_ref)))
                (sample_list("Dropped", live.dropped_samples.iter().map(AsRef::as_ref)))
            }
        }
    }
}

fn rounded_uptime(uptime: Duration) -> String {
    match uptime.as_secs() {
        seconds @ ..120 => format!("{seconds} s"),
        seconds @ 120..7200 => format!("{} min", seconds / 60),
        seconds @ 7200..172_800 => format!("{} h", seconds / 3600),
        seconds => format!("{} days", seconds / 86_400),
    }
}

fn headline_tiles(live: &LiveFigures, lags: &[(Role, i64)]) -> Markup {
    let waiting = lags.iter().map(|(_, lag)| *lag as u64).sum();
    let mut tiles = vec![("Waiting in Kafka", thousands(waiting))];
    if lags.iter().any(|(role, _)| *role == Role::Score) {
        tiles.push(("Records", thousands(live.processed)));
    }
    tiles.push(("Invalid records", thousands(live.invalid)));
    if live.weighs {
        let verdicts = live.summary.all.verdicts;
        tiles.push(("Pairs", thousands(verdicts.total())));
        tiles.push(("Kept", percent(verdicts.kept, verdicts.total())));
    }
    tiles.push(("Pairs a second", thousands(pairs_per_second(live))));
    if live.weighs {
        tiles.extend(overview::quality_tiles(&live.summary.all));
    }
    overview::tiles(&tiles)
}

fn pairs_per_second(live: &LiveFigures) -> u64 {
    let seconds = RATE_SECONDS.min(live.uptime.as_secs() as usize).max(1);
    // The present second is left out, since it is not over.
    let pairs: u64 = live.flow.iter().rev().skip(1).take(seconds).map(|second| second.total()).sum();
    pairs.div_ceil(seconds as u64)
}
