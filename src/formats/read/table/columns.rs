//! What the cells of a column look like: text, numbers, URLs or base64 documents.

use std::collections::HashSet;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_PAD_INDIFFERENT;
use bitextd_core::language::LangTag;
use bitextd_core::record::Fault;

use super::rows::SampleRow;
use super::tool_marks::without_paragraph_id;
use crate::formats::read::columns::{LangEvidence, has_words, is_identifier, is_url};
use crate::formats::read::record::Failure;

/// Cells that have this many characters in common at their start come from one template.
const BOILERPLATE_CHARS: usize = 12;

pub fn count_filled(cells: &[String]) -> usize {
    cells.iter().filter(|cell| !cell.trim().is_empty()).count()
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
    Ok(document.lines().map(without_paragraph_id).map(String::from).collect())
}

/// The columns of the sample's rows below the header.
pub struct Columns<'a> {
    pub rows: &'a [SampleRow],
    pub width: usize,
}

impl Columns<'_> {
    fn wide_rows(&self) -> impl Iterator<Item = &SampleRow> {
        self.rows.iter().filter(|row| row.cells.len() > 1)
    }

    /// The cells of the column that are not empty.
    pub fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        let cells = self.wide_rows().filter_map(move |row| row.cells.get(column));
        cells.map(|cell| cell.trim()).filter(|cell| !cell.is_empty())
    }

    /// Whether the column is filled in at least half of the rows, with cells of which `holds` is true.
    pub fn mostly(&self, column: usize, holds: impl Fn(&str) -> bool) -> bool {
        let count = self.cells(column).filter(|cell| holds(cell)).count();
        count > 0 && count * 2 >= self.wide_rows().count()
    }

    /// Whether `holds` is true of nine in ten of the cells that are not empty.
    pub fn nearly_always(&self, column: usize, holds: impl Fn(&str) -> bool) -> bool {
        let count = self.cells(column).filter(|cell| holds(cell)).count();
        count > 0 && count * 10 >= self.cells(column).count() * 9
    }

    pub fn evidence(&self, column: usize, tag: LangTag) -> LangEvidence {
        LangEvidence::of(self.cells(column), tag)
    }

    pub fn starts_with_urls(&self) -> bool {
        self.width >= 4 && self.mostly(0, is_url) && self.mostly(1, is_url)
    }

    /// Bitextor's documents follow two columns of URLs, so a narrower table has none.
    pub fn holds_documents(&self, column: usize) -> bool {
        self.width >= 4 && self.mostly(column, |cell| cell.len() >= 8 && decode_document(cell).is_some())
    }

    /// The one of two columns that holds hardly any words, if the other does. A sorted corpus may start with rows
    /// that have none on either side.
    pub fn lone_wordless(&self, pair: [usize; 2]) -> Option<usize> {
        let is_text = |cell: &str| has_words(cell) && !is_identifier(cell);
        let is_wordless = |column: usize| {
            let cell_count = self.cells(column).count();
            cell_count >= 2 && self.cells(column).filter(|cell| is_text(cell)).count() * 3 < cell_count
        };
        let [first, second] = pair;
        let mut either_order = [(first, second), (second, first)].into_iter();
        either_order.find(|&(one, other)| is_wordless(one) && self.mostly(other, is_text)).map(|(one, _)| one)
    }

    /// Whether its cells are all the same, or all start in the same way, as lines of credit do.
    pub fn is_boilerplate(&self, column: usize) -> bool {
        let mut cells = self.cells(column);
        let (Some(first), Some(_)) = (cells.next(), cells.next()) else { return false };
        self.cells(column)
            .all(|cell| cell.chars().take(BOILERPLATE_CHARS).eq(first.chars().take(BOILERPLATE_CHARS)))
    }

    /// Whether it has at most half as many different cells as it has cells.
    pub fn is_repetitive(&self, column: usize) -> bool {
        let different = self.cells(column).collect::<HashSet<_>>().len();
        different > 0 && different * 2 <= self.cells(column).count()
    }
}
