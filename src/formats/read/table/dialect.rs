//! Tells a table's delimiter, width and quoting from its first lines.

use std::collections::BTreeMap;

use super::rows::{Dialect, QuoteVotes, Quoting, TableRow, TableRows};
use crate::formats::read::options::{Format, InputOptions, Quotes};
use crate::formats::text::Line;

/// A delimiter must fit better than this for a file that is not named CSV to be read with it.
const MIN_MERIT: f64 = 0.6;

/// The delimiters in order of preference. fast_align and eflomal use the second.
const DELIMITERS: [&str; 5] = ["\t", " ||| ", ";", ",", "|"];

/// `announced` is the delimiter of Excel's `sep=` line.
pub fn detect(sample: &[Line], format: Format, announced: Option<String>, options: &InputOptions) -> Dialect {
    let delimiter =
        options.delimiter.clone().or(announced).unwrap_or_else(|| detect_delimiter(sample, format).into());
    let is_csv = [",", ";", "|"].contains(&delimiter.as_str());
    let quoting = match options.quotes {
        Some(Quotes::Literal) => Quoting::Literal,
        Some(Quotes::Csv) => Quoting::Csv,
        None if is_csv => Quoting::Csv,
        None => Quoting::Unsure,
    };
    let mut dialect = Dialect { delimiter, quoting, width: None };
    // Cells with line ends or tabs in them give the true width only when they are read as CSV.
    let readings: &[Quoting] =
        if quoting == Quoting::Unsure { &[Quoting::Csv, Quoting::Literal] } else { &[quoting] };
    let fits =
        readings.iter().map(|&quoting| DialectFit::measure(sample, Dialect { quoting, ..dialect.clone() }));
    dialect.width = fits.max_by(|a, b| a.share.total_cmp(&b.share)).map(|fit| fit.width);
    if quoting == Quoting::Unsure {
        let (_, votes) = split_rows(sample, dialect.clone());
        if votes.csv > votes.literal || votes.literal == 0 && is_quoted_by_rule(sample, &dialect.delimiter) {
            dialect.quoting = Quoting::Csv;
        } else if votes.literal > votes.csv {
            dialect.quoting = Quoting::Literal;
        }
    }
    dialect
}

/// Whether lines of unknown format are a table. Prose has commas too, but a space follows them.
pub fn is_delimited(lines: &[&str]) -> bool {
    let line = |text: &&str| Line { number: 0, bytes: text.as_bytes().into(), is_cut: false };
    let (_, merit) = best_fit(&lines.iter().map(line).collect::<Vec<_>>());
    merit > MIN_MERIT
}

pub fn split_rows(sample: &[Line], dialect: Dialect) -> (Vec<TableRow>, QuoteVotes) {
    let mut rows = TableRows::new(sample.iter().cloned().map(Ok), dialect, usize::MAX);
    (rows.by_ref().flatten().collect(), rows.votes)
}

fn detect_delimiter(sample: &[Line], format: Format) -> &'static str {
    let with_tabs = sample.iter().filter(|line| line.bytes.trim_ascii().contains(&b'\t')).count();
    if with_tabs * 2 > sample.len() {
        return "\t";
    }
    let (best, merit) = best_fit(sample);
    let with_tabs = with_tabs as f64 / sample.len() as f64;
    match format {
        Format::Csv if merit >= with_tabs => best,
        _ if merit > MIN_MERIT && with_tabs < 0.25 => best,
        _ => "\t",
    }
}

/// The delimiter that fits best, and its merit from 0 to 1.
fn best_fit(sample: &[Line]) -> (&'static str, f64) {
    let merits = DELIMITERS.into_iter().rev().map(|delimiter| {
        let fit = DialectFit::measure(
            sample,
            Dialect { delimiter: delimiter.into(), quoting: Quoting::Csv, width: None },
        );
        let doubt = if fit.fits_first_row { 1.0 } else { 0.8 };
        (delimiter, fit.share * (1.0 - fit.spaced / 2.0) * doubt)
    });
    merits.filter(|(_, merit)| *merit > 0.0).max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((",", 0.0))
}

/// How well a dialect fits a sample.
struct DialectFit {
    /// The commonest number of cells above one; the smaller of two that are as common.
    width: usize,
    /// The share of rows that have that width.
    share: f64,
    /// The share of delimiters that a space follows.
    spaced: f64,
    /// A header has no punctuation that could pass for a delimiter, so it is the best witness.
    fits_first_row: bool,
}

impl DialectFit {
    fn measure(sample: &[Line], dialect: Dialect) -> Self {
        let (rows, _) = split_rows(sample, dialect);
        let rows: Vec<_> = rows.into_iter().filter_map(|row| row.cells.ok()).collect();
        let mut counts = BTreeMap::new();
        for cells in rows.iter().filter(|cells| cells.len() > 1) {
            *counts.entry(cells.len()).or_insert(0) += 1;
        }
        let (width, count) = counts.into_iter().rev().max_by_key(|&(_, count)| count).unwrap_or((2, 0));
        let later_cells = || rows.iter().flat_map(|cells| &cells[1..]);
        let spaced = later_cells().filter(|cell| cell.starts_with(' ')).count();
        let share = |part: usize, whole: usize| part as f64 / whole.max(1) as f64;
        let fits_first_row = rows.first().is_some_and(|cells| cells.len() == width);
        DialectFit {
            width,
            fits_first_row,
            share: share(count, rows.len()),
            spaced: share(spaced, later_cells().count()),
        }
    }
}

/// Whether the quotes follow a program's rule: around all text, or as in Excel, around the cells
/// that hold a comma.
fn is_quoted_by_rule(sample: &[Line], delimiter: &str) -> bool {
    let lines = sample.iter().filter_map(|line| line.text().ok());
    let cells: Vec<&str> = lines.flat_map(|line| line.split(delimiter)).collect();
    let is_quoted = |cell: &str| cell.len() >= 2 && cell.starts_with('"') && cell.ends_with('"');
    let quoted = cells.iter().filter(|cell| is_quoted(cell)).count();
    let bare_text =
        cells.iter().filter(|cell| !is_quoted(cell) && cell.contains(char::is_alphabetic)).count();
    // A title or the header may be left bare.
    let around_all = quoted >= 4 && bare_text * 4 <= quoted;
    around_all || quoted >= 2 && cells.iter().all(|cell| is_quoted(cell) == cell.contains(','))
}
