//! Opens a table: its first lines settle the dialect and the header.

use std::io;

use super::columns::{Columns, decode_cell};
use super::dialect;
use super::header::Header;
use super::rows::{SampleRow, TableRow, TableRows};
use crate::formats::read::options::{Format, InputOptions};
use crate::formats::text::{Line, Lines, Text};

const SAMPLE_LINES: usize = 200;
const SAMPLE_BYTES: usize = 1 << 20;

/// Test sets have headers of these names, which do not tell the columns of a pair.
const TEST_SET_COLUMNS: [&str; 8] = ["id", "src", "source", "ref", "reference", "text", "sentence", "domain"];

pub struct Table {
    /// The first rows that can be read.
    pub(super) sample: Vec<SampleRow>,
    pub(super) header: Option<Header>,
    /// The number of cells in most rows.
    pub(super) width: usize,
    /// All rows, from the first one on.
    pub(super) rows: TableRows<Box<dyn Iterator<Item = io::Result<Line>> + Send>>,
}

impl Table {
    /// Gives `None` for an empty file. `limit` is the most bytes that a row may have.
    pub fn open(
        text: Text,
        format: Format,
        options: &InputOptions,
        limit: usize,
    ) -> io::Result<Option<Self>> {
        let mut lines = Lines::new(text, limit).without_blanks();
        let mut first_lines = Vec::new();
        let mut sample_bytes = 0;
        while first_lines.len() < SAMPLE_LINES && sample_bytes < SAMPLE_BYTES {
            let Some(line) = lines.next().transpose()? else { break };
            if line.number >= options.header.unwrap_or(0) {
                sample_bytes += line.bytes.len();
                first_lines.push(line);
            }
        }
        let announced = first_lines.first().and_then(announced_delimiter);
        if announced.is_some() {
            first_lines.remove(0);
        }
        if first_lines.is_empty() {
            return Ok(None);
        }
        let dialect = dialect::detect(&first_lines, format, announced, options);
        let (first_rows, _) = dialect::split_rows(&first_lines, dialect.clone());
        let sample: Vec<SampleRow> = first_rows
            .into_iter()
            .filter_map(|row| Some(SampleRow { line: row.number, cells: row.cells.ok()? }))
            .collect();
        Ok(Some(Table {
            header: Header::find(&sample, options),
            sample,
            width: dialect.width.unwrap_or(2),
            rows: TableRows::new(Box::new(first_lines.into_iter().map(Ok).chain(lines)), dialect, limit),
        }))
    }

    pub(super) fn sample_below_header(&self) -> &[SampleRow] {
        &self.sample[self.header.as_ref().map_or(0, |header| header.row + 1)..]
    }

    /// Every row but the header, with Bitextor's base64 documents decoded.
    pub fn into_text_rows(self) -> impl Iterator<Item = io::Result<TableRow>> {
        let columns = Columns { rows: self.sample_below_header(), width: self.width };
        let mut document_columns: Vec<usize> =
            (0..self.width).filter(|&column| columns.holds_documents(column)).collect();
        if document_columns.len() < 2 {
            document_columns.clear();
        }
        let is_test_set_header = |row: &&SampleRow| {
            let is_name = |cell: &String| TEST_SET_COLUMNS.contains(&cell.trim().to_lowercase().as_str());
            row.cells.len() > 1 && row.cells.iter().all(is_name)
        };
        let header_row = match &self.header {
            Some(header) => Some(&self.sample[header.row]),
            None => self.sample.first().filter(is_test_set_header),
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
fn announced_delimiter(line: &Line) -> Option<String> {
    let delimiter = line.text().ok()?.trim_matches('"').strip_prefix("sep=")?;
    (delimiter.len() == 1 && delimiter != "\"").then(|| delimiter.into())
}
