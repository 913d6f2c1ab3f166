//! The folder of a training set. A set is written beside or beneath it, and moved in when whole.
//!
//! A new folder appears by one rename. One that exists may be a mount point or hold other files, so
//! it gets the files one by one, and the manifest last: a folder with a manifest has the whole set.

use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};

use super::manifest::{self, FileChecksum, Manifest};
use crate::formats::text::name_of;
use crate::formats::write::is_one_of_inputs;
use crate::usage_error::UsageError;

pub struct ExportFolder {
    path: PathBuf,
}

impl ExportFolder {
    /// Finds what would stop the export, before the work is done.
    pub fn new(path: &Path, inputs: &[PathBuf]) -> anyhow::Result<Self> {
        let name = name_of(path);
        ensure!(
            path.is_dir() || !path.exists(),
            UsageError(format!("{name} is a file; --out takes a folder"))
        );
        let folder = ExportFolder { path: path.into() };
        tempfile::tempfile_in(folder.nearest_existing())
            .with_context(|| format!("cannot write to {name}"))?;
        let earlier_files = manifest::listed_files(path)?.unwrap_or_default();
        if let Some(input) = earlier_files.iter().find(|file| is_one_of_inputs(&path.join(file), inputs)) {
            bail!(UsageError(format!(
                "this export would replace {input} in {name}, which it reads; write to another folder"
            )));
        }
        Ok(folder)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The folder itself, or the nearest one above it that exists.
    pub fn nearest_existing(&self) -> PathBuf {
        self.path.ancestors().find(|folder| folder.exists()).unwrap_or(Path::new(".")).into()
    }

    pub fn start_staging(&self) -> anyhow::Result<StagingFolder<'_>> {
        let destination_is_new = !self.path.exists();
        let path = match self.path.file_name().filter(|_| destination_is_new) {
            Some(name) => self.path.with_file_name(format!(".{}.bitextd-partial", name.to_string_lossy())),
            None => self.path.join(".bitextd-partial"),
        };
        fs::create_dir_all(&path)?;
        ensure!(!path.is_symlink(), "{} is a symbolic link", name_of(&path));
        let lock = File::open(&path)?;
        // A file system that has no locks gives another error, and does without this check.
        ensure!(!matches!(lock.try_lock(), Err(TryLockError::WouldBlock)), "another export is writing there");
        // What is here was left by an export that was killed.
        for leftover in fs::read_dir(&path)? {
            fs::remove_file(leftover?.path())?;
        }
        Ok(StagingFolder { destination: &self.path, path, destination_is_new, _lock: lock })
    }
}

/// A hidden folder in which a set is written until it is whole. It is removed when dropped.
pub struct StagingFolder<'a> {
    destination: &'a Path,
    path: PathBuf,
    destination_is_new: bool,
    _lock: File,
}

impl StagingFolder<'_> {
    pub fn create_file(&self, name: &str) -> anyhow::Result<File> {
        let path = self.path.join(name);
        File::create_new(&path).with_context(|| format!("cannot write {}", name_of(&path)))
    }

    pub fn checksum(&self, name: &str) -> io::Result<FileChecksum> {
        FileChecksum::of(&self.path.join(name), name)
    }

    /// Moves the set to its destination, in place of any earlier export.
    pub fn publish(self, manifest: &Manifest) -> anyhow::Result<()> {
        let mut file = self.create_file(manifest::FILE_NAME)?;
        file.write_all((serde_json::to_string_pretty(manifest)? + "\n").as_bytes())?;
        file.sync_data()?;
        if self.destination_is_new {
            return Ok(fs::rename(&self.path, self.destination)?);
        }
        self.replace_earlier_export(manifest)
    }

    fn replace_earlier_export(&self, manifest: &Manifest) -> anyhow::Result<()> {
        let earlier_files = manifest::listed_files(self.destination)?.unwrap_or_default();
        let new_files = || manifest.parts.iter().flat_map(|part| &part.files).map(|file| file.name.as_str());
        let is_foreign = |name: &&str| {
            !earlier_files.iter().any(|own| own == name) && self.destination.join(name).exists()
        };
        if let Some(name) = new_files().find(is_foreign) {
            bail!(
                "{name} is there already, and no export's manifest lists it; move it, or write to another folder"
            );
        }
        for name in [manifest::FILE_NAME].into_iter().chain(earlier_files.iter().map(String::as_str)) {
            match fs::remove_file(self.destination.join(name)) {
                Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error.into()),
                _ => {}
            }
        }
        for name in new_files().chain([manifest::FILE_NAME]) {
            fs::rename(self.path.join(name), self.destination.join(name))?;
        }
        Ok(())
    }
}

impl Drop for StagingFolder<'_> {
    fn drop(&mut self) {
        // After a rename it is gone, and whatever else remains is cleared by the next export.
        fs::remove_dir_all(&self.path).ok();
    }
}
