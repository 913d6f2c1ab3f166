//! The status page. Its script fetches it again and swaps the parts that are marked `data-live`.

use std::time::Duration;

use bitextd_core::score::filter;
use maud::{Markup, html};

use crate::html::document::document;
use crate::html::numbers::{percent, thousands};
use crate::html::samples::sample_list;
use crate::html::{charts, overview};
use crate::telemetry::{LiveFigures, Role, Telemetry};

const SCRIPT: &str = include_str!("status.js");

/// The present rate is the mean of this many whole seconds.
const RATE_SECONDS: usize = 10;

pub fn status_page(telemetry: &Telemetry, filter: &filter::Settings) -> Markup {
    let live = telemetry.live_figures();
    let lags = telemetry.lags();
    let roles = lags.iter().map(|(role, _)| role.code()).collect::<Vec<_>>().join(" and ");
    let flow = Vec::from_iter(live.flow.iter().copied());
    let body = html! {
        header {
            h1 { "bitextd" }
            p id="state" data-live {
                @match telemetry.why_not_ready() {
                    None => { span.tag.keep { "ready" } }
                    Some(why) => { span.tag.drop { (why) } }
                }
                " " (roles) " · version " (env!("CARGO_PKG_VERSION")) " · up " (rounded_uptime(live.uptime))
            }
            nav {
                a href="#try" { "Try a pair" }
                a href="metrics" { "Metrics" }
                label { input type="checkbox" id="paused"; " Pause" }
            }
        }
        main {
            div id="figures" data-live {
                (headline_tiles(&live, &lags))
                section {
                    h2 { "Flow " small { "pairs committed in each second" } (charts::legend()) }
                    (charts::flow(&flow))
                    @if !live.weighs {
                        p.quiet {
                            "This process only scores, so these verdicts are not final. A process that "
                            "weighs shows the distributions, the sites and recent pairs."
                        }
                    }
                }
                @if live.weighs {
                    section { (overview::distributions(&live.summary, filter)) }
                }
            }
            (form_section())
            @if live.weighs {
                div id="examples" data-live {
                    section { (overview::worst_sites(&live.summary)) }
                    section {
                        h2 { "Recent pairs" }
                        div.halves {
                            (sample_list("Kept", &live.kept_samples))
                            (sample_list("Dropped", &live.dropped_samples))
                        }
                    }
                }
            }
        }
    };
    document("bitextd", Some(SCRIPT), body)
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
    overview::tiles(&tiles)
}

fn pairs_per_second(live: &LiveFigures) -> u64 {
    let seconds = RATE_SECONDS.min(live.uptime.as_secs() as usize).max(1);
    // The present second is left out, since it is not over.
    let pairs: u64 = live.flow.iter().rev().skip(1).take(seconds).map(|second| second.total()).sum();
    pairs.div_ceil(seconds as u64)
}

/// The script finds the fields and the buttons by these names and ids.
fn form_section() -> Markup {
    html! {
        section id="try" {
            h2 { "Try a pair " small { "scored with this daemon's settings, and not published" } }
            form {
                div.halves {
                    div {
                        label { "Source language " input name="src_lang" value="zh" size="6" required; }
                        textarea name="src" rows="2" aria-label="Source text" {}
                    }
                    div {
                        label { "Target language " input name="tgt_lang" value="en" size="6" required; }
                        textarea name="tgt" rows="2" aria-label="Target text" {}
                    }
                }
                p.controls {
                    button id="send" { "Explain" }
                    label { input type="radio" name="kind" value="pair" checked; " A sentence pair" }
                    label { input type="radio" name="kind" value="documents"; " Two documents" }
                    button type="button" id="example" { "Show an example" }
                }
            }
            div id="answer" aria-live="polite" {}
        }
    }
}
