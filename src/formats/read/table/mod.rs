//! Tables: TSV and CSV with any columns, among them those of Bicleaner and Bitextor.

mod dialect;
mod header;
mod layout;
mod rows;

use std::sync::Arc;

use anyhow::bail;
use bitextd_core::language::Lang;
use bitextd_core::record::{Body, Document, Fault, Input, Provenance};

pub use self::dialect::is_delimited;
use self::header::{Header, filled, is_number};
use self::layout::{LangFrom, Layout};
use self::rows::{Row, Rows};
use super::inputs::Format;
use super::{Failure, Reading, Record, Stream, Unreadable, nothing};
use crate::formats::text::{Line, Lines, Text};
use crate::usage_error::UsageError;

const SAMPLE_LINES: usize = 200;
const SAMPLE_BYTES: usize = 1 << 20;
const MOST_TITLES: usize = 5;

/// The first readable rows of a table: line numbers and cells.
type Sample = [(u64, Vec<String>)];

pub fn read(text: Text, format: Format, reading: &Reading) -> anyhow::Result<Stream> {
    let (name, inputs) = (text.name().to_owned(), &reading.inputs);
    let mut lines = Lines::new(text, reading.limits.record_bytes).without_blanks();
    let (mut first, mut bytes) = (Vec::new(), 0);
    while first.len() < SAMPLE_LINES && bytes < SAMPLE_BYTES {
        let Some(line) = lines.next().transpose()? else { break };
        if line.number >= inputs.header.unwrap_or(0) {
            bytes += line.bytes.len();
            first.push(line);
        }
    }
    let announced = first.first().and_then(announced_delimiter);
    first.drain(..usize::from(announced.is_some()));
    if first.is_empty() {
        return Ok(nothing());
    }
    let dialect = dialect::detect(&first, format, announced, inputs);
    let sample = dialect::rows(&first, dialect.clone()).0;
    let sample: Vec<_> = sample.into_iter().filter_map(|row| Some((row.number, row.cells.ok()?))).collect();
    let header = Header::find(&sample, inputs);
    let below = &sample[header.as_ref().map_or(0, |header| header.row + 1)..];
    let layout = match Layout::of(below, header.as_ref(), dialect.width.unwrap_or(2), format, inputs) {
        Ok(layout) => layout,
        Err(cause) => bail!(UsageError(format!("{name} {cause}"))),
    };
    let skipped = preamble(&sample, header.as_ref(), &layout);
    if let Some(header) = &header {
        let [src, tgt] = layout.text.map(|column| layout.name_of(column));
        let line = sample[header.row].0;
        reading
            .console
            .note(format_args!("{name}: line {line} is the header; the pair is in {src:?} and {tgt:?}"));
    } else if let Some(line) = skipped.last() {
        reading.console.note(format_args!("{name}: the text down to line {line} is taken for a title"));
    }
    let rows = Rows::new(first.into_iter().map(Ok).chain(lines), dialect, reading.limits.record_bytes);
    Ok(Box::new(rows.filter_map(move |row| match row {
        Ok(row) if skipped.contains(&row.number) || layout.is_header(&row) => None,
        Ok(row) => Some(Ok(layout.record(&name, row))),
        Err(error) => Some(Err(error.into())),
    })))
}

/// Excel takes the delimiter from a first line such as `sep=;`.
fn announced_delimiter(line: &Line) -> Option<String> {
    let delimiter = line.text().ok()?.trim_matches('"').strip_prefix("sep=")?;
    (delimiter.len() == 1 && delimiter != "\"").then(|| delimiter.into())
}

