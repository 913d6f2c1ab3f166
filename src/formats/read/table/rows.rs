//! Cuts lines into cells. A stray quote, tab or line end costs its own row and never a later one.
//!
//! A CSV library cannot promise that: after an open quote it reads on to the next quote, wherever
//! that is. Here a row takes in further lines only if the result is a well-formed row of the table.

use std::collections::VecDeque;
use std::io;

use crate::formats::read::Failure;
use crate::formats::text::Line;

/// A line of nothing but delimiters must not become millions of strings.
const MOST_COLUMNS: usize = 4096;
const MOST_LINES_IN_A_ROW: usize = 100;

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

pub struct Row {
    pub number: u64,
    pub cells: Result<Vec<String>, Failure>,
    pub bytes: Vec<u8>,
}

/// How many rows under [`Quoting::Unsure`] showed what their quotes mean.
#[derive(Clone, Copy, Default)]
pub struct Votes {
    pub literal: usize,
    pub csv: usize,
}

pub struct Rows<L> {
    lines: L,
    ahead: VecDeque<Line>,
    dialect: Dialect,
    limit: usize,
    pub votes: Votes,
}

impl<L: Iterator<Item = io::Result<Line>>> Rows<L> {
    pub fn new(lines: L, dialect: Dialect, limit: usize) -> Self {
        Rows { lines, ahead: VecDeque::new(), dialect, limit, votes: Votes::default() }
    }

    fn row(&mut self, line: Line) -> io::Result<Row> {
        let mut continuation = 0;
        let cells = match line.text() {
            Ok(text) if self.dialect.quoting == Quoting::Literal || !text.contains('"') => {
                Ok(self.split(text))
            }
            Ok(text) => Ok(match self.enclosed(text)? {
                Some((cells, lines)) => {
                    continuation = lines;
                    cells
                }
                None if self.dialect.quoting == Quoting::Csv => unquote(text, &self.dialect.delimiter).cells,
                None => self.split(text),
            }),
            Err(failure) => Err(failure),
        };
        let Line { number, mut bytes, .. } = line;
        for line in self.ahead.drain(..continuation) {
            bytes.push(b'\n');
            bytes.extend(line.bytes);
        }
        Ok(Row { number, cells, bytes })
    }

    fn split(&self, text: &str) -> Vec<String> {
        match self.dialect.delimiter.as_bytes() {
            &[byte] => text.splitn(MOST_COLUMNS, char::from(byte)).map(String::from).collect(),
            _ => text.splitn(MOST_COLUMNS, &self.dialect.delimiter).map(String::from).collect(),
        }
    }

    fn is_whole_row(&self, text: &str) -> bool {
        self.dialect.width == Some(text.matches(&self.dialect.delimiter).count() + 1)
    }

    /// The row that starts with `first` read as CSV, and how many further lines it takes.
    fn enclosed(&mut self, first: &str) -> io::Result<Option<(Vec<String>, usize)>> {
        let most_cells = self.dialect.width.unwrap_or(MOST_COLUMNS);
        let is_tsv = self.dialect.delimiter == "\t";
        let mut text = first.to_owned();
        let mut parsed = unquote(first, &self.dialect.delimiter);
        let (mut taken, mut whole_rows) = (0, usize::from(self.is_whole_row(first)));
        while parsed.open_cell.is_some_and(|cell| cell < most_cells) && !parsed.is_malformed {
            if taken == self.ahead.len() && taken < MOST_LINES_IN_A_ROW && text.len() < self.limit {
                self.ahead.extend(self.lines.next().transpose()?);
            }
            let Some(Ok(next)) = self.ahead.get(taken).map(Line::text) else { break };
            let (is_whole, has_quote) = (self.is_whole_row(next), next.contains('"'));
            if is_tsv && is_whole && !has_quote {
                break;
            }
            (taken, whole_rows) = (taken + 1, whole_rows + usize::from(is_whole));
            text.extend(["\n", next]);
            if has_quote {
                parsed = unquote(&text, &self.dialect.delimiter);
            }
        }
        let is_sound = parsed.open_cell.is_none() && !parsed.is_malformed && text.len() <= self.limit;
        let fits = self.dialect.width.is_none_or(|width| width == parsed.cells.len());
        // Speech that is quoted over several sentences opens in one row and closes in a later one.
        let reads_as_it_stands = whole_rows == taken + 1;
        let accepted = match self.dialect.quoting {
            _ if !is_sound => false,
            Quoting::Csv => taken == 0 || fits && !(is_tsv && whole_rows > 1),
            _ if self.votes.literal > self.votes.csv => false,
            _ if !reads_as_it_stands => fits && whole_rows <= 1,
            _ => taken == 0 && parsed.has_doubled && !parsed.has_bare,
        };
        if accepted {
            self.votes.csv += 1;
        } else if !is_sound || parsed.has_bare || taken > 0 {
            self.votes.literal += 1;
        }
        Ok(accepted.then_some((parsed.cells, taken)))
    }
}

