//! The file of `--checkpoint`, which keeps what has been scored so that a later run need not score it again.
//!
//! A run that resumes reads its input from the start, and weighs and learns as any run does. Only the
//! scoring of a batch, which is nearly all of the work, is taken from here. A batch's key is a hash of
//! the program, the settings, the models and all input up to its end. So results are found only where
//! scoring would give the same, and the output has the bytes of a run in one go.
//!
//! The file is [`MAGIC`] and then entries in any order: a key, a length, a checksum and the results.

use std::collections::HashMap;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufReader, Read};
use std::os::unix::fs::{FileExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, ensure};
use xxhash_rust::xxh3::{Xxh3, xxh3_64_with_seed};

use super::stored_results::{self, BatchResults, MAX_STORED_BYTES};
use crate::console::Console;
use crate::formats::text::name_of;
use crate::formats::write::{FileInUse, role_of_path};
use crate::settings::Settings;
use crate::usage_error::UsageError;

const MAGIC: &[u8] = b"bitextd checkpoint\n";
const ENTRY_HEAD_BYTES: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct BatchKey(u128);

pub struct Checkpoint {
    path: PathBuf,
    file: File,
    /// The offset and the length of the results that earlier runs stored.
    earlier: HashMap<BatchKey, (u64, usize)>,
    progress: Mutex<Progress>,
    console: Console,
}

struct Progress {
    last_key: BatchKey,
    /// The offset at which the next entry goes.
    end: u64,
    batches: u64,
    recalled_batches: u64,
}

impl Checkpoint {
    /// Makes the file if it is not there. Any other file than a checkpoint is refused.
    pub fn open(path: &Path, settings: &Settings, inputs: &[PathBuf], console: Console) -> Result<Self> {
        let name = name_of(path);
        let foreign =
            || UsageError(format!("{name} is not a checkpoint; give --checkpoint a name of its own"));
        ensure!((path.is_file() || !path.exists()) && role_of_path(path, inputs).is_none(), foreign());
        let last_key = key_of_setup(settings)?;
        let file = File::options().read(true).write(true).create(true).truncate(false).open(path);
        let file = file.with_context(|| format!("cannot write {name}"))?;
        // A file system that has no locks gives another error, and does without this check.
        ensure!(!matches!(file.try_lock(), Err(TryLockError::WouldBlock)), "another run is using {name}");

        let mut reader = BufReader::new(&file);
        let mut magic = Vec::new();
        reader.by_ref().take(MAGIC.len() as u64).read_to_end(&mut magic)?;
        ensure!(magic.is_empty() || magic == MAGIC, foreign());
        let mut earlier = HashMap::new();
        let mut end = MAGIC.len() as u64;
        while let Some((key, length)) =
            read_entry(&mut reader).with_context(|| format!("cannot read {name}"))?
        {
            end += ENTRY_HEAD_BYTES as u64;
            earlier.insert(key, (end, length));
            end += length as u64;
        }
        // What follows the last sound entry was being written when a run ended.
        let trimmed = file.write_all_at(MAGIC, 0).and_then(|()| file.set_len(end));
        trimmed.with_context(|| format!("cannot write {name}"))?;
        let progress = Mutex::new(Progress { last_key, end, batches: 0, recalled_batches: 0 });
        Ok(Checkpoint { path: path.into(), file, earlier, progress, console })
    }

    /// Sets the batches of a new pass apart from any that the last pass might have gone on with.
    pub(super) fn start_pass(&self) {
        self.progress().extend_key(b"pass");
    }

    /// Call this for each batch in the order of the input, with all of its content.
    pub(super) fn key_of_next_batch(&self, content: &[u8]) -> BatchKey {
        let mut progress = self.progress();
        let key = progress.extend_key(content);
        let is_stored = self.earlier.contains_key(&key);
        if progress.batches == 0 && !self.earlier.is_empty() {
            let finding = if is_stored {
                "holds work of an earlier run, which this one resumes"
            } else {
                "was made from other input, settings or models, or by another release; all is scored anew"
            };
            self.console.note(format_args!("{} {finding}", name_of(&self.path)));
        }
        progress.batches += 1;
        progress.recalled_batches += u64::from(is_stored);
        key
    }

