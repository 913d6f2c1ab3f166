//! Charts of counts, as inline SVG. Kept pairs and dropped pairs have the same colours in all.

use super::markup::{Count, Share, put};
use crate::telemetry::Bins;

const HEIGHT: f32 = 110.0;
const MARGIN: f32 = 44.0;
const ABOVE: f32 = 16.0;

pub const LEGEND: &str = "<span class=legend><i class=keep></i>kept <i class=drop></i>dropped</span>";

/// The first of 2, 4, 6, 8, 10, 20, … that is at least `count`. Its half is a whole number too.
fn round_up(count: u64) -> u64 {
    let power = 10u64.pow(count.max(1).ilog10());
    let tops = [1, 2, 4, 6, 8, 10].map(|factor| power.saturating_mul(factor));
    tops.into_iter().find(|top| *top >= count.max(2)).unwrap_or(count)
}

fn short(count: u64) -> String {
    match count {
        ..10_000 => Count(count).to_string(),
        10_000..1_000_000 => format!("{}k", count / 1000),
        _ => format!("{}M", count / 1_000_000),
    }
}

/// Columns of kept pairs, with the dropped ones stacked on them.
struct Columns<'a> {
    name: &'a str,
    width: f32,
    counts: &'a [[u64; 2]],
    /// Spread evenly under the columns, from the left edge to the right one.
    ticks: &'a [String],
    /// A line at this share of the width, and its label.
    mark: Option<(f32, String)>,
}

impl Columns<'_> {
    fn draw(&self, out: &mut String, describe: impl Fn(usize) -> String) {
        let (width, right, floor) = (self.width, MARGIN + self.width, ABOVE + HEIGHT);
        let top = round_up(self.counts.iter().map(|[kept, dropped]| kept + dropped).max().unwrap_or(0));
        let (name, view) = (self.name, format!("0 0 {} {}", right + 14.0, floor + 20.0));
        put!(out, "<svg class=chart role=img aria-label='{name}' viewBox='{view}'>");
        for step in 0..=2 {
            let (x, y, count) = (MARGIN - 6.0, floor - HEIGHT * step as f32 / 2.0, short(top / 2 * step));
            put!(out, "<path class=grid d='M{MARGIN} {y}H{right}'/>");
            put!(out, "<text x={x} y={} text-anchor=end>{count}</text>", y + 4.0);
        }
        let pitch = width / self.counts.len() as f32;
        for (n, &[kept, dropped]) in self.counts.iter().enumerate().filter(|(_, counts)| **counts != [0, 0]) {
            put!(out, "<g><title>{}: {} kept, {} dropped</title>", describe(n), Count(kept), Count(dropped));
            let (x, mut y) = (MARGIN + pitch * n as f32 + 0.5, floor);
            for (class, count) in [("keep", kept), ("drop", dropped)].into_iter().filter(|part| part.1 > 0) {
                let height = (HEIGHT * count as f32 / top as f32).max(1.0);
                y -= height;
                put!(out, "<path class={class} d='M{x:.1} {y:.1}h{:.1}v{height:.1}H{x:.1}z'/>", pitch - 1.0);
            }
            out.push_str("</g>");
        }
        for (n, tick) in self.ticks.iter().enumerate() {
            let x = MARGIN + width * n as f32 / (self.ticks.len() - 1) as f32;
            put!(out, "<text x={x:.1} y={} text-anchor=middle>{tick}</text>", floor + 15.0);
        }
        if let Some((share, label)) = &self.mark {
            let (x, anchor) = (MARGIN + width * share, if *share > 0.5 { "end" } else { "start" });
            put!(out, "<path class=mark d='M{x:.1} {}V{floor}'/>", ABOVE - 3.0);
            put!(out, "<text x={x:.1} y=10 text-anchor={anchor}>{label}</text>");
        }
        out.push_str("</svg>");
    }
}

pub fn histogram(out: &mut String, name: &str, bins: &Bins, threshold: Option<f32>) {
    put!(out, "<figure><figcaption>{name}</figcaption>");
    if bins.counts.iter().all(|counts| *counts == [0, 0]) {
        return out.push_str("<p class=quiet>No pair has one.</p></figure>");
    }
    let edge = |n: usize| bins.end * n as f32 / Bins::COUNT as f32;
    let open = if bins.end > 1.0 { "+" } else { "" };
    let tick = |n: usize| format!("{}{}", edge(n), if n == Bins::COUNT { open } else { "" });
    let ticks: Vec<_> = (0..=4).map(|quarter| tick(quarter * Bins::COUNT / 4)).collect();
    let mark = threshold.filter(|at| *at > 0.0).map(|at| (at / bins.end, format!("threshold {at}")));
    let columns = Columns { name, width: 300.0, counts: &bins.counts, ticks: &ticks, mark };
    columns.draw(out, |n| format!("{} to {}", tick(n), tick(n + 1)));
    out.push_str("</figure>");
}

/// The pairs of each second, the present one last.
pub fn flow(out: &mut String, counts: &[[u64; 2]]) {
    let ago = |seconds| if seconds == 0 { "now".into() } else { format!("{seconds} s ago") };
    let ticks: Vec<_> = (0..=6).rev().map(|sixth| ago(sixth * counts.len() / 6)).collect();
    let columns = Columns { name: "Pairs a second", width: 1060.0, counts, ticks: &ticks, mark: None };
    columns.draw(out, |n| ago(counts.len() - 1 - n));
}

/// A bar whose parts have these classes and counts, on a track that stands for `whole`.
pub fn bar(out: &mut String, parts: &[(&str, u64)], whole: u64) {
    out.push_str("<svg class=bar aria-hidden=true viewBox='0 0 100 1' preserveAspectRatio=none>");
    let mut x = 0.0;
    for (class, count) in parts {
        let width = 100.0 * *count as f32 / whole.max(1) as f32;
        put!(out, "<path class={class} d='M{x:.2} 0h{width:.2}v1H{x:.2}z'/>");
        x += width;
    }
    out.push_str("</svg>");
}

/// Named counts with their shares of `whole`, the largest first.
pub fn ranking(out: &mut String, name: &str, class: &str, mut rows: Vec<(&str, u64)>, whole: u64) {
    rows.retain(|(_, count)| *count > 0);
    rows.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    put!(out, "<figure><figcaption>{name}</figcaption>");
    let Some(&(_, largest)) = rows.first() else {
        return out.push_str("<p class=quiet>None.</p></figure>");
    };
    out.push_str("<table class=ranking>");
    for (label, count) in rows {
        put!(out, "<tr><th scope=row><code>{label}</code><td>");
        bar(out, &[(class, count)], largest);
        put!(out, "<td class=n>{}<td class='n quiet'>{}", Count(count), Share(count, whole));
    }
    out.push_str("</table></figure>");
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_axis_ends_at_a_round_number_that_holds_the_highest_column() {
        assert_eq!([0, 1, 3, 10, 11, 801, 4000].map(round_up), [2, 2, 4, 10, 20, 1000, 4000]);
    }
}
