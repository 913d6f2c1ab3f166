//! Reads a table for a command that answers each of its lines, as Bicleaner does. No line is passed over,
//! and no number of bad ones stops the reading.

use std::sync::Arc;

use anyhow::bail;
use bitextd_core::record::Fault;

use super::columns::Columns;
use super::dialect;
use super::layout::Layout;
use super::rows::{TableRow, TableRows};
use super::start::{TableStart, announced_delimiter, first_lines};
use crate::formats::read::columns::has_words;
use crate::formats::read::context::ReadContext;
use crate::formats::read::options::{Column, Format, InputOptions};
use crate::formats::read::record::{Record, Unreadable};
use crate::formats::read::source::Source;
use crate::formats::text::{Line, Lines, Text};
use crate::usage_error::UsageError;

pub struct TableLine {
    /// The line without its line end. A row of CSV may have several.
    pub bytes: Vec<u8>,
    pub delimiter: Arc<str>,
    /// This is `None` for the header that was asked for.
    pub record: Option<Record>,
}

pub type TableLines = Box<dyn Iterator<Item = anyhow::Result<TableLine>> + Send>;

pub fn read_lines(
    source: &Source,
    text: Text,
    format: Format,
    context: &ReadContext,
) -> anyhow::Result<TableLines> {
    let name = source.name.clone();
    let limit = context.limits.record_bytes;
    let mut options = context.options.clone();
    let mut lines = Lines::new(text, limit);
    let first_lines = first_lines(&mut lines, |_| true)?;
    if first_lines.is_empty() {
        return Ok(Box::new(std::iter::empty()));
    }
    let mut filled_lines: Vec<Line> = first_lines.iter().filter(|line| !line.is_blank()).cloned().collect();
    let announced = filled_lines.first().and_then(announced_delimiter);
    if announced.is_some() {
        filled_lines.remove(0);
    }
    if format != Format::Csv {
        options.delimiter.get_or_insert("\t".into());
    }
    let dialect = dialect::detect(&filled_lines, format, announced, &options);
    let mut start = TableStart::of_lines(&filled_lines, &dialect, &options);
    if options.src_col.is_none() {
        (options.src_col, options.tgt_col) = bicleaner_columns(&start).unzip();
    }
    // The first lines may all be bad ones, which lack the columns.
    for column in options.src_col.iter().chain(&options.tgt_col) {
        if let Column::Index(index) = column {
            start.width = start.width.max(index + 1);
        }
    }
    let mut layout = Layout::detect(&start, format, &options, &source.path)
        .map_err(|cause| UsageError(format!("{name} {cause}")))?;
    if layout.is_bitextor {
        bail!(UsageError(format!("{name} holds documents, and a line can have the score of one pair only")));
    }
    if options.src_col.is_some() {
        layout.width = None;
    }
    let header_line = start.header.as_ref().map(|header| start.sample[header.row].line);
    let asked_for_header = header_line_asked_for(&context.options, header_line);
    let delimiter: Arc<str> = dialect.delimiter.as_str().into();
    let max_sentences = context.limits.sentences;
    let rows =
        TableRows::new(first_lines.into_iter().map(Ok).chain(lines), dialect, limit).keeping_every_line();
    Ok(Box::new(rows.map(move |row| {
        let row = row?;
        let bytes = row.bytes.clone();
        let record = if Some(row.number) == asked_for_header {
            None
        } else if let Some(cause) = why_no_pair(&row, &layout) {
            let failure = (Fault::BadField, cause.into());
            Some(Err(Unreadable::new(format!("{name}:{}", row.number), failure, Vec::new())))
        } else {
            Some(layout.record(&name, row, max_sentences))
        };
        Ok(TableLine { bytes, delimiter: delimiter.clone(), record })
    })))
}

/// Bicleaner's defaults, unless the table is seen to have its pair elsewhere.
fn bicleaner_columns(start: &TableStart) -> Option<(Column, Column)> {
    if let Some(header) = &start.header {
        return Some((Column::Index(header.named("src_text")?), Column::Index(header.named("trg_text")?)));
    }
    let columns = Columns { rows: &start.sample, width: start.width };
    let shows_nothing = start.sample.iter().all(|row| row.cells.len() < 2);
    let has_text_there = columns.mostly(2, has_words) && columns.mostly(3, has_words);
    (shows_nothing || has_text_there).then_some((Column::Index(2), Column::Index(3)))
}

/// Whoever has not said that there is a header expects a number on every line.
fn header_line_asked_for(options: &InputOptions, found_line: Option<u64>) -> Option<u64> {
    let names_column =
        [&options.src_col, &options.tgt_col].iter().any(|column| matches!(column, Some(Column::Name(_))));
    options.header.or(found_line.filter(|_| names_column))
}

fn why_no_pair(row: &TableRow, layout: &Layout) -> Option<&'static str> {
    if row.bytes.trim_ascii().is_empty() {
        Some("the line is empty")
    } else {
        layout
            .is_header(row)
            .then_some("the line is a header; --header gives the first line a name for its score")
    }
}