/// The lines of the header, and of titles and comments above the first pair.
fn preamble(sample: &Sample, header: Option<&Header>, layout: &Layout) -> Vec<u64> {
    let Some(header) = header else {
        // With no header to go by, a title is told from a broken row by the empty row below it.
        let lone =
            sample.iter().take_while(|(_, cells)| filled(cells) == 1 && !cells[0].trim().is_empty()).count();
        let is_set_off = |n: usize| {
            lone <= MOST_TITLES
                && lone < sample.len()
                && sample.get(n + 1).is_some_and(|next| next.0 > sample[n].0 + 1)
        };
        let titles = (0..lone).rfind(|&n| is_set_off(n)).map_or(0, |last| last + 1);
        let comments = sample[titles..lone].iter().take_while(|(_, cells)| cells[0].starts_with('#')).count();
        return sample[..titles + comments].iter().map(|(line, _)| *line).collect();
    };
    let is_pair = |cells: &[String]| {
        let is_text = |cell: &String| cell.contains(char::is_alphabetic) && !cell.trim_end().ends_with(':');
        cells.len() == layout.width
            && layout.text.iter().all(|&column| cells.get(column).is_some_and(is_text))
    };
    let titles = sample[..header.row].iter().filter(|(_, cells)| !is_pair(cells));
    titles.chain([&sample[header.row]]).map(|(line, _)| *line).collect()
}

impl Layout {
    /// Files that were joined repeat their header.
    fn is_header(&self, row: &Row) -> bool {
        let is_same = |cells: &Vec<String>| cells.iter().map(|cell| cell.trim()).eq(&self.names);
        row.cells.as_ref().is_ok_and(is_same)
    }

    fn record(&self, name: &str, row: Row) -> Record {
        let origin = format!("{name}:{}", row.number);
        let input = row.cells.and_then(|cells| self.input(&origin, cells));
        input.map_err(|failure| Unreadable::new(origin, failure, row.bytes))
    }

    fn input(&self, origin: &str, mut cells: Vec<String>) -> Result<Input, Failure> {
        self.check_width(&cells)?;
        let cell = |column: Option<usize>| {
            cells.get(column?).map(|cell| cell.trim()).filter(|cell| !cell.is_empty())
        };
        let lang = |from: LangFrom| match from {
            LangFrom::Table(lang) => Ok(lang),
            LangFrom::Column(column, default) => match cell(Some(column)) {
                Some(code) => {
                    code.parse::<Lang>().map_err(|error| (Fault::UnknownLanguage, error.to_string()))
                }
                None => {
                    default.ok_or_else(|| (Fault::BadField, format!("{:?} is empty", self.name_of(column))))
                }
            },
        };
        let (src_lang, tgt_lang) = (lang(self.langs[0])?, lang(self.langs[1])?);
        if src_lang == tgt_lang {
            return Err((Fault::BadField, format!("both sides are in {src_lang}")));
        }
        let id = cell(self.id).filter(|id| id.len() <= 256).unwrap_or(origin).into();
        let [src_url, tgt_url] = self.urls.map(|column| cell(column).map(Arc::from));
        let provenance = Provenance { src_url, tgt_url, meta: self.meta(&cells) };
        let [src, tgt] = self.text.map(|column| std::mem::take(&mut cells[column]));
        let body = if self.is_bitextor {
            Body::Documents { src: sentences(&src, self.text[0])?, tgt: sentences(&tgt, self.text[1])? }
        } else {
            Body::Pair { src, tgt }
        };
        Ok(Input { id, src_lang, tgt_lang, body, provenance })
    }

    fn check_width(&self, cells: &[String]) -> Result<(), Failure> {
        let last_text = self.text[0].max(self.text[1]);
        let has_surplus = cells.get(self.width..).is_some_and(|surplus| filled(surplus) > 0);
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
        let (count, width) = (cells.len(), self.width);
        let columns = if count == 1 { "column" } else { "columns" };
        Err((Fault::BadField, format!("the row has {count} {columns}, and the table has {width}: {cause}")))
    }

    /// The cells that have no other place in a record, under the names of their columns.
    fn meta(&self, cells: &[String]) -> Option<Arc<serde_json::value::RawValue>> {
        let has_place = |column: usize| {
            self.text.contains(&column)
                || self.urls.contains(&Some(column))
                || self
                    .langs
                    .iter()
                    .any(|from| matches!(from, LangFrom::Column(other, _) if *other == column))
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

fn sentences(cell: &str, column: usize) -> Result<Document, Failure> {
    let not_base64 = || (Fault::BadField, format!("column {} is not UTF-8 text in base64", column + 1));
    Ok(Document::Sentences(
        layout::document(cell).ok_or_else(not_base64)?.lines().map(String::from).collect(),
    ))
}
