//! Reads the files of `filter.blocked_words` and `filter.blocked_sites`, a line at a time.

use std::path::Path;

use anyhow::{Context, anyhow, ensure};
use bitextd_core::score::filter::Settings;
use bitextd_core::score::filter::screening::{BlockLists, ListKind};

use crate::formats::text::{Lines, is_stdin, open_text};
use crate::usage_error::UsageError;

/// No phrase or host is longer.
const MAX_LINE_BYTES: usize = 4096;

pub fn load(settings: &Settings) -> anyhow::Result<BlockLists> {
    let mut lists = BlockLists::default();
    for (kind, path) in settings.block_list_files() {
        let context = || format!("{kind}: cannot use {}", path.display());
        add_file(&mut lists, kind, path).with_context(context).map_err(UsageError::from_cause)?;
    }
    Ok(lists)
}

fn add_file(lists: &mut BlockLists, kind: ListKind, path: &Path) -> anyhow::Result<()> {
    ensure!(!is_stdin(path), "it must be a file, not standard input");
    for line in Lines::new(open_text(path)?.refusing_undecodable_bytes(), MAX_LINE_BYTES).without_blanks() {
        let line = line?;
        ensure!(!line.is_cut, "line {} has over {MAX_LINE_BYTES} bytes; give one entry a line", line.number);
        let added = line.text().map_err(|(_, cause)| cause).and_then(|text| lists.add_line(kind, text));
        added.map_err(|cause| anyhow!("line {}: {cause}", line.number))?;
    }
    Ok(())
}
