//! Opens a table: its first lines settle the dialect and the header.

use std::io;

use super::columns::{Columns, count_filled, decode_cell};
use super::dialect;
use super::header::Header;
use super::rows::{Dialect, SampleRow, TableRow, TableRows};
use crate::formats::read::options::{Format, InputOptions};
use crate::formats::text::{Line, Lines, Text};

const SAMPLE_LINES: usize = 200;
const SAMPLE_BYTES: usize = 1 << 20;

/// Test sets have headers of these names, which do not tell the columns of a pair.
const TEST_SET_COLUMNS: [&str; 8] = ["id", "src", "source", "ref", "reference", "text", "sentence", "domain"];

pub struct TableStart {
    /// The first rows that can be read.
    pub sample: Vec<SampleRow>,
    pub header: Option<Header>,
    /// The number of cells in most rows.
    pub width: usize,
}

impl TableStart {
    fn new(first_rows: &[TableRow], width: usize, options: &InputOptions) -> Self {
        let sample_row =
            |row: &TableRow| Some(SampleRow { line: row.number, cells: row.cells.clone().ok()? });
        let sample: Vec<SampleRow> = first_rows.iter().filter_map(sample_row).collect();
        TableStart { header: Header::find(&sample, options), sample, width }
    }

    pub fn of_lines(first_lines: &[Line], dialect: &Dialect, options: &InputOptions) -> Self {
        let (first_rows, _) = dialect::split_rows(first_lines, dialect.clone());
        TableStart::new(&first_rows, dialect.width.unwrap_or(2), options)
    }

    pub fn sample_below_header(&self) -> &[SampleRow] {
        &self.sample[self.header.as_ref().map_or(0, |header| header.row + 1)..]
    }
}

/// The lines from which a table's form is told, of those that are `wanted`.
pub fn first_lines(lines: &mut Lines, wanted: impl Fn(&Line) -> bool) -> io::Result<Vec<Line>> {
    let mut first_lines = Vec::new();
    let mut filled_lines = 0;
    let mut bytes = 0;
    while filled_lines < SAMPLE_LINES
        && bytes < SAMPLE_BYTES
        && (first_lines.is_empty() || !lines.has_stalled())
    {
        let Some(line) = lines.next().transpose()? else { break };
        if wanted(&line) {
            filled_lines += usize::from(!line.is_blank());
            bytes += size_of_val(&line) + line.bytes.len();
            first_lines.push(line);
        }
    }
    Ok(first_lines)
}

pub struct Table<R> {
    pub(super) start: TableStart,
    /// All rows, from the first one on.
    pub(super) rows: R,
    /// Its cells were stored one by one, so none can have been cut at a stray delimiter.
    pub(super) is_sheet: bool,
}

/// Gives `None` for an empty file. `limit` is the most bytes that a row may have.
pub fn open_text(
    text: Text,
    format: Format,
    options: &InputOptions,
    limit: usize,
) -> io::Result<Option<Table<impl Iterator<Item = io::Result<TableRow>> + Send + use<>>>> {
    let mut lines = Lines::new(text, limit);
    let mut first_lines =
        first_lines(&mut lines, |line| !line.is_blank() && line.number >= options.header.unwrap_or(0))?;
    let announced = first_lines.first().and_then(announced_delimiter);
    if announced.is_some() {
        first_lines.remove(0);
    }
    if first_lines.is_empty() {
        return Ok(None);
    }
    let dialect = dialect::detect(&first_lines, format, announced, options);
    let start = TableStart::of_lines(&first_lines, &dialect, options);
    let rows = TableRows::new(first_lines.into_iter().map(Ok).chain(lines.without_blanks()), dialect, limit);
    Ok(Some(Table { start, rows, is_sheet: false }))
}

/// Makes a table of the rows of a spreadsheet, which leave out the empty cells at their end.
pub fn open_sheet<R: Iterator<Item = io::Result<TableRow>>>(
    mut rows: R,
    options: &InputOptions,
) -> io::Result<Table<impl Iterator<Item = io::Result<TableRow>> + use<R>>> {
    let mut first_rows = Vec::new();
    let mut bytes = 0;
    while first_rows.len() < SAMPLE_LINES && bytes < SAMPLE_BYTES {
        let Some(row) = rows.next().transpose()? else { break };
        if row.number >= options.header.unwrap_or(0) {
            bytes += row.bytes.len();
            first_rows.push(row);
        }
    }
    let width = first_rows.iter().flat_map(|row| &row.cells).map(Vec::len).fold(2, usize::max);
    let padded = move |mut row: TableRow| {
        if let Ok(cells) = &mut row.cells {
            cells.resize(cells.len().max(width), String::new());
        }
        row
    };
    let first_rows: Vec<TableRow> = first_rows.into_iter().map(padded).collect();
    let start = TableStart::new(&first_rows, width, options);
    let rows = first_rows.into_iter().map(Ok).chain(rows.map(move |row| row.map(padded)));
    Ok(Table { start, rows, is_sheet: true })
}

impl<R: Iterator<Item = io::Result<TableRow>>> Table<R> {
    /// Whether any of the first rows has two cells that are not empty.
    pub fn has_columns(&self) -> bool {
        self.start.sample.iter().any(|row| count_filled(&row.cells) > 1)
    }

    /// Every row but the header, with Bitextor's base64 documents decoded.
    pub fn into_text_rows(self) -> impl Iterator<Item = io::Result<TableRow>> {
        let TableStart { sample, header, width } = &self.start;
        let columns = Columns { rows: self.start.sample_below_header(), width: *width };
        let mut document_columns: Vec<usize> =
            (0..*width).filter(|&column| columns.holds_documents(column)).collect();
        if document_columns.len() < 2 {
            document_columns.clear();
        }
        let is_test_set_header = |row: &&SampleRow| {
            let is_name = |cell: &String| TEST_SET_COLUMNS.contains(&cell.trim().to_lowercase().as_str());
            row.cells.len() > 1 && row.cells.iter().all(is_name)
        };
        let header_row = match header {
            Some(header) => Some(&sample[header.row]),
            None => sample.first().filter(is_test_set_header),
        };
        let header_cells = header_row.map(|row| row.cells.clone());
        let is_header =
            move |row: &TableRow| header_cells.is_some() && row.cells.as_ref().ok() == header_cells.as_ref();
        self.rows.filter(move |row| !row.as_ref().is_ok_and(&is_header)).map(move |row| {
            let mut row = row?;
            row.cells = row.cells.and_then(|mut cells| {
                for &column in &document_columns {
                    let Some(cell) = cells.get_mut(column) else { break };
                    *cell = decode_cell(cell, column)?;
                }
                Ok(cells)
            });
            Ok(row)
        })
    }
}

/// Excel takes the delimiter from a first line such as `sep=;`.
pub fn announced_delimiter(line: &Line) -> Option<String> {
    let delimiter = line.text().ok()?.trim_matches('"').strip_prefix("sep=")?;
    (delimiter.len() == 1 && delimiter != "\"").then(|| delimiter.into())
}
