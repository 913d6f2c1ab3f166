//! Finds a table's header.
//!
//! A row is a header only on good evidence, since a row taken for one is not scored.

use super::columns::{Columns, count_filled};
use super::rows::SampleRow;
use super::tool_marks::is_wordfast_banner;
use crate::formats::read::columns::{
    ColumnRole, ColumnRoles, LangEvidence, PairSide, ends_sentence, is_column_name, is_lang_code, is_number,
    is_prose,
};
use crate::formats::read::options::{Column, InputOptions};

/// A header is looked for in this many rows.
const MAX_HEADER_ROW: usize = 12;

pub struct Header {
    /// The index of the header among the rows of the sample.
    pub row: usize,
    pub names: Vec<String>,
    pub roles: ColumnRoles,
}

impl Header {
    pub fn find(sample: &[SampleRow], options: &InputOptions) -> Option<Header> {
        let header_at = |row: usize| Header::at(row, sample, options);
        if let Some(line) = options.header {
            return sample.iter().position(|row| row.line == line).map(header_at);
        }
        if sample.first().is_some_and(|row| is_wordfast_banner(&row.cells)) {
            return None;
        }
        let named =
            (0..sample.len().min(MAX_HEADER_ROW)).map(header_at).find(|header| header.is_evident(options));
        named.or_else(|| {
            let row = sample.iter().take(MAX_HEADER_ROW).position(|row| count_filled(&row.cells) > 1)?;
            let header = header_at(row);
            let below = Columns { rows: &sample[row + 1..], width: header.names.len() };
            (header.is_labels_above_numbers(&below) || header.is_names_above_text(&below, options))
                .then_some(header)
        })
    }

    fn at(row: usize, sample: &[SampleRow], options: &InputOptions) -> Header {
        let names: Vec<String> = sample[row].cells.iter().map(|name| trim_name(name).into()).collect();
        let has_rows_below = sample[row + 1..].iter().any(|below| below.cells.len() > 1);
        let other_rows = if has_rows_below { &sample[row + 1..] } else { &sample[..row] };
        let others = Columns { rows: other_rows, width: names.len() };
        let mut roles =
            ColumnRoles::of(&names, options, |column, tag| others.evidence(column, tag) == LangEvidence::For);
        // Some tables have each row's languages beside its two texts. A code above codes names no column.
        if names.len() > 2 {
            let has_text_beside = !has_rows_below && names.iter().any(|name| ends_sentence(name));
            for column in roles.languages().0 {
                if has_text_beside || others.mostly(column, |cell| is_lang_code(cell, options)) {
                    roles.0[column] = ColumnRole::Other;
                }
            }
        }
        Header { row, names, roles }
    }

    pub fn named(&self, name: &str) -> Option<usize> {
        let exact = self.names.iter().position(|other| other == name);
        exact.or_else(|| {
            self.names.iter().position(|other| other.to_lowercase() == name.trim().to_lowercase())
        })
    }

    fn is_evident(&self, options: &InputOptions) -> bool {
        let is_asked_for = [&options.src_col, &options.tgt_col]
            .into_iter()
            .any(|column| matches!(column, Some(Column::Name(name)) if self.named(name).is_some()));
        let has = |role| self.roles.position(role).is_some();
        let (_, langs) = self.roles.languages();
        // "es" and "it" are words too. Below the first row they must be the languages asked for.
        let has_languages = langs.iter().any(|lang| lang.differs_from(langs[0]))
            && (self.row == 0 || options.choose_langs(&langs).is_ok());
        let has_sides = has(ColumnRole::Text(PairSide::Source)) && has(ColumnRole::Text(PairSide::Target));
        // "原文" beside "Translation" is a header, as is "Deutsch" beside "Translation".
        let has_one_of_each = self.row == 0 && langs.len() == 1 && has(ColumnRole::Text(PairSide::Target));
        is_asked_for && count_filled(&self.names) > 1 || has_languages || has_sides || has_one_of_each
    }

    /// Whether the row is all labels, and one of them stands above nothing but numbers.
    fn is_labels_above_numbers(&self, below: &Columns) -> bool {
        let holds_numbers = |column: usize| {
            below.rows.iter().all(|row| row.cells.get(column).is_some_and(|cell| is_number(cell)))
        };
        self.names.len() > 2
            && !below.rows.is_empty()
            && self.names.iter().all(|name| is_label(name))
            && (0..self.names.len()).any(holds_numbers)
    }

    /// Whether the row has words that columns are called by. Such words are also in glossaries, so the less
    /// the row is like a header, the more the rows below must be like sentences.
    fn is_names_above_text(&self, below: &Columns, options: &InputOptions) -> bool {
        let names: Vec<&String> = self.names.iter().filter(|name| !name.is_empty()).collect();
        let has_two_columns =
            |holds: &dyn Fn(usize) -> bool| (0..below.width).filter(|&column| holds(column)).count() >= 2;
        let is_above_prose = || has_two_columns(&|column| below.mostly(column, is_prose));
        // pandas numbers the columns that have no names.
        if names.iter().zip(0..).all(|(name, number): (_, u32)| name.parse() == Ok(number)) {
            return is_above_prose();
        }
        if names.len() < 2 || !names.iter().all(|name| is_label(name)) {
            return false;
        }
        match names.iter().filter(|name| is_column_name(name, options)).count() {
            0 => false,
            count if count == names.len() => {
                let is_as_programs_write = |name: &&String| {
                    name.len() > 1 && name.chars().all(|c| c.is_ascii() && !c.is_uppercase())
                };
                names[0] != names[1] && names.iter().all(is_as_programs_write) || is_above_prose()
            }
            _ => {
                is_above_prose() && (0..below.width).any(|column| below.nearly_always(column, ends_sentence))
            }
        }
    }
}

fn is_label(cell: &str) -> bool {
    cell.chars().count() <= 40 && !is_number(cell) && !ends_sentence(cell)
}

pub fn trim_name(name: &str) -> &str {
    name.trim_matches(|c: char| c.is_whitespace() || matches!(c, '#' | '"' | ':' | '\u{feff}' | '\u{200b}'))
}
