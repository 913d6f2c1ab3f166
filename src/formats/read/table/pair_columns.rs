//! Finds the two columns of a table that hold the pair. Where that is in doubt it names the flag to give.
//!
//! Each error is the rest of a sentence about the file.

use super::columns::Columns;
use super::header::Header;
use crate::formats::read::columns::{LangEvidence, has_words, is_identifier, is_lang_code, is_prose};
use crate::formats::read::options::{Column, Format, InputOptions};

pub const NAME_THE_COLUMNS: &str = "add --src-col and --tgt-col (numbers from 1, or names in the header)";

/// What the choice of two columns rests on.
#[derive(Clone, Copy, PartialEq)]
pub enum Basis {
    Flags,
    Names,
    /// The table has just two columns, or Bicleaner's, and so the source comes first.
    Custom,
    /// The other columns hold no sentences, or none in these languages.
    Content,
}

pub struct PairColumns {
    /// The source, then the target.
    pub text: [usize; 2],
    pub basis: Basis,
}

impl PairColumns {
    pub fn find(
        columns: &Columns,
        header: Option<&Header>,
        format: Format,
        options: &InputOptions,
    ) -> Result<Self, String> {
        if let (Some(src), Some(tgt)) = (&options.src_col, &options.tgt_col) {
            let text = [requested(src, header, columns.width)?, requested(tgt, header, columns.width)?];
            if text[0] == text[1] {
                return Err(
                    "would have its source and its target in one column; change --src-col or --tgt-col"
                        .into(),
                );
            }
            return Ok(PairColumns { text, basis: Basis::Flags });
        }
        let named = header.map(|header| header.roles.text_columns(options)).transpose();
        let named = named.map_err(|cause| {
            format!("has a header that {cause} (if that line is no header, add --header 0)")
        })?;
        if let Some(text) = named.flatten().filter(|text| bears_names_out(columns, *text)) {
            return Ok(PairColumns { text, basis: Basis::Names });
        }
        let format_has_urls = matches!(format, Format::Bicleaner | Format::Bitextor);
        if format_has_urls && columns.width < 4 {
            return Err(format!("has {} columns, and this --format needs at least 4", columns.width));
        }
        // JParaCrawl has a score between the addresses and the pair.
        let has_pair_further_on = || columns.mostly(4, has_words) && !columns.mostly(2, has_words);
        let is_bicleaner =
            columns.starts_with_urls() && !has_pair_further_on() && columns.lone_wordless([2, 3]).is_none();
        if format_has_urls || is_bicleaner {
            return Ok(PairColumns { text: [2, 3], basis: Basis::Custom });
        }
        let pair = PairColumns::by_content(columns, options)?;
        let is_dictionary =
            |cell: &str| (cell.starts_with("{'") || cell.starts_with("{\"")) && cell.ends_with('}');
        if let Some(column) = pair.text.into_iter().find(|&column| columns.mostly(column, is_dictionary)) {
            return Err(format!(
                "has dictionaries in column {}, as pandas prints Hugging Face's translation column; save the data \
                 with to_parquet or to_json(orient=\"records\", lines=True), or give each language a column",
                column + 1
            ));
        }
        match columns.lone_wordless(pair.text) {
            Some(column) => Err(format!(
                "has numbers, addresses or ids in column {}, and no second column of text; if that column is one \
                 side of the pair, {NAME_THE_COLUMNS}",
                column + 1
            )),
            None => Ok(pair),
        }
    }

    /// Rules out one kind of column after another, until two are left.
    fn by_content(columns: &Columns, options: &InputOptions) -> Result<Self, String> {
        let mut left: Vec<usize> =
            (0..columns.width).filter(|&column| columns.mostly(column, |_| true)).collect();
        match left[..] {
            [] | [0 | 1] => return Ok(PairColumns { text: [0, 1], basis: Basis::Custom }),
            [src, tgt] => return Ok(PairColumns { text: [src, tgt], basis: Basis::Custom }),
            _ => left.retain(|&column| columns.mostly(column, has_words)),
        }
        let is_in = |column, flag: Option<_>| {
            flag.is_some_and(|tag| columns.evidence(column, tag) == LangEvidence::For)
        };
        let tests: [&dyn Fn(usize) -> bool; 5] = [
            &|column| columns.holds_documents(column) || !columns.mostly(column, is_identifier),
            &|column| !columns.nearly_always(column, |cell| is_lang_code(cell, options)),
            &|column| !columns.is_boilerplate(column),
            &|column| columns.mostly(column, is_prose),
            &|column| is_in(column, options.src_lang) || is_in(column, options.tgt_lang),
        ];
        for may_hold_pair in tests {
            if left.len() > 2 {
                let fewer: Vec<usize> =
                    left.iter().copied().filter(|&column| may_hold_pair(column)).collect();
                left = if fewer.len() >= 2 { fewer } else { left };
            }
        }
        match left[..] {
            [src, tgt] => Ok(PairColumns { text: [src, tgt], basis: Basis::Content }),
            _ => Err(format!(
                "has {} columns, and nothing says which two hold the pair: {NAME_THE_COLUMNS}, or --format bicleaner",
                columns.width
            )),
        }
    }
}

/// A column called "source" may say where the text is from, and one called "translation" may hold all languages.
fn bears_names_out(columns: &Columns, text: [usize; 2]) -> bool {
    let is_label = |column: usize| !columns.mostly(column, is_prose) && columns.is_repetitive(column);
    let prose_columns = || (0..columns.width).filter(|&column| columns.mostly(column, is_prose)).count();
    columns.lone_wordless(text).is_none() && !(text.into_iter().any(is_label) && prose_columns() >= 2)
}

fn requested(column: &Column, header: Option<&Header>, width: usize) -> Result<usize, String> {
    match (column, header) {
        (Column::Index(index), _) if *index < width => Ok(*index),
        (Column::Index(index), _) => Err(format!("has {width} columns, so there is no column {}", index + 1)),
        (Column::Name(name), Some(header)) => header.named(name).ok_or_else(|| {
            let names: Vec<String> =
                header.names.iter().take(20).map(|name| name.chars().take(40).collect()).collect();
            format!("has no column {name:?}; its header has {names:?}")
        }),
        (Column::Name(name), None) => Err(format!(
            "has no header with a column {name:?}; give the column's number, or the line of the --header"
        )),
    }
}
