//! The file of `-o`. It is whole or as it was, and never one of the inputs.

use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};

use crate::formats::text::{is_stdin, name_of};
use crate::usage_error::UsageError;

const BUFFER_BYTES: usize = 256 << 10;

/// Writes `path` through `write`, unless it is one of `inputs`.
pub fn write_atomically(
    path: &Path,
    inputs: &[PathBuf],
    write: impl FnOnce(&mut dyn Write) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    Destination::new(path, inputs)?.write(write)
}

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
            return Ok(Destination::Stdout);
        }
        let name = name_of(path);
        let path = match fs::metadata(path) {
            Ok(metadata) if metadata.is_dir() => {
                bail!(UsageError(format!("{name} is a folder; -o takes a file")))
            }
            Ok(metadata) if !metadata.is_file() => return Ok(Destination::Stream(path.into())),
            Ok(_) if is_one_of_inputs(path, inputs) => {
                bail!(UsageError(format!("{name} is also the input; write to another file")))
            }
            // A symbolic link stays one.
            Ok(_) => fs::canonicalize(path)?,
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

    /// A name that ends in `.gz` or `.zst` is compressed.
    pub fn write(&self, write: impl FnOnce(&mut dyn Write) -> anyhow::Result<()>) -> anyhow::Result<()> {
        let path = match self {
            Destination::Stdout => return buffered(io::stdout().lock(), write).map(drop),
            Destination::Stream(path) => return buffered(File::create(path)?, write).map(drop),
            Destination::File(path) => path,
        };
        let replace = || -> anyhow::Result<()> {
            let old_permissions = fs::metadata(path).map(|old| old.permissions());
            let mut builder = tempfile::Builder::new();
            builder
                .prefix(".bitextd-partial-")
                .permissions(old_permissions.unwrap_or(Permissions::from_mode(0o666)));
            let partial = builder.tempfile_in(self.scratch_folder())?;
            let file = partial.as_file();
            match path.extension().and_then(|extension| extension.to_str()) {
                Some("gz") => {
                    buffered(flate2::write::GzEncoder::new(file, Default::default()), write)?.finish()?
                }
                Some("zst") => buffered(zstd::Encoder::new(file, 0)?, write)?.finish()?,
                _ => buffered(file, write)?,
            }
            .sync_data()?;
            partial.persist(path)?;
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

/// Whether `path` is one of `inputs` under any name, or behind standard input.
pub fn is_one_of_inputs(path: &Path, inputs: &[PathBuf]) -> bool {
    let identity =
        |metadata: io::Result<fs::Metadata>| metadata.ok().map(|metadata| (metadata.dev(), metadata.ino()));
    let stdin = || File::from(io::stdin().as_fd().try_clone_to_owned()?).metadata();
    let own_identity = identity(fs::metadata(path));
    let mut others = inputs.iter().map(|input| if is_stdin(input) { stdin() } else { fs::metadata(input) });
    own_identity.is_some() && others.any(|other| identity(other) == own_identity)
}
