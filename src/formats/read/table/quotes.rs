//! Reads the text of one row as CSV, and notes how well that went.

/// A line of nothing but delimiters must not become millions of strings.
pub const MAX_COLUMNS: usize = 4096;

/// A row read as CSV. A cell whose quotes are out of place is taken as it stands.
#[derive(Default)]
pub struct CsvRow {
    pub cells: Vec<String>,
    /// The first cell whose opening quote has no closing one.
    pub open_cell: Option<usize>,
    /// Text follows a closing quote.
    pub is_malformed: bool,
    /// An enclosed cell has the doubled quotes that a spreadsheet writes.
    pub has_doubled_quotes: bool,
    /// A cell that is not enclosed has a quote, which a spreadsheet would have enclosed.
    pub has_bare_quote: bool,
}

pub fn unquote(text: &str, delimiter: &str) -> CsvRow {
    let mut row = CsvRow::default();
    let mut rest = Some(text);
    while let Some(text) = rest.filter(|_| row.cells.len() < MAX_COLUMNS) {
        if let Some(inside) = text.trim_start_matches(' ').strip_prefix('"') {
            match closing_quote(inside).map(|at| (&inside[..at], &inside[at + 1..])) {
                Some((cell, after)) => {
                    let next =
                        [after, after.trim_start_matches(' ')].map(|after| after.strip_prefix(delimiter));
                    rest = next[0].or(next[1]);
                    if rest.is_some() || after.trim_start_matches(' ').is_empty() {
                        row.has_doubled_quotes |= has_doubled_quote(cell);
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
        row.has_bare_quote |= cell.contains('"');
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
