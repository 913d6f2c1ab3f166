//! A Parquet table of pairs, written one row group at a time.

use std::fs::File;
use std::io::BufWriter;
use std::sync::Arc;

use anyhow::Context;
use parquet::basic::Compression;
use parquet::data_type::{ByteArray, ByteArrayType, FloatType};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;

use super::pool::Row;
use super::select::Direction;

/// The text columns come first, in the order of [`Table::push`].
const SCHEMA: &str = "message pair {
    required binary id (STRING);
    required binary src_lang (STRING);
    required binary tgt_lang (STRING);
    required binary src (STRING);
    required binary tgt (STRING);
    optional binary src_url (STRING);
    optional binary tgt_url (STRING);
    required float score;
    required float weight;
}";

/// A row group is all that is held in memory.
const GROUP_BYTES: usize = 16 << 20;

/// The values of one column, end to end. A null has no length.
#[derive(Default)]
struct Strings {
    bytes: Vec<u8>,
    lengths: Vec<Option<usize>>,
}

pub struct Table {
    file: SerializedFileWriter<BufWriter<File>>,
    direction: Direction,
    strings: [Strings; 7],
    numbers: [Vec<f32>; 2],
}

impl Table {
    pub fn new(out: BufWriter<File>, direction: Direction) -> anyhow::Result<Self> {
        let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
        let file =
            SerializedFileWriter::new(out, Arc::new(parse_message_type(SCHEMA)?), Arc::new(properties))?;
        Ok(Table { file, direction, strings: Default::default(), numbers: Default::default() })
    }

    pub fn push(&mut self, row: &Row) -> anyhow::Result<()> {
        let (id, Direction { src, tgt }) = (row.id.to_string(), self.direction);
        let required = [&id, src.as_str(), tgt.as_str(), row.text[0], row.text[1]].map(Some);
        for (column, value) in self.strings.iter_mut().zip(required.into_iter().chain(row.urls)) {
            column.bytes.extend_from_slice(value.unwrap_or_default().as_bytes());
            column.lengths.push(value.map(str::len));
        }
        self.numbers[0].push(row.score);
        self.numbers[1].push(row.weight);
        if self.strings.iter().map(|column| column.bytes.len()).sum::<usize>() >= GROUP_BYTES {
            self.write_group()?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> anyhow::Result<BufWriter<File>> {
        if !self.numbers[0].is_empty() {
            self.write_group()?;
        }
        Ok(self.file.into_inner()?)
    }

    fn write_group(&mut self) -> anyhow::Result<()> {
        let mut group = self.file.next_row_group()?;
        for Strings { bytes, lengths } in std::mem::take(&mut self.strings) {
            let (all, mut end) = (ByteArray::from(bytes), 0);
            let values = lengths.iter().flatten().map(|&length| {
                end += length;
                all.slice(end - length, length)
            });
            let values: Vec<ByteArray> = values.collect();
            let present: Vec<i16> = lengths.iter().map(|length| length.is_some().into()).collect();
            let mut column = group.next_column()?.context("the schema lacks a column")?;
            let writer = column.typed::<ByteArrayType>();
            let is_optional = writer.get_descriptor().max_def_level() > 0;
            writer.write_batch(&values, is_optional.then_some(&present), None)?;
            column.close()?;
        }
        for values in std::mem::take(&mut self.numbers) {
            let mut column = group.next_column()?.context("the schema lacks a column")?;
            column.typed::<FloatType>().write_batch(&values, None, None)?;
            column.close()?;
        }
        group.close()?;
        Ok(())
    }
}
