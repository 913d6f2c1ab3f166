//! The sheets of an XLSX workbook, each as a table.

use std::io;
use std::sync::Arc;
use std::sync::mpsc::{SyncSender, sync_channel};

use anyhow::{Context, anyhow};
use bitextd_core::record::Fault;
use calamine::{Cell, Data, DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxError};

use super::context::ReadContext;
use super::options::Format;
use super::record::{Record, RecordStream};
use super::source::Source;
use super::stored::Stored;
use super::table::{self, MAX_COLUMNS, TableRow};
use crate::console::printable;
use crate::formats::text::over_limit;

const RECORDS_AHEAD: usize = 16;

pub type SheetRows<'a> = &'a mut dyn Iterator<Item = io::Result<TableRow>>;

/// The library's reader of a sheet borrows its workbook, so both live on a thread of their own.
pub fn read(source: Source, stored: Stored, context: Arc<ReadContext>) -> anyhow::Result<RecordStream> {
    let name = source.name.clone();
    let (sender, records) = sync_channel(RECORDS_AHEAD);
    let reader = std::thread::Builder::new().name("workbook".into());
    let reader = reader.spawn(move || send_records(&source, &stored, &context, &sender))?;
    let error_at_end = std::iter::once_with(move || {
        reader.join().unwrap_or_else(|_| Err(anyhow!("{name}: the workbook is damaged"))).err().map(Err)
    });
    Ok(Box::new(records.into_iter().map(Ok).chain(error_at_end.flatten())))
}

/// A sheet of notes beside the pairs is passed over. Only if no sheet can be read is that an error.
fn send_records(
    source: &Source,
    stored: &Stored,
    context: &ReadContext,
    sender: &SyncSender<Record>,
) -> anyhow::Result<()> {
    let mut has_pairs = false;
    let mut passed_over = Vec::new();
    for_each_sheet(&source.name, stored, context.limits.record_bytes, |name, rows| {
        let table = table::open_sheet(rows, &context.options)?;
        if !table.has_columns() {
            context.console.note(format_args!("{name} has no two columns, and is passed over"));
            return Ok(());
        }
        match table::records(name, &source.path, table, Format::Tsv, context) {
            Ok(mut records) => {
                has_pairs = true;
                records.try_for_each(|record| {
                    sender.send(record?).map_err(|_| anyhow!("the reading has stopped"))
                })
            }
            Err(cause) => {
                passed_over.push(cause);
                Ok(())
            }
        }
    })?;
    for cause in passed_over {
        anyhow::ensure!(has_pairs, cause);
        context.console.note(format_args!("a sheet is passed over: {cause}"));
    }
    Ok(())
}

/// Visits the sheets that are not hidden. Where there are several, each has a name like `book.xlsx[Sheet1]`.
pub fn for_each_sheet(
    file_name: &str,
    stored: &Stored,
    limit: usize,
    mut visit: impl FnMut(&str, SheetRows) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let mut workbook =
        Xlsx::new(stored.open()?).with_context(|| format!("{file_name}: the workbook is damaged"))?;
    let mut sheets = workbook.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
    for sheet in &sheets {
        let name = if sheets.len() == 1 {
            file_name.into()
        } else {
            format!("{file_name}[{}]", printable(&sheet.name))
        };
        let damaged = |error: XlsxError| {
            io::Error::other(printable(&format!("{file_name}: its sheet {} is damaged: {error}", sheet.name)))
        };
        let mut reader = workbook.worksheet_cells_reader(&sheet.name).map_err(damaged)?;
        let cells = std::iter::from_fn(|| reader.next_cell().map_err(damaged).transpose()).fuse();
        let mut cells = cells
            .filter(|cell| !cell.as_ref().is_ok_and(|cell| *cell.get_value() == DataRef::Empty))
            .peekable();
        let rows = std::iter::from_fn(|| {
            let first_cell = cells.next()?;
            Some(first_cell.map(|first_cell| {
                let (row, _) = first_cell.get_position();
                let is_in_row = |cell: &io::Result<Cell<DataRef>>| {
                    cell.as_ref().is_ok_and(|cell| cell.get_position().0 == row)
                };
                let further_cells = std::iter::from_fn(|| cells.next_if(is_in_row)?.ok());
                row_of_cells(u64::from(row) + 1, std::iter::once(first_cell).chain(further_cells), limit)
            }))
        });
        visit(
            &name,
            &mut rows.filter(|row| !row.as_ref().is_ok_and(|row| row.bytes.trim_ascii().is_empty())),
        )?;
    }
    Ok(())
}

fn row_of_cells<'a>(
    number: u64,
    filled_cells: impl Iterator<Item = Cell<DataRef<'a>>>,
    limit: usize,
) -> TableRow {
    let mut cells = Vec::new();
    let mut text_bytes = 0;
    for cell in filled_cells {
        let column = cell.get_position().1 as usize;
        if column < MAX_COLUMNS && text_bytes <= limit {
            cells.resize(cells.len().max(column + 1), String::new());
            cells[column] = text_of(cell.get_value().clone().into());
            text_bytes += cells[column].len();
        }
    }
    let mut bytes = cells.join("\t").into_bytes();
    bytes.truncate(limit);
    let cells =
        if text_bytes <= limit { Ok(cells) } else { Err((Fault::OverLimit, over_limit("the row", limit))) };
    TableRow { number, cells, bytes }
}

/// A formula gives the value that was saved with it.
fn text_of(value: Data) -> String {
    match value {
        Data::String(text) => text,
        Data::DateTime(time) if time.is_datetime() => match time.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
            }
        },
        // `#N/A` is no text of the pair.
        Data::Error(_) => String::new(),
        other => other.to_string(),
    }
}
