//! The output of the Spark job: a folder of Parquet files, whose names sort into the order of the input.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use bitextd_core::record::PairId;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::parquet::JsonRows;
use super::stored::Stored;
use crate::formats::text::{Line, name_of};

/// Spark writes this file last.
const MARK_OF_SUCCESS: &str = "_SUCCESS";
/// These columns hold JSON in a string.
const JSON_COLUMNS: [&str; 2] = ["meta", "settings"];
/// Output can be written under other limits than those of its reader.
const MAX_ROW_BYTES: usize = 256 << 20;

/// The rows of all files of a folder.
pub struct SparkRows {
    later_files: std::vec::IntoIter<PathBuf>,
    /// The file that is being read, behind its name.
    present_file: Option<(String, JsonRows)>,
    only_columns: Option<&'static [&'static str]>,
}

impl SparkRows {
    pub fn open(folder: &Path) -> anyhow::Result<Self> {
        let name = name_of(folder);
        let entries = folder.read_dir().with_context(|| format!("cannot open the folder {name}"))?;
        let mut files = Vec::new();
        for entry in entries {
            let path = entry.with_context(|| format!("cannot list {name}"))?.path();
            let file_name = path.file_name().unwrap_or_default().to_string_lossy();
            if file_name.starts_with("part-") && file_name.ends_with(".parquet") {
                files.push(path);
            }
        }
        ensure!(
            !files.is_empty(),
            "{name} is a folder, but no output of `python -m bitextd.spark`: it has no files part-*.parquet"
        );
        ensure!(
            folder.join(MARK_OF_SUCCESS).exists(),
            "{name} has no file {MARK_OF_SUCCESS}, so the job or the copy that made it did not finish"
        );
        files.sort();
        Ok(SparkRows { later_files: files.into_iter(), present_file: None, only_columns: None })
    }

    /// Parses the next row. An error of `parse` is given the row's place.
    pub fn next_with<T>(
        &mut self,
        parse: impl FnOnce(Line) -> anyhow::Result<T>,
    ) -> Option<anyhow::Result<T>> {
        loop {
            if let Some((name, rows)) = &mut self.present_file
                && let Some(row) = rows.next()
            {
                return Some(row.map_err(Into::into).and_then(|row| {
                    let number = row.number;
                    parse(row).with_context(|| format!("{name}:{number}"))
                }));
            }
            let path = self.later_files.next()?;
            match self.open_file(path) {
                Ok(file) => self.present_file = Some(file),
                Err(error) => return Some(Err(error)),
            }
        }
    }

    fn open_file(&self, path: PathBuf) -> anyhow::Result<(String, JsonRows)> {
        let name = name_of(&path);
        let mut rows = JsonRows::open(&name, &Stored::File(path), MAX_ROW_BYTES)?;
        if let Some(columns) = self.only_columns {
            let lacking = || format!("{name} lacks one of the columns {}", columns.join(" and "));
            rows = rows.with_only(columns).with_context(lacking)?;
        }
        Ok((name, rows))
    }
}

/// Gives a row as `clean` would have printed it. A table has null where a line has no field.
pub fn as_line(row: Line) -> anyhow::Result<Line> {
    let mut fields: BTreeMap<String, Box<RawValue>> = serde_json::from_slice(&row.bytes)?;
    fields.retain(|_, value| value.get() != "null");
    for name in JSON_COLUMNS {
        if let Some(value) = fields.get_mut(name) {
            let json = serde_json::from_str(value.get()).and_then(RawValue::from_string);
            *value = json.with_context(|| format!("{name:?} is not JSON in a string"))?;
        }
    }
    Ok(Line { bytes: serde_json::to_vec(&fields)?, ..row })
}

/// Visits the id and the weight of each kept pair, and reads no other column.
pub fn read_spark_weights(folder: &Path, mut visit: impl FnMut(PairId, f32)) -> anyhow::Result<()> {
    #[derive(Deserialize)]
    struct Row {
        id: Option<PairId>,
        weight: Option<f32>,
    }

    let parse = |line: Line| {
        let row: Row = serde_json::from_slice(&line.bytes).context("the id or the weight cannot be read")?;
        ensure!(row.weight.is_none_or(|weight| weight >= 0.0), "the weight is negative");
        Ok(row.id.zip(row.weight))
    };
    let mut rows = SparkRows { only_columns: Some(&["id", "weight"]), ..SparkRows::open(folder)? };
    while let Some(row) = rows.next_with(parse) {
        if let Some((id, weight)) = row? {
            visit(id, weight);
        }
    }
    Ok(())
}
