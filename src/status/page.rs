//! The status page. Its script fetches it again and swaps the parts that are marked `data-live`.

use std::time::Duration;

use bitextd_core::score::filter;

use crate::html::charts::{self, LEGEND};
use crate::html::markup::{self, Count, Share, Text, put};
use crate::html::overview;
use crate::telemetry::{Role, Telemetry};

/// The present rate is the mean of this many whole seconds.
const RATE_SECONDS: usize = 10;

fn uptime(time: Duration) -> String {
    match time.as_secs() {
        seconds @ ..120 => format!("{seconds} s"),
        seconds @ 120..7200 => format!("{} min", seconds / 60),
        seconds @ 7200..172_800 => format!("{} h", seconds / 3600),
        seconds => format!("{} days", seconds / 86_400),
    }
}

pub fn page(telemetry: &Telemetry, filter: &filter::Settings) -> String {
    let (mut live, lags) = (telemetry.live(), telemetry.lags());
    let mut body = String::new();
    let out = &mut body;

    out.push_str("<header><h1>bitextd</h1><p id=state data-live>");
    match telemetry.not_ready() {
        None => out.push_str("<span class='tag keep'>ready</span>"),
        Some(why) => put!(out, "<span class='tag drop'>{}</span>", Text(&why)),
    }
    let roles = lags.iter().map(|(role, _)| role.code()).collect::<Vec<_>>().join(" and ");
    put!(out, " {roles} · version {} · up {}</p>", env!("CARGO_PKG_VERSION"), uptime(live.uptime));
    out.push_str("<nav><a href=#try>Try a pair</a><a href=metrics>Metrics</a>");
    out.push_str("<label><input type=checkbox id=paused> Pause</label></nav></header><main>");

    out.push_str("<div id=figures data-live>");
    let (kept, dropped) = (live.digest.all.kept, live.digest.all.dropped);
    let flow = live.flow.make_contiguous();
    let seconds = RATE_SECONDS.min(live.uptime.as_secs() as usize).max(1);
    let latest: u64 = flow.iter().rev().skip(1).take(seconds).flatten().sum();
    let mut tiles =
        vec![("Waiting in Kafka", Count(lags.iter().map(|(_, lag)| *lag as u64).sum()).to_string())];
    if lags.iter().any(|(role, _)| *role == Role::Score) {
        tiles.push(("Records", Count(live.processed).to_string()));
    }
    tiles.push(("Invalid records", Count(live.invalid).to_string()));
    if live.weighs {
        tiles.push(("Pairs", Count(kept + dropped).to_string()));
        tiles.push(("Kept", Share(kept, kept + dropped).to_string()));
    }
    tiles.push(("Pairs a second", Count(latest.div_ceil(seconds as u64)).to_string()));
    overview::tiles(out, &tiles);
    put!(out, "<section><h2>Flow <small>pairs committed in each second</small>{LEGEND}</h2>");
    charts::flow(out, flow);
    if live.weighs {
        out.push_str("</section><section>");
        overview::distributions(out, &live.digest, filter);
    } else {
        out.push_str("<p class=quiet>This process only scores, so these verdicts are not final. A process ");
        out.push_str("that weighs shows the distributions, the sites and recent pairs.</p>");
    }
    out.push_str("</section></div>");

    out.push_str(include_str!("form.html"));

    if live.weighs {
        out.push_str("<div id=examples data-live><section>");
        overview::sites(out, &live.digest);
        out.push_str("</section><section><h2>Recent pairs</h2><div class=halves>");
        overview::samples(out, "Kept", &live.kept);
        overview::samples(out, "Dropped", &live.dropped);
        out.push_str("</div></section></div>");
    }
    out.push_str("</main>");
    markup::page("bitextd", Some(include_str!("status.js")), &body)
}
