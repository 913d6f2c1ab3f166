//! What a path on the command line stands for: a file, a pipe, or standard input.

use std::path::Path;

use anyhow::{Context, bail};

use crate::console::printable;

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// How ids and messages call a file.
pub fn name_of(path: &Path) -> String {
    if is_stdin(path) { "stdin".into() } else { printable(&path.to_string_lossy()) }
}

/// The size of a regular file. A pipe has none, and can be read only once.
pub fn file_size(path: &Path) -> anyhow::Result<Option<u64>> {
    if is_stdin(path) {
        return Ok(None);
    }
    let metadata = path.metadata().with_context(|| format!("cannot open {}", name_of(path)))?;
    if metadata.is_dir() {
        bail!("{} is a folder; name the files in it", name_of(path));
    }
    Ok(metadata.is_file().then_some(metadata.len()))
}
