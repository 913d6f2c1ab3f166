//! Makes a record of each row of a table.

use std::io;
use std::path::Path;
use std::sync::Arc;

use bitextd_core::language::LangTag;
use bitextd_core::record::{Body, Document, Fault, Input, Provenance};

use super::columns::{count_filled, decode_sentences};
use super::header::{Header, trim_name};
use super::languages::LangSource;
use super::layout::Layout;
use super::pair_columns::Basis;
use super::rows::{SampleRow, TableRow};
use super::start::{Table, open_text};
use super::tool_marks::{without_hunalign_joiners, without_wordfast_codes};
use crate::formats::read::columns::is_number;
use crate::formats::read::context::ReadContext;
use crate::formats::read::options::Format;
use crate::formats::read::record::{Failure, Record, RecordStream, Unreadable, no_records};
use crate::formats::read::source::Source;
use crate::formats::text::Text;
use crate::usage_error::UsageError;

const MAX_TITLE_ROWS: usize = 5;

pub fn read(
    source: &Source,
    text: Text,
    format: Format,
    context: &ReadContext,
) -> anyhow::Result<RecordStream> {
    Ok(match open_text(text, format, &context.options, context.limits.record_bytes)? {
        Some(table) => Box::new(records(&source.name, &source.path, table, format, context)?),
        None => no_records(),
    })
}

pub fn records<R: Iterator<Item = io::Result<TableRow>>>(
    name: &str,
    path: &Path,
    table: Table<R>,
    format: Format,
    context: &ReadContext,
) -> Result<impl Iterator<Item = anyhow::Result<Record>> + use<R>, UsageError> {
    let Table { start, rows, is_sheet } = table;
    let mut layout = Layout::detect(&start, format, &context.options, path)
        .map_err(|cause| UsageError(format!("{name} {cause}")))?;
    let [src, tgt] = layout.text.map(|column| layout.name_of(column));
    let skipped_lines = match &start.header {
        Some(header) => {
            let line = start.sample[header.row].line;
            context
                .console
                .note(format_args!("{name}: line {line} is the header; the pair is in {src:?} and {tgt:?}"));
            header_and_title_lines(&start.sample, header, &layout)
        }
        None if layout.is_wordfast => vec![start.sample[0].line],
        None => title_and_comment_lines(&start.sample),
    };
    if start.header.is_none() {
        if let Some(line) = skipped_lines.last() {
            context.console.note(format_args!("{name}: the text down to line {line} is taken for a title"));
        }
        if layout.basis == Basis::Content {
            context.console.note(format_args!("{name}: the pair is taken from columns {src} and {tgt}"));
        }
    }
    if is_sheet {
        layout.width = None;
    }
    let name = name.to_owned();
    let max_sentences = context.limits.sentences;
    Ok(rows.filter_map(move |row| match row {
        Ok(row) if skipped_lines.contains(&row.number) || layout.is_header(&row) => None,
        Ok(row) => Some(Ok(layout.record(&name, row, max_sentences))),
        Err(error) => Some(Err(error.into())),
    }))
}

/// The lines above the first pair of a table with no header. There a title is told from a broken
/// row by the empty row below it.
fn title_and_comment_lines(sample: &[SampleRow]) -> Vec<u64> {
    let has_only_first_cell =
        |row: &&SampleRow| count_filled(&row.cells) == 1 && !row.cells[0].trim().is_empty();
    let lone_rows = sample.iter().take_while(has_only_first_cell).count();
    let may_have_titles = lone_rows <= MAX_TITLE_ROWS && lone_rows < sample.len();
    let is_set_off =
        |index: usize| sample.get(index + 1).is_some_and(|next| next.line > sample[index].line + 1);
    let titles =
        (0..lone_rows).rfind(|&index| may_have_titles && is_set_off(index)).map_or(0, |last| last + 1);
    let comments = sample[titles..lone_rows].iter().take_while(|row| row.cells[0].starts_with('#')).count();
    sample[..titles + comments].iter().map(|row| row.line).collect()
}

/// The line of the header, and those above it that hold no pair.
fn header_and_title_lines(sample: &[SampleRow], header: &Header, layout: &Layout) -> Vec<u64> {
    let is_pair = |cells: &[String]| {
        let is_text = |cell: &String| cell.contains(char::is_alphabetic) && !cell.trim_end().ends_with(':');
        Some(cells.len()) == layout.width
            && layout.text.iter().all(|&column| cells.get(column).is_some_and(is_text))
    };
    let titles = sample[..header.row].iter().filter(|row| !is_pair(&row.cells));
    titles.chain([&sample[header.row]]).map(|row| row.line).collect()
}

