//! The folder of a training set. A set is moved in when it is whole.
//!
//! Its files have no names while they are written, so an interruption leaves nothing. Then they are
//! gathered in a hidden folder beside or beneath the destination.
//!
//! A new folder appears by one rename. One that exists may be a mount point or hold other files, so
//! it gets the files one by one, and the manifest last: a folder with a manifest has the whole set.

use std::cell::RefCell;
use std::fs::{self, File, TryLockError};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};

use super::manifest::{self, FileChecksum, Manifest};
use crate::formats::text::name_of;
use crate::formats::write::{UnnamedFile, role_of_path};
use crate::usage_error::UsageError;

/// A file with no name has to stay open. A set with more files than this gathers them as it goes.
const MAX_OPEN_FILES: usize = 192;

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
        for file in manifest::listed_files(path)? {
            if let Some(role) = role_of_path(&path.join(&file), inputs) {
                bail!(UsageError(format!(
                    "this export would replace {file} in {name}, which it reads as {role}; write to another folder"
                )));
            }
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

    pub fn start_set(&self) -> UnfinishedSet<'_> {
        UnfinishedSet { folder: self, unnamed_files: RefCell::default(), staging: None }
    }

    fn start_staging(&self) -> anyhow::Result<StagingFolder<'_>> {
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

/// The files of a set that is being written.
pub struct UnfinishedSet<'a> {
    folder: &'a ExportFolder,
    /// Each file with the name that it will get.
    unnamed_files: RefCell<Vec<(String, UnnamedFile)>>,
    staging: Option<StagingFolder<'a>>,
}

impl<'a> UnfinishedSet<'a> {
    pub fn create_file(&self, name: &str) -> anyhow::Result<File> {
        let unnamed = UnnamedFile::new(&self.folder.nearest_existing(), None)
            .with_context(|| format!("cannot write {name}"))?;
        let file = unnamed.as_file().try_clone()?;
        self.unnamed_files.borrow_mut().push((name.into(), unnamed));
        Ok(file)
    }

    /// `name` is that of a file which has been written since the last [`UnfinishedSet::limit_open_files`].
    pub fn checksum(&self, name: &str) -> io::Result<FileChecksum> {
        let files = self.unnamed_files.borrow();
        let (_, unnamed) =
            files.iter().find(|(own_name, _)| own_name == name).ok_or(io::ErrorKind::NotFound)?;
        FileChecksum::of(unnamed.as_file(), name)
    }

    /// Call this when every file so far is whole.
    pub fn limit_open_files(&mut self) -> anyhow::Result<()> {
        if self.unnamed_files.get_mut().len() > MAX_OPEN_FILES {
            self.staging = Some(self.gather_files()?);
        }
        Ok(())
    }

    /// Moves the set to its destination, in place of any earlier export. Gives the names of that one's files.
    pub fn publish(mut self, manifest: &Manifest) -> anyhow::Result<Vec<String>> {
        let mut file = self.create_file(manifest::FILE_NAME)?;
        file.write_all((serde_json::to_string_pretty(manifest)? + "\n").as_bytes())?;
        file.sync_data()?;
        self.gather_files()?.publish(manifest)
    }

    fn gather_files(&mut self) -> anyhow::Result<StagingFolder<'a>> {
        let staging = match self.staging.take() {
            Some(staging) => staging,
            None => self.folder.start_staging()?,
        };
        for (name, unnamed) in self.unnamed_files.take() {
            unnamed.give_name(&staging.path.join(&name)).with_context(|| format!("cannot write {name}"))?;
        }
        Ok(staging)
    }
}

/// A hidden folder in which the files of a set are gathered. It is removed when dropped.
struct StagingFolder<'a> {
    destination: &'a Path,
    path: PathBuf,
    destination_is_new: bool,
    _lock: File,
}

impl StagingFolder<'_> {
    fn publish(self, manifest: &Manifest) -> anyhow::Result<Vec<String>> {
        if self.destination_is_new {
            fs::rename(&self.path, self.destination)?;
            return Ok(Vec::new());
        }
        self.replace_earlier_export(manifest)
    }

    fn replace_earlier_export(&self, manifest: &Manifest) -> anyhow::Result<Vec<String>> {
        let mut earlier_files = manifest::listed_files(self.destination)?;
        earlier_files.retain(|name| self.destination.join(name).symlink_metadata().is_ok());
        let is_foreign = |name: &&str| {
            !earlier_files.iter().any(|own| own == name) && self.destination.join(name).exists()
        };
        if let Some(name) = manifest.file_names().find(is_foreign) {
            bail!(
                "{name} is there already, and no export wrote it as it is; move it, or write to another folder"
            );
        }
        for name in &earlier_files {
            match fs::remove_file(self.destination.join(name)) {
                Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error.into()),
                _ => {}
            }
        }
        for name in manifest.file_names() {
            fs::rename(self.path.join(name), self.destination.join(name))?;
        }
        Ok(earlier_files)
    }
}

impl Drop for StagingFolder<'_> {
    fn drop(&mut self) {
        // After a rename it is gone, and whatever else remains is cleared by the next export.
        fs::remove_dir_all(&self.path).ok();
    }
}
