//! Charts of counts, as inline SVG. Kept pairs and dropped pairs have the same colours in all.
//!
//! Places across a chart are percentages, so it fills any width while its text keeps its size.

use maud::{Markup, html};

use super::numbers::{percent, thousands};
use crate::telemetry::{VerdictCounts, VerdictHistogram};

const PLOT_HEIGHT: f32 = 110.0;
const PLOT_TOP: f32 = 18.0;
const PLOT_BOTTOM: f32 = PLOT_TOP + PLOT_HEIGHT;
/// The part of its place that a column fills.
const COLUMN_WIDTH: f32 = 0.86;
/// Where the flow has no room for a column a second, each stands for this many.
const SECONDS_IN_COARSE_COLUMN: usize = 5;

/// The colour of a bar. Its name is a class in the style sheet.
#[derive(Clone, Copy, strum::AsRefStr)]
#[strum(serialize_all = "lowercase")]
pub enum Colour {
    Keep,
    Drop,
    Plain,
    Flag,
}

pub fn legend() -> Markup {
    html! { span.legend { span { i.keep {} "kept " } span { i.drop {} "dropped" } } }
}

/// The first of 2, 4, 6, 8, 10, 20, … that is at least `count`. Its half is a whole number too.
fn axis_end(count: u64) -> u64 {
    let power = 10u64.pow(count.max(1).ilog10());
    let ends = [1, 2, 4, 6, 8, 10].map(|factor| power.saturating_mul(factor));
    ends.into_iter().find(|end| *end >= count.max(2)).unwrap_or(count)
}

fn axis_label(count: u64) -> String {
    match count {
        ..10_000 => thousands(count),
        10_000..1_000_000 => format!("{}k", count / 1000),
        _ => format!("{}M", count / 1_000_000),
    }
}

/// Columns of kept pairs, with the dropped ones stacked on them.
struct ColumnChart<'a> {
    name: &'a str,
    columns: &'a [VerdictCounts],
    /// These labels are spread evenly under the columns, from the left edge to the right one.
    ticks: &'a [String],
    marker: Option<Marker>,
}

/// An upright line through a chart.
struct Marker {
    share_of_width: f32,
    label: String,
}

impl ColumnChart<'_> {
    /// `describe_column` gives the start of the tooltip of the column with that index.
    fn draw(&self, describe_column: impl Fn(usize) -> String) -> Markup {
        let axis_end = axis_end(self.columns.iter().map(|column| column.total()).max().unwrap_or(0));
        let columns = self.columns.iter().enumerate().filter(|(_, column)| column.total() > 0);
        let highest = columns.clone().max_by_key(|(_, column)| column.total());
        let highest = highest.map(|(index, column)| {
            format!(". The highest column is {}, with {}", describe_column(index), thousands(column.total()))
        });
        let last_tick = self.ticks.len() - 1;
        html! {
            svg.chart role="img" aria-label={ (self.name) (highest.unwrap_or_default()) } height=(PLOT_BOTTOM + 20.0) {
                @for step in 0..=2u64 {
                    @let y = PLOT_BOTTOM - PLOT_HEIGHT * step as f32 / 2.0;
                    line.grid x2="100%" y1=(y) y2=(y) {}
                    text x="-6" y=(y + 4.0) text-anchor="end" { (axis_label(axis_end / 2 * step)) }
                }
                svg viewBox={ "0 0 " (self.columns.len()) " " (PLOT_BOTTOM) } height=(PLOT_BOTTOM)
                    preserveAspectRatio="none" {
                    @for (index, _) in columns { (self.column(index, &describe_column(index), axis_end)) }
                }
                @for (index, tick) in self.ticks.iter().enumerate() {
                    @let anchor = if index == 0 { "start" } else if index == last_tick { "end" } else { "middle" };
                    text x=(across(index as f32 / last_tick as f32)) y=(PLOT_BOTTOM + 16.0) text-anchor=(anchor) {
                        (tick)
                    }
                }
                @if let Some(marker) = &self.marker {
                    @let x = across(marker.share_of_width);
                    @let anchor = if marker.share_of_width > 0.5 { "end" } else { "start" };
                    line.mark x1=(x) x2=(x) y1=(PLOT_TOP - 3.0) y2=(PLOT_BOTTOM) {}
                    text x=(x) y="11" text-anchor=(anchor) { (marker.label) }
                }
            }
        }
    }

    fn column(&self, index: usize, description: &str, axis_end: u64) -> Markup {
        let counts = self.columns[index];
        let mut y = PLOT_BOTTOM;
        let mut segments = Vec::new();
        for (colour, count) in coloured(counts) {
            if count > 0 {
                let height = (PLOT_HEIGHT * count as f32 / axis_end as f32).max(1.0);
                y -= height;
                segments.push((colour, format!("M{index} {y:.1}h{COLUMN_WIDTH}v{height:.1}H{index}z")));
            }
        }
        html! {
            g {
                title {
                    (description) ": "
                    (thousands(counts.kept)) " kept, " (thousands(counts.dropped)) " dropped"
                }
                @for (colour, outline) in segments {
                    path class=(colour.as_ref()) d=(outline) {}
                }
            }
        }
    }
}

