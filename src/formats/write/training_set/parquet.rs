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

use super::exported_pair::ExportedPair;

#[derive(Clone, Copy)]
pub enum ParquetLayout {
    /// Every table has the same columns, whatever its languages.
    Flat,
    /// The two sides are the fields of a column `translation`, named for their languages.
    Translation,
}

/// In both schemas the text columns come first, in the order of [`ParquetWriter::push`].
const FLAT_SCHEMA: &str = "message pair {
    required binary id (STRING);
    required binary src_lang (STRING);
    required binary tgt_lang (STRING);
    required binary src (STRING);
    required binary tgt (STRING);
    optional binary src_url (STRING);
    optional binary tgt_url (STRING);
    required float score;
    required float weight;
    required float machine;
    required float quality;
}";

fn translation_schema([src, tgt]: &[String; 2]) -> String {
    format!(
        "message pair {{
            required binary id (STRING);
            required group translation {{
                required binary {src} (STRING);
                required binary {tgt} (STRING);
            }}
            required float score;
            required float weight;
            required float machine;
            required float quality;
        }}"
    )
}

/// A row group is all that is held in memory.
const ROW_GROUP_BYTES: usize = 16 << 20;

/// The values of one column, end to end. A null has no length.
#[derive(Default)]
struct TextColumn {
    bytes: Vec<u8>,
    lengths: Vec<Option<usize>>,
}

pub struct ParquetWriter {
    file: SerializedFileWriter<BufWriter<File>>,
    layout: ParquetLayout,
    side_names: [String; 2],
    text_columns: Vec<TextColumn>,
    number_columns: [Vec<f32>; 4],
}

impl ParquetWriter {
    pub fn new(out: BufWriter<File>, layout: ParquetLayout, side_names: [String; 2]) -> anyhow::Result<Self> {
        let schema = match layout {
            ParquetLayout::Flat => parse_message_type(FLAT_SCHEMA)?,
            ParquetLayout::Translation => parse_message_type(&translation_schema(&side_names))?,
        };
        let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
        let file = SerializedFileWriter::new(out, Arc::new(schema), Arc::new(properties))?;
        Ok(ParquetWriter {
            file,
            layout,
            side_names,
            text_columns: Vec::new(),
            number_columns: Default::default(),
        })
    }

    pub fn push(&mut self, pair: &ExportedPair) -> anyhow::Result<()> {
        let id = pair.id.to_string();
        let [src, tgt] = &self.side_names;
        let [src_text, tgt_text] = pair.text.map(Some);
        let [src_url, tgt_url] = pair.urls;
        let values: &[Option<&str>] = match self.layout {
            ParquetLayout::Flat => &[Some(&id), Some(src), Some(tgt), src_text, tgt_text, src_url, tgt_url],
            ParquetLayout::Translation => &[Some(&id), src_text, tgt_text],
        };
        self.text_columns.resize_with(values.len(), TextColumn::default);
        for (column, value) in self.text_columns.iter_mut().zip(values) {
            column.bytes.extend_from_slice(value.unwrap_or_default().as_bytes());
            column.lengths.push(value.map(str::len));
        }
        let numbers = [pair.score, pair.weight, pair.machine, pair.quality];
        for (column, number) in self.number_columns.iter_mut().zip(numbers) {
            column.push(number);
        }
        if self.text_columns.iter().map(|column| column.bytes.len()).sum::<usize>() >= ROW_GROUP_BYTES {
            self.write_row_group()?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> anyhow::Result<BufWriter<File>> {
        if !self.number_columns[0].is_empty() {
            self.write_row_group()?;
        }
        Ok(self.file.into_inner()?)
    }

    fn write_row_group(&mut self) -> anyhow::Result<()> {
        let mut group = self.file.next_row_group()?;
        for TextColumn { bytes, lengths } in std::mem::take(&mut self.text_columns) {
            let bytes = ByteArray::from(bytes);
            let mut values = Vec::with_capacity(lengths.len());
            let mut start = 0;
            for &length in lengths.iter().flatten() {
                values.push(bytes.slice(start, length));
                start += length;
            }
            // Parquet marks a null with the definition level 0, and a value with 1.
            let definition_levels: Vec<i16> = lengths.iter().map(|length| length.is_some().into()).collect();
            let mut column = group.next_column()?.context("the schema lacks a column")?;
            let writer = column.typed::<ByteArrayType>();
            let is_optional = writer.get_descriptor().max_def_level() > 0;
            writer.write_batch(&values, is_optional.then_some(&definition_levels), None)?;
            column.close()?;
        }
        for values in std::mem::take(&mut self.number_columns) {
            let mut column = group.next_column()?.context("the schema lacks a column")?;
            column.typed::<FloatType>().write_batch(&values, None, None)?;
            column.close()?;
        }
        group.close()?;
        Ok(())
    }
}
