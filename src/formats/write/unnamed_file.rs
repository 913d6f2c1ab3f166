//! A file that has no name until it is whole, so that no interruption can leave a part of it behind.

use std::fs::{File, Permissions};
use std::io::{self, ErrorKind, Seek};
use std::os::fd::AsRawFd;
use std::path::Path;

use rustix::fs::{AtFlags, CWD, linkat};

pub struct UnnamedFile {
    file: File,
    /// Without these it gets the permissions of any new file.
    permissions: Option<Permissions>,
}

impl UnnamedFile {
    /// `folder` should be on the file system on which the file will get its name.
    pub fn new(folder: &Path, permissions: Option<Permissions>) -> io::Result<Self> {
        Ok(UnnamedFile { file: tempfile::tempfile_in(folder)?, permissions })
    }

    pub fn as_file(&self) -> &File {
        &self.file
    }

    /// Makes the file appear at `path`, where nothing may be yet.
    pub fn give_name(&self, path: &Path) -> io::Result<()> {
        self.set_permissions_of(&self.file)?;
        let descriptor_path = format!("/proc/self/fd/{}", self.file.as_raw_fd());
        match linkat(CWD, descriptor_path, CWD, path, AtFlags::SYMLINK_FOLLOW).map_err(io::Error::from) {
            // Only Linux can link such a file, and not on every file system.
            Err(error) if error.kind() != ErrorKind::AlreadyExists => self.copy_to(path),
            outcome => outcome,
        }
    }

    fn copy_to(&self, path: &Path) -> io::Result<()> {
        let mut copy = File::create_new(path)?;
        let mut fill = || {
            self.set_permissions_of(&copy)?;
            (&self.file).rewind()?;
            io::copy(&mut &self.file, &mut copy)?;
            copy.sync_data()
        };
        fill().inspect_err(|_| drop(std::fs::remove_file(path)))
    }

    fn set_permissions_of(&self, file: &File) -> io::Result<()> {
        match self.permissions.clone().map(|permissions| file.set_permissions(permissions)) {
            // A file system such as FAT has none to set.
            Some(Err(error))
                if matches!(error.kind(), ErrorKind::PermissionDenied | ErrorKind::Unsupported) =>
            {
                Ok(())
            }
            outcome => outcome.unwrap_or(Ok(())),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_file_that_cannot_be_linked_is_copied() {
        let folder = tempfile::tempdir().unwrap();
        // A file that has lost its name cannot be linked, which is how other file systems make one.
        let file = tempfile::NamedTempFile::new_in(folder.path()).unwrap().into_file();
        let unnamed = UnnamedFile { file, permissions: None };
        unnamed.as_file().write_all(b"whole").unwrap();
        let path = folder.path().join("out");
        unnamed.give_name(&path).unwrap();
        assert_eq!(std::fs::read(&path).unwrap(), b"whole");
        assert_eq!(unnamed.give_name(&path).unwrap_err().kind(), ErrorKind::AlreadyExists);
        assert!(path.exists());
    }
}
