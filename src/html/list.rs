//! A list of rows that open. It is a table where there is room, and a stack of cards where there is not.
//!
//! `lists.js` sorts and filters it. With no script it shows every row, in its first order.

use std::collections::HashSet;

use maud::{Markup, html};
use xxhash_rust::xxh3::xxh3_64;

use super::numbers::{NO_VALUE, percent, share, thousands, three_decimals};

/// The rows whose bodies are drawn. A refresh of the status page asks only for those that are open.
pub enum WantedRows {
    All,
    Only(HashSet<String>),
}

impl WantedRows {
    pub fn names(&self, row_id: &str) -> bool {
        matches!(self, WantedRows::Only(ids) if ids.contains(row_id))
    }

    pub fn names_any_of(&self, list_id: &str) -> bool {
        matches!(self, WantedRows::Only(ids) if ids.iter().any(|id| id.starts_with(list_id)))
    }

    pub fn body_of(&self, row_id: &str, draw: impl FnOnce() -> Markup) -> Option<Markup> {
        (matches!(self, WantedRows::All) || self.names(row_id)).then(draw)
    }
}

/// The id of a row whose name is crawled text.
pub fn row_id(list_id: &str, name: &str) -> String {
    format!("{list_id}-{:x}", xxh3_64(name.as_bytes()))
}

pub struct Cell {
    pub text: String,
    /// What the rows are sorted by. Those with none come last.
    pub value: Option<f64>,
}

impl Cell {
    pub fn count(count: u64) -> Cell {
        Cell { text: thousands(count), value: Some(count as f64) }
    }

    pub fn percent(part: u64, whole: u64) -> Cell {
        Cell { text: percent(part, whole), value: (whole > 0).then(|| part as f64 / whole as f64) }
    }

    pub fn share(value: Option<f64>) -> Cell {
        Cell { text: share(value), value }
    }

    pub fn mean(value: Option<f64>) -> Cell {
        Cell { text: value.map_or(NO_VALUE.into(), |value| three_decimals(value as f32)), value }
    }
}

pub struct Row {
    pub id: String,
    pub name: Markup,
    pub bar: Markup,
    pub cells: Vec<Cell>,
    /// The most common reason, in a list that has that column.
    pub reason: Option<Markup>,
    pub body: Option<Markup>,
    pub is_open: bool,
}

/// An order of the rows, with its label and the index of its column.
#[derive(Clone, Copy)]
pub enum Order {
    /// The order in which the rows are given. It can only be a list's first.
    AsGiven(&'static str),
    Lowest(&'static str, usize),
    Highest(&'static str, usize),
}

impl Order {
    fn label(self) -> &'static str {
        let (Order::AsGiven(label) | Order::Lowest(label, _) | Order::Highest(label, _)) = self;
        label
    }

    /// The column, and a factor for its values after which the lowest comes first.
    fn column_and_sign(self) -> Option<(usize, f64)> {
        match self {
            Order::AsGiven(_) => None,
            Order::Lowest(_, column) => Some((column, 1.0)),
            Order::Highest(_, column) => Some((column, -1.0)),
        }
    }
}

pub struct List<'a> {
    pub id: &'a str,
    /// What a row stands for, such as "Site".
    pub subject: &'a str,
    pub columns: &'a [&'a str],
    pub has_reasons: bool,
    /// A list with no orders stays as it is given, and has no filter. Its names must be short.
    pub orders: &'a [Order],
}

impl List<'_> {
    pub fn draw(&self, mut rows: Vec<Row>) -> Markup {
        if let Some((column, sign)) = self.orders.first().and_then(|order| order.column_and_sign()) {
            let key = |row: &Row| row.cells[column].value.map_or(f64::INFINITY, |value| sign * value);
            rows.sort_by(|a, b| key(a).total_cmp(&key(b)));
        }
        let is_sortable = !self.orders.is_empty();
        html! {
            div.list.short-names[!is_sortable] id=(self.id) {
                @if is_sortable { (self.controls()) }
                // Each cell names its column too, for screen readers and for narrow screens.
                div.heading aria-hidden="true" {
                    span.name { (self.subject) }
                    span.cells { @for column in self.columns { span { (column) } } }
                    @if self.has_reasons { span.reason { "Most common reason" } }
                }
                div.rows { @for (place, row) in rows.into_iter().enumerate() { (self.row(place, row)) } }
                @if is_sortable {
                    p.more.needs-script data-own {
                        span.quiet {}
                        button type="button" hidden {}
                    }
                }
            }
        }
    }

    fn controls(&self) -> Markup {
        let subject = self.subject.to_lowercase();
        html! {
            div.controls.needs-script data-own {
                label { "Find a " (subject) input type="search" autocapitalize="none" spellcheck="false"; }
                label {
                    "Sort by"
                    select {
                        @for order in self.orders {
                            @let (column, sign) = order.column_and_sign().unzip();
                            option data-column=[column] data-sign=[sign] { (order.label()) }
                        }
                        option data-by-name { "Name" }
                    }
                }
            }
        }
    }

    fn row(&self, place: usize, row: Row) -> Markup {
        html! {
            details.row id=(row.id) data-place=(place) open[row.is_open] {
                summary {
                    span.name { (row.name) }
                    " " (row.bar)
                    span.cells {
                        @for (cell, column) in row.cells.iter().zip(self.columns) {
                            span data-value=[cell.value] { b { (cell.text) } " " small { (column) } " " }
                        }
                    }
                    @if self.has_reasons { span.reason { @if let Some(reason) = row.reason { (reason) } } }
                }
                @match row.body {
                    Some(body) => div.body { (body) },
                    None => div.body data-unsent { p.quiet { "Loading…" } },
                }
            }
        }
    }
}
