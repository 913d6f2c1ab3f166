//! Reads the parallel text of `link` and `train`: a source, a tab and a target on each line, with no header
//! and no quoting.

use std::path::Path;

use anyhow::{Context, Result};

use crate::formats::text::{Lines, open_text};

/// Visits each line with its place, as `file:line`, and its first two columns. A blank line has two empty ones.
pub fn for_each_row(
    path: &Path,
    max_line_bytes: usize,
    mut visit: impl FnMut(&str, Result<(&str, &str), String>) -> Result<()>,
) -> Result<()> {
    let lines = Lines::new(open_text(path)?, max_line_bytes);
    let name = lines.name().to_owned();
    for line in lines {
        let line = line.with_context(|| name.clone())?;
        let row = line.text().map_err(|(_, cause)| cause).and_then(|text| {
            let mut columns = text.split('\t');
            let row = columns.next().zip(columns.next()).or(line.is_blank().then_some(("", "")));
            row.ok_or_else(|| "there is no tab between a source and a target".to_owned())
        });
        visit(&format!("{name}:{}", line.number), row)?;
    }
    Ok(())
}