    /// The results that an earlier run stored under `key`, or else those of `score`, which are stored.
    pub(super) fn recall_or_score(
        &self,
        key: BatchKey,
        score: impl FnOnce() -> BatchResults,
    ) -> Result<BatchResults> {
        if let Some(&(offset, length)) = self.earlier.get(&key) {
            let mut stored = vec![0; length];
            let read = self.file.read_exact_at(&mut stored, offset).map_err(anyhow::Error::from);
            let results = read.and_then(|()| stored_results::decode(&stored));
            return results.with_context(|| format!("cannot read {}; delete it", name_of(&self.path)));
        }
        let results = score();
        if let Some(stored) = stored_results::encode(&results) {
            self.append(key, &stored).with_context(|| format!("cannot write {}", name_of(&self.path)))?;
        }
        Ok(results)
    }

    /// Deletes the file, once the run has written all of its output.
    pub fn finish(self) -> Result<()> {
        let name = name_of(&self.path);
        let Progress { batches, recalled_batches, .. } = *self.progress();
        if recalled_batches > 0 {
            self.console.note(format_args!("{recalled_batches} of {batches} batches were taken from {name}"));
        }
        // If an output has taken the checkpoint's name, that name must stay.
        if self.file.metadata()?.nlink() > 0 {
            fs::remove_file(&self.path).with_context(|| format!("cannot delete {name}"))?;
        }
        Ok(())
    }

    fn append(&self, key: BatchKey, stored: &[u8]) -> io::Result<()> {
        let length = (stored.len() as u64).to_le_bytes();
        let entry = [&key.0.to_le_bytes()[..], &length, &checksum(key, stored), stored].concat();
        let mut progress = self.progress();
        self.file.write_all_at(&entry, progress.end)?;
        progress.end += entry.len() as u64;
        Ok(())
    }

    fn progress(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Progress {
    fn extend_key(&mut self, content: &[u8]) -> BatchKey {
        let mut hash = Xxh3::new();
        hash.update(&self.last_key.0.to_le_bytes());
        hash.update(content);
        self.last_key = BatchKey(hash.digest128());
        self.last_key
    }
}

fn checksum(key: BatchKey, stored: &[u8]) -> [u8; 8] {
    xxh3_64_with_seed(stored, key.0 as u64 ^ (key.0 >> 64) as u64).to_le_bytes()
}

/// The key of the next entry and the length of its results, unless it is cut short or damaged.
fn read_entry(file: &mut impl Read) -> io::Result<Option<(BatchKey, usize)>> {
    let mut read_whole = || -> io::Result<_> {
        let mut key = [0; 16];
        let mut length = [0; 8];
        let mut stated_checksum = [0; 8];
        for field in [&mut key[..], &mut length, &mut stated_checksum] {
            file.read_exact(field)?;
        }
        let key = BatchKey(u128::from_le_bytes(key));
        let mut stored = vec![0; u64::from_le_bytes(length).min(MAX_STORED_BYTES as u64) as usize];
        file.read_exact(&mut stored)?;
        Ok((checksum(key, &stored) == stated_checksum).then_some((key, stored.len())))
    };
    match read_whole() {
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Ok(None),
        outcome => outcome,
    }
}

/// A hash of all that a score depends on beside the input. The program holds the built-in models.
fn key_of_setup(settings: &Settings) -> Result<BatchKey> {
    let mut hash = Xxh3::new();
    hash.update(&serde_json::to_vec(settings)?);
    hash.update(&hash_of_file(&std::env::current_exe()?).context("cannot read the program's own file")?);
    for FileInUse { path, .. } in FileInUse::named_by(settings) {
        let name = name_of(&path);
        ensure!(path.is_file(), UsageError(format!("--checkpoint needs {name} to be a file, not a pipe")));
        hash.update(name.as_bytes());
        hash.update(&hash_of_file(&path).with_context(|| format!("cannot read {name}"))?);
    }
    Ok(BatchKey(hash.digest128()))
}

fn hash_of_file(path: &Path) -> io::Result<[u8; 16]> {
    let mut file = File::open(path)?;
    let mut hash = Xxh3::new();
    let mut buffer = vec![0; 256 << 10];
    while let length @ 1.. = file.read(&mut buffer)? {
        hash.update(&buffer[..length]);
    }
    Ok(hash.digest128().to_le_bytes())
}
