//! Decides which column of a table is which. Where that is in doubt it names the flag to give.

use std::collections::HashSet;

use bitextd_core::language::LangTag;

use super::column_names::{ColumnRole, PairSide};
use super::columns::{Columns, is_url};
use super::header::Header;
use super::rows::SampleRow;
use crate::formats::read::options::{Column, Format, InputOptions};

const SIDES: [PairSide; 2] = [PairSide::Source, PairSide::Target];

/// A column with a longer name goes by its number, since its name would be copied into every record.
const MAX_META_KEY_BYTES: usize = 1024;

#[derive(Clone, Copy)]
pub enum LangSource {
    /// The whole table has one language on this side.
    Table(LangTag),
    /// A column has each row's language. The second value is for rows whose cell is empty.
    Column(usize, Option<LangTag>),
}

/// Which column holds what. Each array has the source first, then the target.
pub struct Layout {
    pub text: [usize; 2],
    pub langs: [LangSource; 2],
    pub urls: [Option<usize>; 2],
    pub id: Option<usize>,
    /// The text columns hold base64 documents.
    pub is_bitextor: bool,
    /// No row has text past this many cells.
    pub width: usize,
    /// The names in the header, or none if there is no header.
    pub names: Vec<String>,
    /// What each column is called in `meta`: its name, unless it has none of its own.
    meta_keys: Vec<Option<String>>,
}

impl Layout {
    /// `rows` are those below the header. An error is the rest of a sentence about the file.
    pub fn detect(
        rows: &[SampleRow],
        header: Option<&Header>,
        width: usize,
        format: Format,
        options: &InputOptions,
    ) -> Result<Self, String> {
        let columns = Columns { rows, width: header.map_or(width, |header| header.names.len().max(2)) };
        let role = |role: ColumnRole| header.and_then(|header| header.position(role));
        let format_has_urls = matches!(format, Format::Bicleaner | Format::Bitextor);
        let has_urls =
            columns.width >= 4 && (format_has_urls || columns.mostly(0, is_url) && columns.mostly(1, is_url));
        let text = match (&options.src_col, &options.tgt_col) {
            (Some(src), Some(tgt)) => {
                [requested_column(src, header, columns.width)?, requested_column(tgt, header, columns.width)?]
            }
            _ => match header.map(|header| text_columns_by_name(header, options)).transpose()?.flatten() {
                Some(text) => text,
                None if has_urls => [2, 3],
                None if format_has_urls => {
                    return Err(format!("has {width} columns, and this --format needs at least 4"));
                }
                None => columns.text_columns()?,
            },
        };
        if text[0] == text[1] {
            return Err(
                "would have its source and its target in one column; change --src-col or --tgt-col".into()
            );
        }
        let lang = |side: usize| {
            let flag = [options.src_lang, options.tgt_lang][side];
            let named = header.and_then(|header| match header.roles.get(text[side]) {
                Some(ColumnRole::TextIn(lang)) => Some(*lang),
                _ => None,
            });
            let column = role(ColumnRole::Lang(SIDES[side])).map(|column| LangSource::Column(column, flag));
            // A flag overrules the header's language, but the header knows best which variant its column has.
            let named = named.filter(|named| flag.is_none_or(|flag| flag.lang == named.lang));
            let for_table = named.map(|named| named.or_more_specific(flag)).or(flag);
            let lang = column.or(for_table.map(LangSource::Table));
            lang.ok_or("does not name its languages: add --src-lang and --tgt-lang")
        };
        let is_bicleaner = has_urls && text.iter().all(|&column| column >= 2);
        let url = |side: usize| {
            let leading = if text[side] < text[1 - side] { 0 } else { 1 };
            role(ColumnRole::Url(SIDES[side])).or(is_bicleaner.then_some(leading))
        };
        let has_documents =
            format != Format::Bicleaner && text.iter().all(|&column| columns.holds_documents(column));
        // Empty cells at the end of most rows are no columns, and must not take in a stray tab's text.
        let last_used =
            (0..columns.width).rfind(|&column| header.is_some() || columns.mostly(column, |_| true));
        let has_only_the_pair = last_used.is_none_or(|last| last < 2) && text[0].max(text[1]) < 2;
        let names = header.map_or(&[][..], |header| &header.names);
        let mut taken = HashSet::new();
        Ok(Layout {
            text,
            langs: [lang(0)?, lang(1)?],
            urls: [url(0), url(1)],
            id: role(ColumnRole::Id),
            is_bitextor: format == Format::Bitextor || has_documents,
            width: if has_only_the_pair { 2 } else { columns.width },
            meta_keys: names
                .iter()
                .map(|name| {
                    ((1..=MAX_META_KEY_BYTES).contains(&name.len()) && taken.insert(name))
                        .then(|| name.clone())
                })
                .collect(),
            names: names.to_vec(),
        })
    }

    /// A column's name in the header, or else its number.
    pub fn name_of(&self, column: usize) -> String {
        self.meta_keys.get(column).cloned().flatten().unwrap_or_else(|| (column + 1).to_string())
    }
}

fn requested_column(column: &Column, header: Option<&Header>, width: usize) -> Result<usize, String> {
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

/// The columns of the pair, if the header names them.
fn text_columns_by_name(header: &Header, options: &InputOptions) -> Result<Option<[usize; 2]>, String> {
    let (columns, langs) = header.languages();
    let [src, tgt] = SIDES.map(|side| header.position(ColumnRole::Text(side)));
    let has_languages = langs.iter().any(|lang| lang.differs_from(langs[0]));
    // Beside two languages, a column called "source" says where the text is from.
    match (options.choose_langs(&langs), src.zip(tgt)) {
        (Ok((src, tgt)), _) => Ok(Some([columns[src], columns[tgt]])),
        (_, Some((src, tgt))) => Ok(Some([src, tgt])),
        (Err(cause), None) if has_languages => Err(format!(
            "has a header that {} (if that line is no header, add --header 0)",
            cause.explain(&langs)
        )),
        _ => Ok(None),
    }
}
