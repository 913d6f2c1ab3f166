//! Finds a table's header.
//!
//! A row is a header only on good evidence, since a row taken for one is not scored.

use bitextd_core::language::LangTag;

use super::column_names::{ColumnRole, PairSide, role_of_column};
use super::columns::{count_filled, is_number};
use super::rows::SampleRow;
use crate::formats::read::options::{Column, InputOptions};

/// A header is looked for in this many rows.
const MAX_HEADER_ROW: usize = 12;

pub struct Header {
    /// The index of the header among the rows of the sample.
    pub row: usize,
    pub names: Vec<String>,
    pub roles: Vec<ColumnRole>,
}

impl Header {
    pub fn find(sample: &[SampleRow], options: &InputOptions) -> Option<Header> {
        let header_at = |row: usize| {
            let names: Vec<String> = sample[row].cells.iter().map(|name| trim_name(name).into()).collect();
            Header { row, roles: names.iter().map(|name| role_of_column(name, options)).collect(), names }
        };
        if let Some(line) = options.header {
            return sample.iter().position(|row| row.line == line).map(header_at);
        }
        let named =
            (0..sample.len().min(MAX_HEADER_ROW)).map(header_at).find(|header| header.is_evident(options));
        named.or_else(|| {
            let row = sample.iter().take(MAX_HEADER_ROW).position(|row| count_filled(&row.cells) > 1)?;
            is_labels_above_numbers(&sample[row..]).then(|| header_at(row))
        })
    }

    pub fn position(&self, role: ColumnRole) -> Option<usize> {
        self.roles.iter().position(|other| *other == role)
    }

    pub fn named(&self, name: &str) -> Option<usize> {
        let exact = self.names.iter().position(|other| other == name);
        exact.or_else(|| {
            self.names.iter().position(|other| other.to_lowercase() == name.trim().to_lowercase())
        })
    }

    /// The columns that are named for a language, and those languages.
    pub fn languages(&self) -> (Vec<usize>, Vec<LangTag>) {
        let lang = |(column, role): (usize, &ColumnRole)| {
            if let ColumnRole::TextIn(lang) = role { Some((column, *lang)) } else { None }
        };
        self.roles.iter().enumerate().filter_map(lang).unzip()
    }

    fn is_evident(&self, options: &InputOptions) -> bool {
        let is_asked_for = [&options.src_col, &options.tgt_col]
            .into_iter()
            .any(|column| matches!(column, Some(Column::Name(name)) if self.named(name).is_some()));
        let has = |role| self.position(role).is_some();
        let (_, langs) = self.languages();
        // "es" and "it" are words too. Below the first row they must be the languages asked for.
        let has_languages = langs.iter().any(|lang| lang.differs_from(langs[0]))
            && (self.row == 0 || options.choose_langs(&langs).is_ok());
        let has_sides = has(ColumnRole::Text(PairSide::Source)) && has(ColumnRole::Text(PairSide::Target));
        // "原文" beside "Translation" is a header, as is "Deutsch" beside "Translation".
        let has_one_of_each = self.row == 0 && langs.len() == 1 && has(ColumnRole::Text(PairSide::Target));
        is_asked_for && count_filled(&self.names) > 1 || has_languages || has_sides || has_one_of_each
    }
}

/// Whether the first row is all labels, and one of them stands above nothing but numbers.
fn is_labels_above_numbers(sample: &[SampleRow]) -> bool {
    let [SampleRow { cells: first, .. }, rest @ ..] = sample else { return false };
    let is_label = |cell: &String| {
        cell.chars().count() <= 30
            && !is_number(cell)
            && !cell.trim_end().ends_with(['.', '?', '!', '。', '？', '！'])
    };
    let holds_numbers =
        |column: usize| rest.iter().all(|row| row.cells.get(column).is_some_and(|cell| is_number(cell)));
    first.len() > 2 && !rest.is_empty() && first.iter().all(is_label) && (0..first.len()).any(holds_numbers)
}

fn trim_name(name: &str) -> &str {
    name.trim_matches(|c: char| c.is_whitespace() || matches!(c, '#' | '"' | ':' | '\u{feff}' | '\u{200b}'))
}