fn across(share_of_width: f32) -> String {
    format!("{:.1}%", 100.0 * share_of_width)
}

fn coloured(counts: VerdictCounts) -> [(Colour, u64); 2] {
    [(Colour::Keep, counts.kept), (Colour::Drop, counts.dropped)]
}

pub fn histogram(name: &str, histogram: &VerdictHistogram, threshold: Option<f32>) -> Markup {
    const BIN_COUNT: usize = VerdictHistogram::BIN_COUNT;
    let edge_label = |bin: usize| {
        let is_open_ended = bin == BIN_COUNT && histogram.end > 1.0;
        let edge = histogram.end * bin as f32 / BIN_COUNT as f32;
        format!("{edge}{}", if is_open_ended { "+" } else { "" })
    };
    let ticks: Vec<_> = (0..=4).map(|quarter| edge_label(quarter * BIN_COUNT / 4)).collect();
    let marker = threshold.filter(|threshold| *threshold > 0.0).map(|threshold| Marker {
        share_of_width: threshold / histogram.end,
        label: format!("threshold {threshold}"),
    });
    let chart = ColumnChart { name, columns: &histogram.bins, ticks: &ticks, marker };
    html! {
        figure {
            figcaption { (name) }
            @if histogram.is_empty() {
                p.quiet { "No pair has one." }
            } @else {
                (chart.draw(|bin| format!("{} to {}", edge_label(bin), edge_label(bin + 1))))
            }
        }
    }
}

/// Draws the pairs of each second, the present one last. The style sheet shows the one chart that fits.
pub fn flow(seconds: &[VerdictCounts]) -> Markup {
    let ago = |seconds| if seconds == 0 { "now".into() } else { format!("{seconds} s ago") };
    let chart = |name: &str, seconds_in_column: usize, tick_gaps: usize| {
        let ticks: Vec<_> = (0..=tick_gaps).rev().map(|tick| ago(tick * seconds.len() / tick_gaps)).collect();
        let columns: Vec<_> =
            seconds.chunks(seconds_in_column).map(|part| part.iter().copied().sum()).collect();
        let chart = ColumnChart { name, columns: &columns, ticks: &ticks, marker: None };
        html! { figcaption { (name) } (chart.draw(|index| ago((columns.len() - 1 - index) * seconds_in_column))) }
    };
    let coarse_name = format!("Pairs committed in each {SECONDS_IN_COARSE_COLUMN} seconds");
    html! {
        figure.fine { (chart("Pairs committed in each second", 1, 6)) }
        figure.coarse { (chart(&coarse_name, SECONDS_IN_COARSE_COLUMN, 2)) }
    }
}

/// A bar whose parts have these colours and counts, on a track that stands for `whole`.
pub fn bar(parts: &[(Colour, u64)], whole: u64) -> Markup {
    let mut x = 0.0;
    let mut segments = Vec::new();
    for &(colour, count) in parts {
        let width = 100.0 * count as f32 / whole.max(1) as f32;
        segments.push((colour, format!("M{x:.2} 0h{width:.2}v1H{x:.2}z")));
        x += width;
    }
    html! {
        svg.bar aria-hidden="true" viewBox="0 0 100 1" preserveAspectRatio="none" {
            @for (colour, outline) in segments {
                path class=(colour.as_ref()) d=(outline) {}
            }
        }
    }
}

/// A full bar, split between the kept and the dropped pairs.
pub fn verdict_bar(counts: VerdictCounts) -> Markup {
    bar(&coloured(counts), counts.total())
}

/// Named counts with their shares of `whole`, the largest first.
pub fn ranking(name: &str, colour: Colour, mut rows: Vec<(&str, u64)>, whole: u64) -> Markup {
    rows.retain(|(_, count)| *count > 0);
    rows.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
    html! {
        figure {
            figcaption { (name) }
            @if let Some(&(_, largest)) = rows.first() {
                table.ranking {
                    @for &(label, count) in &rows {
                        tr {
                            th scope="row" { code { (label) } }
                            td { (bar(&[(colour, count)], largest)) }
                            td { (thousands(count)) }
                            td.quiet { (percent(count, whole)) }
                        }
                    }
                }
            } @else {
                p.quiet { "None." }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_axis_ends_at_a_round_number_that_holds_the_highest_column() {
        assert_eq!([0, 1, 3, 10, 11, 801, 4000].map(axis_end), [2, 2, 4, 10, 20, 1000, 4000]);
    }
}
