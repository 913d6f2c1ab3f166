//! Cuts lines into cells. A stray quote, tab or line end costs its own row and never a later one.
//!
//! A CSV library cannot promise that: after an open quote it reads on to the next quote, wherever
//! that is. Here a row takes in further lines only if the result is a well-formed row of the table.

use std::collections::VecDeque;
use std::io;

use super::quotes::{MAX_COLUMNS, unquote};
use crate::formats::read::record::Failure;
use crate::formats::text::Line;

const MAX_LINES_IN_A_ROW: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quoting {
    /// Quotes are text.
    Literal,
    /// Quotes enclose cells.
    Csv,
    /// Quotes are text, unless a row makes sense only with enclosed cells.
    Unsure,
}

#[derive(Clone, Debug)]
pub struct Dialect {
    pub delimiter: String,
    pub quoting: Quoting,
    /// The number of cells in most rows, once it is known.
    pub width: Option<usize>,
}

/// One of the first rows of a table, by which its header and its layout are told.
pub struct SampleRow {
    pub line: u64,
    pub cells: Vec<String>,
}

pub struct TableRow {
    /// The line on which the row starts.
    pub number: u64,
    pub cells: Result<Vec<String>, Failure>,
    /// The row as it stands in the file.
    pub bytes: Vec<u8>,
}

/// How many rows under [`Quoting::Unsure`] showed what their quotes mean.
#[derive(Clone, Copy, Default)]
pub struct QuoteVotes {
    pub literal: usize,
    pub csv: usize,
}

/// How a line reads if it goes on with a quoted cell. Many rows may try one line, and it is parsed once.
#[derive(Clone, Copy)]
struct Continuation {
    bytes: usize,
    has_quote: bool,
    is_whole_row: bool,
    /// Here and in `open_cell`, the cell that the line goes on with is the first.
    cell_count: usize,
    open_cell: Option<usize>,
    is_malformed: bool,
}

pub struct TableRows<L> {
    lines: L,
    /// Lines that were read in search of a closing quote, and belong to no row yet. One that is not text
    /// continues no cell.
    lookahead: VecDeque<(Line, Option<Continuation>)>,
    dialect: Dialect,
    limit: usize,
    keeps_every_line: bool,
    pub votes: QuoteVotes,
}

impl<L: Iterator<Item = io::Result<Line>>> TableRows<L> {
    pub fn new(lines: L, dialect: Dialect, limit: usize) -> Self {
        TableRows {
            lines,
            lookahead: VecDeque::new(),
            dialect,
            limit,
            keeps_every_line: false,
            votes: QuoteVotes::default(),
        }
    }

    /// Gives empty rows too, and in TSV makes a row of each line whatever its quotes.
    pub fn keeping_every_line(self) -> Self {
        TableRows { keeps_every_line: true, ..self }
    }

    fn row_starting_at(&mut self, line: Line) -> io::Result<TableRow> {
        let mut further_lines = 0;
        let cells = match line.text() {
            Ok(text) if self.dialect.quoting == Quoting::Literal || !text.contains('"') => {
                Ok(self.split(text))
            }
            Ok(text) => Ok(match self.read_as_csv(text)? {
                Some((cells, lines)) => {
                    further_lines = lines;
                    cells
                }
                None if self.dialect.quoting == Quoting::Csv => unquote(text, &self.dialect.delimiter).cells,
                None => self.split(text),
            }),
            Err(failure) => Err(failure),
        };
        let Line { number, mut bytes, .. } = line;
        for (line, _) in self.lookahead.drain(..further_lines) {
            bytes.push(b'\n');
            bytes.extend(line.bytes);
        }
        Ok(TableRow { number, cells, bytes })
    }

    fn split(&self, text: &str) -> Vec<String> {
        match self.dialect.delimiter.as_bytes() {
            &[byte] => text.splitn(MAX_COLUMNS, char::from(byte)).map(String::from).collect(),
            _ => text.splitn(MAX_COLUMNS, &self.dialect.delimiter).map(String::from).collect(),
        }
    }

    fn is_whole_row(&self, text: &str) -> bool {
        self.dialect.width == Some(text.matches(&self.dialect.delimiter).count() + 1)
    }

