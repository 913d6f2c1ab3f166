//! Decides which column of a table is which. Where that is in doubt it names the flag to give.

use std::collections::HashSet;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_PAD_INDIFFERENT;
use bitextd_core::language::Lang;

use super::Sample;
use super::header::{Header, Role, Side, is_number};
use crate::formats::read::inputs::{Column, Format, InputOptions};

const SIDES: [Side; 2] = [Side::Source, Side::ExportOptions];

#[derive(Clone, Copy)]
pub enum LangFrom {
    Table(Lang),
    /// With the language of rows whose cell is empty.
    Column(usize, Option<Lang>),
}

/// Each array is for the source and the target.
pub struct Layout {
    pub text: [usize; 2],
    pub langs: [LangFrom; 2],
    pub urls: [Option<usize>; 2],
    pub id: Option<usize>,
    /// The text columns hold base64 documents.
    pub is_bitextor: bool,
    /// No row has text past this many cells.
    pub width: usize,
    /// Empty if there is no header.
    pub names: Vec<String>,
    /// What each column is called in `meta`: its name, unless it has none of its own.
    keys: Vec<Option<String>>,
}

impl Layout {
    /// `rows` are those below the header. An error is the rest of a sentence about the file.
    pub fn of(
        rows: &Sample,
        header: Option<&Header>,
        width: usize,
        format: Format,
        inputs: &InputOptions,
    ) -> Result<Self, String> {
        let columns = Columns { rows, width: header.map_or(width, |header| header.names.len().max(2)) };
        let role = |role: Role| header.and_then(|header| header.position(role));
        let is_asked = matches!(format, Format::Bicleaner | Format::Bitextor);
        let has_urls =
            columns.width >= 4 && (is_asked || columns.mostly(0, is_url) && columns.mostly(1, is_url));
        let text = match (&inputs.src_col, &inputs.tgt_col) {
            (Some(src), Some(tgt)) => {
                [asked(src, header, columns.width)?, asked(tgt, header, columns.width)?]
            }
            _ => match header.map(|header| by_names(header, inputs)).transpose()?.flatten() {
                Some(text) => text,
                None if has_urls => [2, 3],
                None if is_asked => {
                    return Err(format!("has {width} columns, and this --format needs at least 4"));
                }
                None => columns.of_text()?,
            },
        };
        if text[0] == text[1] {
            return Err(
                "would have its source and its target in one column; change --src-col or --tgt-col".into()
            );
        }
        let lang = |side: usize| {
            let flag = [inputs.src_lang, inputs.tgt_lang][side];
            let named = header.and_then(|header| match header.roles.get(text[side]) {
                Some(Role::TextIn(lang)) => Some(*lang),
                _ => None,
            });
            let column = role(Role::Lang(SIDES[side])).map(|column| LangFrom::Column(column, flag));
            let lang = column.or(flag.or(named).map(LangFrom::Table));
            lang.ok_or("does not name its languages: add --src-lang and --tgt-lang")
        };
        let is_bicleaner = has_urls && text.iter().all(|&column| column >= 2);
        let url = |side: usize| {
            let leading = if text[side] < text[1 - side] { 0 } else { 1 };
            role(Role::Url(SIDES[side])).or(is_bicleaner.then_some(leading))
        };
        let is_base64 = |cell: &str| cell.len() >= 8 && document(cell).is_some();
        let has_documents = columns.width >= 4
            && format != Format::Bicleaner
            && text.iter().all(|&n| columns.mostly(n, is_base64));
        // Empty cells at the end of most rows are no columns, and must not take in a stray tab's text.
        let used = (0..columns.width).rfind(|&column| header.is_some() || columns.mostly(column, |_| true));
        let (names, mut taken) = (header.map_or(&[][..], |header| &header.names), HashSet::new());
        Ok(Layout {
            text,
            langs: [lang(0)?, lang(1)?],
            urls: [url(0), url(1)],
            id: role(Role::Id),
            is_bitextor: format == Format::Bitextor || has_documents,
            width: if used.is_none_or(|last| last < 2) && text[0].max(text[1]) < 2 {
                2
            } else {
                columns.width
            },
            keys: names
                .iter()
                .map(|name| (!name.is_empty() && taken.insert(name)).then(|| name.clone()))
                .collect(),
            names: names.to_vec(),
        })
    }

    /// A column's name in the header, or else its number.
    pub fn name_of(&self, column: usize) -> String {
        self.keys.get(column).cloned().flatten().unwrap_or_else(|| (column + 1).to_string())
    }
}

/// The text of one of Bitextor's base64 cells.
pub fn document(cell: &str) -> Option<String> {
    String::from_utf8(STANDARD_PAD_INDIFFERENT.decode(cell.trim()).ok()?).ok()
}

fn asked(column: &Column, header: Option<&Header>, width: usize) -> Result<usize, String> {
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

fn by_names(header: &Header, inputs: &InputOptions) -> Result<Option<[usize; 2]>, String> {
    let (columns, langs) = header.languages();
    let [src, tgt] = SIDES.map(|side| header.position(Role::Text(side)));
    let has_languages = langs.iter().any(|lang| *lang != langs[0]);
    // Beside two languages, a column called "source" says where the text is from.
    match (inputs.choose(&langs), src.zip(tgt)) {
        (Ok((src, tgt)), _) => Ok(Some([columns[src], columns[tgt]])),
        (_, Some((src, tgt))) => Ok(Some([src, tgt])),
        (Err(cause), None) if has_languages => Err(format!(
            "has a header that {} (if that line is no header, add --header 0)",
            cause.explain(&langs)
        )),
        _ => Ok(None),
    }
}

fn is_url(cell: &str) -> bool {
    let host = cell.split('/').next().unwrap_or_default();
    let is_host = host.is_ascii() && host.rsplit_once('.').is_some_and(|(_, end)| end.len() >= 2);
    !cell.contains(' ') && (cell.contains("://") || is_host)
}

struct Columns<'a> {
    rows: &'a Sample,
    width: usize,
}

impl Columns<'_> {
    /// Whether the column is filled in at least half of the rows, with cells of which `holds` is true.
    fn mostly(&self, column: usize, holds: impl Fn(&str) -> bool) -> bool {
        let rows = || self.rows.iter().filter(|(_, cells)| cells.len() > 1);
        let cells = rows().filter_map(|(_, cells)| cells.get(column)).map(|cell| cell.trim());
        let count = cells.filter(|cell| !cell.is_empty() && holds(cell)).count();
        count > 0 && count * 2 >= rows().count()
    }

    /// The two columns that hold something other than numbers and addresses.
    fn of_text(&self) -> Result<[usize; 2], String> {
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
