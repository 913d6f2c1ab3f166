//! What the cells of a column look like: text, numbers, URLs or base64 documents.

use base64::Engine;
use base64::engine::general_purpose::STANDARD_PAD_INDIFFERENT;
use bitextd_core::record::Fault;

use super::rows::SampleRow;
use crate::formats::read::record::Failure;

pub fn count_filled(cells: &[String]) -> usize {
    cells.iter().filter(|cell| !cell.trim().is_empty()).count()
}

pub fn is_number(cell: &str) -> bool {
    let cell = cell.trim();
    cell.contains(|c: char| c.is_ascii_digit())
        && cell.chars().all(|c| c.is_ascii_digit() || "+-.,eE%:/ ".contains(c))
}

pub fn is_url(cell: &str) -> bool {
    let host = cell.split('/').next().unwrap_or_default();
    let is_host = host.is_ascii() && host.rsplit_once('.').is_some_and(|(_, end)| end.len() >= 2);
    !cell.contains(' ') && (cell.contains("://") || is_host)
}

/// The text of one of Bitextor's base64 cells.
fn decode_document(cell: &str) -> Option<String> {
    String::from_utf8(STANDARD_PAD_INDIFFERENT.decode(cell.trim()).ok()?).ok()
}

/// The base64 document in a cell of `column`.
pub fn decode_cell(cell: &str, column: usize) -> Result<String, Failure> {
    let not_base64 = || (Fault::BadField, format!("column {} is not UTF-8 text in base64", column + 1));
    decode_document(cell).ok_or_else(not_base64)
}

/// The lines of that document. They are counted first, since an empty one takes memory too.
pub fn decode_sentences(cell: &str, column: usize, max_sentences: usize) -> Result<Vec<String>, Failure> {
    let document = decode_cell(cell, column)?;
    if document.lines().nth(max_sentences).is_some() {
        let cause =
            format!("column {} has more sentences than limits.sentences, {max_sentences}", column + 1);
        return Err((Fault::OverLimit, cause));
    }
    Ok(document.lines().map(String::from).collect())
}

/// The columns of the sample's rows below the header.
pub struct Columns<'a> {
    pub rows: &'a [SampleRow],
    pub width: usize,
}

impl Columns<'_> {
    /// Whether the column is filled in at least half of the rows, with cells of which `holds` is true.
    pub fn mostly(&self, column: usize, holds: impl Fn(&str) -> bool) -> bool {
        let rows = || self.rows.iter().filter(|row| row.cells.len() > 1);
        let cells = rows().filter_map(|row| row.cells.get(column)).map(|cell| cell.trim());
        let count = cells.filter(|cell| !cell.is_empty() && holds(cell)).count();
        count > 0 && count * 2 >= rows().count()
    }

    /// Bitextor's documents follow two columns of URLs, so a narrower table has none.
    pub fn holds_documents(&self, column: usize) -> bool {
        self.width >= 4 && self.mostly(column, |cell| cell.len() >= 8 && decode_document(cell).is_some())
    }

    /// The two columns that hold something other than numbers and addresses.
    pub fn text_columns(&self) -> Result<[usize; 2], String> {
        let filled: Vec<usize> = (0..self.width).filter(|&column| self.mostly(column, |_| true)).collect();
        let is_text = |cell: &str| !is_number(cell) && !cell.contains("://");
        let text: Vec<usize> =
            filled.iter().copied().filter(|&column| self.mostly(column, is_text)).collect();
        match (&filled[..], &text[..]) {
            (&[src, tgt], _) | (_, &[src, tgt]) => Ok([src, tgt]),
            ([] | [0 | 1], _) => Ok([0, 1]),
            _ => Err(format!(
                "has {} columns, and nothing says which two hold the pair: add --src-col and --tgt-col \
                 (numbers from 1, or names in the header), or --format bicleaner",
                self.width
            )),
        }
    }
}