    /// The row that starts with `first` read as CSV, and how many further lines it takes.
    fn read_as_csv(&mut self, first: &str) -> io::Result<Option<(Vec<String>, usize)>> {
        let most_cells = self.dialect.width.unwrap_or(MAX_COLUMNS);
        let is_tsv = self.dialect.delimiter == "\t";
        let parsed = unquote(first, &self.dialect.delimiter);
        let mut open_cell = parsed.open_cell;
        let mut is_malformed = parsed.is_malformed;
        let mut cell_count = parsed.cells.len();
        let mut row_bytes = first.len();
        let mut further_lines = 0;
        let mut whole_rows = usize::from(self.is_whole_row(first));
        while let Some(cells_before) = open_cell.filter(|&cell| cell < most_cells && !is_malformed) {
            if further_lines == self.lookahead.len()
                && further_lines < MAX_LINES_IN_A_ROW
                && row_bytes < self.limit
                && !(is_tsv && self.keeps_every_line)
                && let Some(line) = self.lines.next().transpose()?
            {
                let continuation = line.text().ok().map(|text| self.as_continuation(text));
                self.lookahead.push_back((line, continuation));
            }
            let Some(&(_, Some(next))) = self.lookahead.get(further_lines) else { break };
            if is_tsv && next.is_whole_row && !next.has_quote {
                break;
            }
            further_lines += 1;
            whole_rows += usize::from(next.is_whole_row);
            row_bytes += 1 + next.bytes;
            open_cell = next.open_cell.map(|cell| cells_before + cell);
            is_malformed = next.is_malformed;
            cell_count = (cells_before + next.cell_count).min(MAX_COLUMNS);
        }
        let is_sound = open_cell.is_none() && !is_malformed && row_bytes <= self.limit;
        let fits = self.dialect.width.is_none_or(|width| width == cell_count);
        // Speech that is quoted over several sentences opens in one row and closes in a later one.
        let reads_as_it_stands = whole_rows == further_lines + 1;
        let accepted = match self.dialect.quoting {
            _ if !is_sound => false,
            Quoting::Csv => further_lines == 0 || fits && !(is_tsv && whole_rows > 1),
            _ if self.votes.literal > self.votes.csv => false,
            _ if !reads_as_it_stands => fits && whole_rows <= 1,
            _ => further_lines == 0 && parsed.has_doubled_quotes && !parsed.has_bare_quote,
        };
        if accepted {
            self.votes.csv += 1;
        } else if !is_sound || parsed.has_bare_quote || further_lines > 0 {
            self.votes.literal += 1;
        }
        if !accepted || further_lines == 0 {
            return Ok(accepted.then_some((parsed.cells, 0)));
        }
        let further = self.lookahead.iter().take(further_lines).flat_map(|(line, _)| line.text());
        let text = Vec::from_iter([first].into_iter().chain(further)).join("\n");
        Ok(Some((unquote(&text, &self.dialect.delimiter).cells, further_lines)))
    }

    fn as_continuation(&self, text: &str) -> Continuation {
        let parsed = unquote(&format!("\"\n{text}"), &self.dialect.delimiter);
        Continuation {
            bytes: text.len(),
            has_quote: text.contains('"'),
            is_whole_row: self.is_whole_row(text),
            cell_count: parsed.cells.len(),
            open_cell: parsed.open_cell,
            is_malformed: parsed.is_malformed,
        }
    }
}

impl<L: Iterator<Item = io::Result<Line>>> Iterator for TableRows<L> {
    type Item = io::Result<TableRow>;

    /// Passes over rows whose cells are all empty.
    fn next(&mut self) -> Option<io::Result<TableRow>> {
        loop {
            let line = self.lookahead.pop_front().map(|(line, _)| Ok(line)).or_else(|| self.lines.next())?;
            match line.and_then(|line| self.row_starting_at(line)) {
                Ok(TableRow { cells: Ok(cells), .. })
                    if !self.keeps_every_line && cells.iter().all(|cell| cell.trim().is_empty()) => {}
                row => return Some(row),
            }
        }
    }
}
