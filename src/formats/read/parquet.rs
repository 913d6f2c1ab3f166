//! Parquet files. Each row is written as a JSON object, and is then read as a line of JSON is.
//!
//! The library holds one page of each column at a time, so memory does not grow with the rows.

use std::fs::File;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use anyhow::{Context, ensure};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::reader::RowIter;
use parquet::record::{Field, Row};
use parquet::schema::types::{Type, TypePtr};
use serde::ser::{Serialize, Serializer};

use super::archive::UnpackLimit;
use super::context::ReadContext;
use super::json::RecordParser;
use super::record::RecordStream;
use super::stored::Stored;
use crate::console::printable;
use crate::formats::text::Line;
use crate::usage_error::UsageError;

/// So many values of each column are decoded at once. They keep their pages in memory.
const ROWS_A_BATCH: usize = 64;

pub fn read(name: &str, stored: Stored, context: Arc<ReadContext>) -> anyhow::Result<RecordStream> {
    let rows = JsonRows::open(name, &stored, context.limits.record_bytes)?;
    let bytes_a_row = stored.size()? / rows.row_count.max(1);
    let column_names = Vec::from_iter(rows.columns.iter().map(|column| column.name().to_owned()));
    let mut parser = RecordParser::for_columns(&column_names, context.clone())
        .map_err(|cause| UsageError(format!("{name} {cause}")))?;
    let name = name.to_owned();
    Ok(Box::new(rows.map(move |row| {
        let row = row?;
        context.console.advance_progress(bytes_a_row as usize);
        Ok(parser.parse(format!("{name}:{}", row.number), row))
    })))
}

/// The rows of a file, numbered from 1.
pub struct JsonRows {
    name: String,
    rows: RowIter<'static>,
    schema_name: String,
    columns: Vec<TypePtr>,
    row_count: u64,
    rows_read: u64,
    limit: usize,
}

impl JsonRows {
    pub fn open(name: &str, stored: &Stored, limit: usize) -> anyhow::Result<Self> {
        let damaged = || format!("{name}: the Parquet file is damaged or truncated");
        let file: Box<dyn FileReader> = match stored {
            Stored::File(path) => {
                Box::new(SerializedFileReader::new(File::open(path)?).with_context(damaged)?)
            }
            Stored::Memory(bytes) => {
                Box::new(SerializedFileReader::new(bytes.clone()).with_context(damaged)?)
            }
        };
        let unpack_limit = UnpackLimit::for_packed_size(stored.size()?);
        let mut unpacked_bytes = 0u64;
        for column in file.metadata().row_groups().iter().flat_map(|group| group.columns()) {
            unpacked_bytes = unpacked_bytes.saturating_add(column.uncompressed_size().unsigned_abs());
            let column_name = printable(&column.column_path().string());
            ensure!(
                unpack_limit.allows(unpacked_bytes),
                "{name}: with its column {column_name}, it unpacks to {unpack_limit}"
            );
        }
        let metadata = file.metadata().file_metadata();
        Ok(JsonRows {
            name: name.into(),
            schema_name: metadata.schema().name().into(),
            columns: metadata.schema().get_fields().into(),
            row_count: metadata.num_rows().unsigned_abs(),
            rows: RowIter::from_file_into(file).with_batch_size(ROWS_A_BATCH),
            rows_read: 0,
            limit,
        })
    }

    /// Leaves the other columns unread. Gives `None` if the file lacks one of `names`.
    pub fn with_only(self, names: &[&str]) -> Option<Self> {
        let field = |name: &&str| self.columns.iter().find(|column| column.name() == *name).cloned();
        let fields = names.iter().map(field).collect::<Option<_>>()?;
        let schema = Type::group_type_builder(&self.schema_name).with_fields(fields).build().ok()?;
        let rows = self.rows.project(Some(schema)).ok()?.with_batch_size(ROWS_A_BATCH);
        Some(JsonRows { rows, ..self })
    }

    fn next_row(&mut self) -> Result<Option<Line>, String> {
        // The library panics on some damage, and on some rare types.
        let row = catch_unwind(AssertUnwindSafe(|| self.rows.next())).map_err(|_| "its data is malformed")?;
        let Some(row) = row.transpose().map_err(|error| error.to_string())? else { return Ok(None) };
        let mut bytes = serde_json::to_vec(&RowAsJson(&row)).map_err(|error| error.to_string())?;
        let is_cut = bytes.len() > self.limit;
        bytes.truncate(self.limit);
        Ok(Some(Line { number: self.rows_read, bytes, is_cut }))
    }
}

impl Iterator for JsonRows {
    type Item = io::Result<Line>;

    fn next(&mut self) -> Option<io::Result<Line>> {
        self.rows_read += 1;
        let row = self.next_row().map_err(|cause| {
            let cause = printable(&cause.chars().take(200).collect::<String>());
            let place = format!("{}:{}", self.name, self.rows_read);
            io::Error::other(format!(
                "{place}: the Parquet file cannot be read from about this row on: {cause}"
            ))
        });
        row.transpose()
    }
}

/// The library's own JSON would sort the columns, and the first language is the source.
struct RowAsJson<'a>(&'a Row);

impl Serialize for RowAsJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.get_column_iter().map(|(name, field)| (name, FieldAsJson(field))))
    }
}

struct FieldAsJson<'a>(&'a Field);

impl Serialize for FieldAsJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 {
            Field::Null => serializer.serialize_none(),
            Field::Bool(value) => value.serialize(serializer),
            Field::Byte(value) => value.serialize(serializer),
            Field::Short(value) => value.serialize(serializer),
            Field::Int(value) => value.serialize(serializer),
            Field::Long(value) => value.serialize(serializer),
            Field::UByte(value) => value.serialize(serializer),
            Field::UShort(value) => value.serialize(serializer),
            Field::UInt(value) => value.serialize(serializer),
            Field::ULong(value) => value.serialize(serializer),
            Field::Float(value) => value.serialize(serializer),
            Field::Double(value) => value.serialize(serializer),
            Field::Str(text) => text.serialize(serializer),
            // Older writers do not mark a column as text. Sound and pictures are left out.
            Field::Bytes(bytes) => bytes.as_utf8().ok().serialize(serializer),
            Field::Group(row) => RowAsJson(row).serialize(serializer),
            Field::ListInternal(list) => serializer.collect_seq(list.elements().iter().map(FieldAsJson)),
            Field::MapInternal(map) => serializer.collect_map(map.entries().iter().map(|(key, value)| {
                (if let Field::Str(key) = key { key.clone() } else { key.to_string() }, FieldAsJson(value))
            })),
            other => serializer.collect_str(other),
        }
    }
}
