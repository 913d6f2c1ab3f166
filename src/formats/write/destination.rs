//! The file of `-o`. It is whole or as it was, and never a file that the command reads.

use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, Write};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};

use super::in_use::role_of_file;
use super::mid_line_writer::MidLineWriter;
use super::unnamed_file::UnnamedFile;
use crate::formats::text::{is_stdin, name_of};
use crate::usage_error::UsageError;

const BUFFER_BYTES: usize = 256 << 10;

/// Where output goes. It is checked when it is made, so that a wrong path shows before the work and not after it.
pub enum Destination {
    Stdout,
    /// A pipe or a device, which cannot be replaced.
    Stream(PathBuf),
    File(PathBuf),
}

impl Destination {
    /// `-` is standard output.
    pub fn new(path: &Path, inputs: &[PathBuf]) -> anyhow::Result<Self> {
        if is_stdin(path) || path == Path::new("/dev/stdout") {
            refuse_if_in_use("the file behind standard output", &unbuffered_stdout()?.metadata()?, inputs)?;
            return Ok(Destination::Stdout);
        }
        let name = name_of(path);
        let path = match fs::metadata(path) {
            Ok(metadata) if metadata.is_dir() => {
                bail!(UsageError(format!("{name} is a folder; -o takes a file")))
            }
            Ok(metadata) if !metadata.is_file() => return Ok(Destination::Stream(path.into())),
            Ok(metadata) => {
                refuse_if_in_use(&name, &metadata, inputs)?;
                // A symbolic link stays one.
                fs::canonicalize(path)?
            }
            Err(_) => std::path::absolute(path)?,
        };
        let destination = Destination::File(path);
        tempfile::tempfile_in(destination.scratch_folder())
            .with_context(|| format!("cannot write {name}"))?;
        Ok(destination)
    }

    /// A folder for temporary files as large as the output. The system's own is often in memory.
    pub fn scratch_folder(&self) -> PathBuf {
        match self {
            Destination::File(path) => path.parent().unwrap_or(path).into(),
            _ => std::env::temp_dir(),
        }
    }

    /// Whether writing would replace a file that holds something.
    pub fn holds_earlier_output(&self) -> bool {
        matches!(self, Destination::File(path) if path.metadata().is_ok_and(|earlier| earlier.len() > 0))
    }

    /// A name that ends in `.gz` or `.zst` is compressed.
    pub fn write(&self, write: impl FnOnce(&mut dyn Write) -> anyhow::Result<()>) -> anyhow::Result<()> {
        let path = match self {
            Destination::Stdout => return write_stream(unbuffered_stdout()?, write),
            Destination::Stream(path) => return write_stream(File::create(path)?, write),
            Destination::File(path) => path,
        };
        let replace = || -> anyhow::Result<()> {
            let old_permissions = fs::metadata(path).ok().map(|old| old.permissions());
            let unnamed = UnnamedFile::new(&self.scratch_folder(), old_permissions)?;
            let file = unnamed.as_file();
            match path.extension().and_then(|extension| extension.to_str()) {
                Some("gz") => {
                    buffered(flate2::write::GzEncoder::new(file, Default::default()), write)?.finish()?
                }
                Some("zst") => buffered(zstd::Encoder::new(file, 0)?, write)?.finish()?,
                _ => buffered(file, write)?,
            }
            .sync_data()?;
            // A link cannot replace a file, so the new one has a hidden name for an instant.
            tempfile::Builder::new()
                .prefix(".bitextd-partial-")
                .make_in(self.scratch_folder(), |hidden_path| unnamed.give_name(hidden_path))?
                .persist(path)?;
            Ok(())
        };
        replace().with_context(|| format!("cannot write {}", name_of(path)))
    }
}

fn buffered<W: Write>(out: W, write: impl FnOnce(&mut dyn Write) -> anyhow::Result<()>) -> anyhow::Result<W> {
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, out);
    write(&mut out)?;
    Ok(out.into_inner().map_err(io::IntoInnerError::into_error)?)
}

/// Standard output with no buffer, since the standard one writes whole lines.
fn unbuffered_stdout() -> io::Result<File> {
    Ok(io::stdout().as_fd().try_clone_to_owned()?.into())
}

fn write_stream(
    stream: File,
    write: impl FnOnce(&mut dyn Write) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    let mut out = MidLineWriter::new(stream);
    write(&mut out)?;
    Ok(out.flush()?)
}

fn refuse_if_in_use(name: &str, file: &Metadata, inputs: &[PathBuf]) -> Result<(), UsageError> {
    match role_of_file(file, inputs) {
        Some(role) if file.is_file() => {
            Err(UsageError(format!("{name} is also {role}; write to another file")))
        }
        _ => Ok(()),
    }
}
