//! Reads a table of pairs that a person has marked as good or bad.

use std::path::Path;

use anyhow::{anyhow, bail};

use super::detect;
use super::options::{Format, InputOptions};
use super::table;
use crate::formats::text::open_text;

pub struct LabelledRow {
    /// The file and the line.
    pub place: String,
    pub src: String,
    pub tgt: String,
    /// This is `None` for a row that has not been marked yet.
    pub is_good: Option<bool>,
}

/// The columns are the source, the target and the label. The first row may be a header.
pub fn read(path: &Path, max_row_bytes: usize) -> anyhow::Result<Vec<LabelledRow>> {
    let mut text = open_text(path)?;
    let name = text.name().to_owned();
    let format = match detect::lone_file_format(path, text.peek(|_| false)?) {
        Some(Format::Csv) => Format::Csv,
        _ => Format::Tsv,
    };
    let Some(table) = table::open_text(text, format, &InputOptions::default(), max_row_bytes)? else {
        return Ok(Vec::new());
    };
    let mut rows = Vec::new();
    for (index, row) in table.into_text_rows().enumerate() {
        let row = row?;
        let place = format!("{name}:{}", row.number);
        let mut cells = row.cells.map_err(|(_, cause)| anyhow!("{place}: {cause}"))?.into_iter();
        let Some((src, tgt)) = cells.next().zip(cells.next()) else {
            bail!("{place}: expected three columns: the source, the target, and 1 or 0");
        };
        let is_good = match cells.next().unwrap_or_default().trim().to_lowercase().as_str() {
            "1" | "1.0" | "true" => Some(true),
            "0" | "0.0" | "false" => Some(false),
            "" => None,
            _ if index == 0 => continue,
            other => {
                bail!("{place}: the third column is {other:?}; expected 1 for a good pair or 0 for a bad one")
            }
        };
        rows.push(LabelledRow { place, src, tgt, is_good });
    }
    Ok(rows)
}