impl<L: Iterator<Item = io::Result<Line>>> Iterator for Rows<L> {
    type Item = io::Result<Row>;

    /// Passes over rows whose cells are all empty.
    fn next(&mut self) -> Option<io::Result<Row>> {
        loop {
            let line = self.ahead.pop_front().map(Ok).or_else(|| self.lines.next())?;
            match line.and_then(|line| self.row(line)) {
                Ok(Row { cells: Ok(cells), .. }) if cells.iter().all(|cell| cell.trim().is_empty()) => {}
                row => return Some(row),
            }
        }
    }
}

/// A row read as CSV. A cell whose quotes are out of place is taken as it stands.
#[derive(Default)]
struct Unquoted {
    cells: Vec<String>,
    /// The first cell whose opening quote has no closing one.
    open_cell: Option<usize>,
    /// Text follows a closing quote.
    is_malformed: bool,
    /// An enclosed cell has the doubled quotes that a spreadsheet writes.
    has_doubled: bool,
    /// A cell that is not enclosed has a quote, which a spreadsheet would have enclosed.
    has_bare: bool,
}

fn unquote(text: &str, delimiter: &str) -> Unquoted {
    let mut row = Unquoted::default();
    let mut rest = Some(text);
    while let Some(text) = rest.filter(|_| row.cells.len() < MOST_COLUMNS) {
        if let Some(inside) = text.trim_start_matches(' ').strip_prefix('"') {
            match closing_quote(inside).map(|at| (&inside[..at], &inside[at + 1..])) {
                Some((cell, after)) => {
                    let next =
                        [after, after.trim_start_matches(' ')].map(|after| after.strip_prefix(delimiter));
                    rest = next[0].or(next[1]);
                    if rest.is_some() || after.trim_matches(' ').is_empty() {
                        row.has_doubled |= has_doubled_quote(cell);
                        row.cells.push(cell.replace("\"\"", "\""));
                        continue;
                    }
                    row.is_malformed |= row.open_cell.is_none();
                }
                None => row.open_cell = row.open_cell.or(Some(row.cells.len())),
            }
        }
        let (cell, after) =
            text.split_once(delimiter).map_or((text, None), |(cell, after)| (cell, Some(after)));
        row.has_bare |= cell.contains('"');
        row.cells.push(cell.into());
        rest = after;
    }
    row
}

/// Two quotes between two sentences do not count: `"Yes.""No."` is dialogue.
fn has_doubled_quote(cell: &str) -> bool {
    cell.match_indices("\"\"").any(|(at, _)| {
        let ends_sentence = cell[..at].ends_with(['.', '?', '!', '。', '？', '！']);
        !(ends_sentence && cell[at + 2..].starts_with(char::is_alphabetic))
    })
}

/// The first quote that is not doubled.
fn closing_quote(text: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let at = from + text[from..].find('"')?;
        if !text[at + 1..].starts_with('"') {
            return Some(at);
        }
        from = at + 2;
    }
}