impl Layout {
    /// Files that were joined repeat their header.
    pub fn is_header(&self, row: &TableRow) -> bool {
        let is_same = |cells: &Vec<String>| cells.iter().map(|cell| trim_name(cell)).eq(&self.names);
        row.cells.as_ref().is_ok_and(is_same)
    }

    pub fn record(&self, name: &str, row: TableRow, max_sentences: usize) -> Record {
        let origin = format!("{name}:{}", row.number);
        let input = row.cells.and_then(|cells| self.input(&origin, cells, max_sentences));
        input.map_err(|failure| Unreadable::new(origin, failure, row.bytes))
    }

    fn input(&self, origin: &str, mut cells: Vec<String>, max_sentences: usize) -> Result<Input, Failure> {
        self.check_width(&cells)?;
        let cell = |column: Option<usize>| {
            cells.get(column?).map(|cell| cell.trim()).filter(|cell| !cell.is_empty())
        };
        let lang = |from: LangSource| match from {
            LangSource::Table(lang) => Ok(lang),
            LangSource::Column(column, default) => match cell(Some(column)) {
                Some(code) => {
                    code.parse::<LangTag>().map_err(|error| (Fault::UnknownLanguage, error.to_string()))
                }
                None => {
                    default.ok_or_else(|| (Fault::BadField, format!("{:?} is empty", self.name_of(column))))
                }
            },
        };
        let src_lang = lang(self.langs[0])?;
        let tgt_lang = lang(self.langs[1])?;
        if !src_lang.differs_from(tgt_lang) {
            return Err((Fault::BadField, format!("both sides are in {src_lang}")));
        }
        let id = cell(self.id).filter(|id| id.len() <= 256).unwrap_or(origin).into();
        let [src_url, tgt_url] = self.urls.map(|column| cell(column).map(Arc::from));
        let provenance = Provenance { src_url, tgt_url, meta: self.meta(&cells) };
        let [src, tgt] = self.text.map(|column| std::mem::take(&mut cells[column]));
        let body = if self.is_bitextor {
            Body::Documents {
                src: Document::Sentences(decode_sentences(&src, self.text[0], max_sentences)?),
                tgt: Document::Sentences(decode_sentences(&tgt, self.text[1], max_sentences)?),
            }
        } else if self.is_wordfast {
            Body::Pair { src: without_wordfast_codes(&src), tgt: without_wordfast_codes(&tgt) }
        } else {
            Body::Pair { src: without_hunalign_joiners(src), tgt: without_hunalign_joiners(tgt) }
        };
        Ok(Input::new(id, [src_lang, tgt_lang], body, provenance))
    }

    fn check_width(&self, cells: &[String]) -> Result<(), Failure> {
        let last_text = self.text[0].max(self.text[1]);
        let has_surplus =
            self.width.and_then(|width| cells.get(width..)).is_some_and(|surplus| count_filled(surplus) > 0);
        // A stray delimiter would push text into the next column, and scores may vary in number.
        let has_more_scores =
            || self.urls[0].is_some() && self.names.is_empty() && is_number(&cells[last_text + 1]);
        let cause = if cells.len() <= last_text {
            "a delimiter is missing, or a cell holds a line end"
        } else if has_surplus && !has_more_scores() {
            "a cell holds the delimiter"
        } else {
            return Ok(());
        };
        let count = cells.len();
        let expected = match self.width {
            Some(width) => format!("the table has {width}"),
            None => format!("the pair needs {}", last_text + 1),
        };
        let columns = if count == 1 { "column" } else { "columns" };
        Err((Fault::BadField, format!("the row has {count} {columns}, and {expected}: {cause}")))
    }

    /// The cells that have no other place in a record, under the names of their columns.
    fn meta(&self, cells: &[String]) -> Option<Arc<serde_json::value::RawValue>> {
        let has_place = |column: usize| {
            self.text.contains(&column)
                || self.urls.contains(&Some(column))
                || self
                    .langs
                    .iter()
                    .any(|from| matches!(from, LangSource::Column(other, _) if *other == column))
        };
        let extra =
            cells.iter().enumerate().filter(|(column, cell)| !has_place(*column) && !cell.trim().is_empty());
        let json = |text: &str| serde_json::to_string(text).expect("a string is JSON");
        let entries: Vec<_> =
            extra.map(|(column, cell)| json(&self.name_of(column)) + ":" + &json(cell.trim())).collect();
        if entries.is_empty() {
            return None;
        }
        serde_json::value::RawValue::from_string(format!("{{{}}}", entries.join(","))).ok().map(Arc::from)
    }
}
