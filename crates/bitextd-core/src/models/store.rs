//! Model files by name, each opened only when it is asked for.
//!
//! One [`Store`] holds the files that are built into the binary, and another those of `models.folder`.
//! To ship a model, put its file in `models/`.

use std::any::Any;
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::container::Section;

/// Every model file starts with one of these. The second is that of a shift-reduce parser.
const FILE_PREFIXES: [&[u8]; 2] = [b"BTXD", b"bitextd parser"];
/// So many bytes are enough to tell what kind of model a file holds.
const LONGEST_MAGIC: u64 = 16;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// The models in this folder are used in place of the built-in ones of the same name.
    pub folder: Option<PathBuf>,
}

/// A kind of model that a [`Store`] can open.
pub trait Model: Any + Send + Sync + Sized {
    /// A file of this kind is named `{label}.{EXTENSION}`. The label is usually its languages.
    const EXTENSION: &'static str;

    /// Borrowed bytes are those of a built-in model, and are used in place. Owned ones are checked.
    fn from_bytes(bytes: Section<u8>) -> Result<Self>;
}

/// The bytes of a file that has been read and found whole, with the model that they hold.
pub struct CheckedFile<M> {
    pub model: M,
    bytes: Vec<u8>,
}

impl<M: Model> CheckedFile<M> {
    /// Any error names the file.
    pub fn open(path: &Path) -> Result<Self> {
        let bytes = read_model_file(path).with_context(|| format!("cannot read {}", path.display()))?;
        let model = M::from_bytes(bytes.clone().into()).with_context(|| path.display().to_string())?;
        Ok(CheckedFile { model, bytes })
    }
}

/// Reads only the start of a file that is no model, since the wrong file may be a whole corpus.
pub(super) fn read_model_file(path: &Path) -> io::Result<Vec<u8>> {
    let mut file = File::open(path)?;
    let mut bytes = Vec::new();
    Read::by_ref(&mut file).take(LONGEST_MAGIC).read_to_end(&mut bytes)?;
    if FILE_PREFIXES.iter().any(|prefix| bytes.starts_with(prefix)) {
        file.read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}

#[derive(Default)]
pub struct Store {
    /// The key is the file's name.
    files: BTreeMap<String, StoredFile>,
    /// An unnamed temporary file with a copy of each file that was added. No other process can change
    /// it, so the originals may be overwritten or deleted while this one runs.
    private_copies: Mutex<Option<File>>,
}

struct StoredFile {
    location: Location,
    /// The model, from the first time that it is asked for with [`Store::shared`].
    opened: OnceLock<Arc<dyn Any + Send + Sync>>,
}

enum Location {
    Binary(&'static [u8]),
    PrivateCopy {
        offset: u64,
        length: usize,
    },
    /// The last resort, where no temporary file can be written.
    Memory(Vec<u8>),
}

impl Store {
    pub fn builtin() -> &'static Store {
        static BUILTIN: LazyLock<Store> = LazyLock::new(|| {
            let mut store = Store::default();
            for &(name, bytes) in bitextd_models::files() {
                store.insert(name.to_owned(), Location::Binary(bytes));
            }
            store
        });
        &BUILTIN
    }

    /// Keeps the file's bytes under `label`, and frees its model until that is asked for.
    pub fn add<M: Model>(&mut self, label: &str, file: CheckedFile<M>) {
        let location = self.copy_privately(&file.bytes).unwrap_or(Location::Memory(file.bytes));
        self.insert(file_name::<M>(label), location);
    }

    /// The labels of all models of one kind, in alphabetical order.
    pub fn labels<M: Model>(&self) -> impl Iterator<Item = &str> {
        self.files.keys().filter_map(|name| name.strip_suffix(M::EXTENSION)?.strip_suffix('.'))
    }

    pub fn contains<M: Model>(&self, label: &str) -> bool {
        self.files.contains_key(&file_name::<M>(label))
    }

    /// A model that serves many language pairs. It is opened once, and lives as long as the store.
    pub fn shared<M: Model>(&self, label: &str) -> Option<Arc<M>> {
        let file = self.files.get(&file_name::<M>(label))?;
        let opened = file.opened.get_or_init(|| Arc::new(self.open_file::<M>(label, file)));
        Some(Arc::clone(opened).downcast().expect("a file's name tells its kind of model"))
    }

    /// A model for the caller to own. The store keeps no second copy of it in memory.
    pub fn open<M: Model>(&self, label: &str) -> Option<M> {
        let file = self.files.get(&file_name::<M>(label))?;
        Some(self.open_file(label, file))
    }

    fn insert(&mut self, name: String, location: Location) {
        self.files.insert(name, StoredFile { location, opened: OnceLock::new() });
    }

    fn copy_privately(&mut self, bytes: &[u8]) -> io::Result<Location> {
        let copies = match self.private_copies.get_mut().unwrap_or_else(PoisonError::into_inner) {
            Some(copies) => copies,
            absent => absent.insert(tempfile::tempfile()?),
        };
        let offset = copies.seek(SeekFrom::End(0))?;
        copies.write_all(bytes)?;
        Ok(Location::PrivateCopy { offset, length: bytes.len() })
    }

    /// These very bytes have been opened before, so only a failing disk can stop them now. Going on
    /// with another model would change the results in silence.
    fn open_file<M: Model>(&self, label: &str, file: &StoredFile) -> M {
        let model = self.bytes_at(&file.location).and_then(M::from_bytes);
        model.unwrap_or_else(|error| panic!("cannot open the stored {}: {error:#}", file_name::<M>(label)))
    }

    fn bytes_at(&self, location: &Location) -> Result<Section<u8>> {
        match *location {
            Location::Binary(bytes) => Ok(Cow::Borrowed(bytes)),
            Location::Memory(ref bytes) => Ok(Cow::Owned(bytes.clone())),
            Location::PrivateCopy { offset, length } => {
                let mut copies = self.private_copies.lock().unwrap_or_else(PoisonError::into_inner);
                let copies = copies.as_mut().context("there is no private copy")?;
                let mut bytes = vec![0; length];
                copies.seek(SeekFrom::Start(offset))?;
                copies.read_exact(&mut bytes)?;
                Ok(Cow::Owned(bytes))
            }
        }
    }
}

fn file_name<M: Model>(label: &str) -> String {
    format!("{label}.{}", M::EXTENSION)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A model that is nothing but its file.
    struct Toy(Vec<u8>);

    impl Model for Toy {
        const EXTENSION: &'static str = "toy";

        fn from_bytes(bytes: Section<u8>) -> Result<Self> {
            anyhow::ensure!(bytes.ends_with(b"."), "it is cut short");
            Ok(Toy(bytes.into_owned()))
        }
    }

    fn add_toy(store: &mut Store, folder: &Path, label: &str) -> PathBuf {
        let path = folder.join(file_name::<Toy>(label));
        std::fs::write(&path, format!("BTXD {label}.")).unwrap();
        store.add(label, CheckedFile::<Toy>::open(&path).unwrap());
        path
    }

    #[test]
    fn every_file_in_the_models_folder_is_built_in() {
        let folder =
            std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../bitextd-models/models")).unwrap();
        let mut names: Vec<String> =
            folder.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.retain(|name| name != "README.md" && !name.starts_with('.'));
        names.sort();
        assert_eq!(names, Vec::from_iter(Store::builtin().files.keys().cloned()));
    }

    #[test]
    fn a_model_is_in_memory_only_once_it_is_asked_for_and_is_then_shared() {
        let folder = tempfile::tempdir().unwrap();
        let mut store = Store::default();
        add_toy(&mut store, folder.path(), "de");
        let file = &store.files["de.toy"];
        assert!(matches!(file.location, Location::PrivateCopy { .. }) && file.opened.get().is_none());
        assert!(Arc::ptr_eq(&store.shared::<Toy>("de").unwrap(), &store.shared("de").unwrap()));
        assert!(store.shared::<Toy>("fr").is_none());
    }

    #[test]
    fn overwriting_or_deleting_a_file_changes_no_model() {
        let folder = tempfile::tempdir().unwrap();
        let mut store = Store::default();
        std::fs::write(add_toy(&mut store, folder.path(), "de"), "BTXD another.").unwrap();
        std::fs::remove_file(add_toy(&mut store, folder.path(), "fr")).unwrap();
        assert_eq!(store.open::<Toy>("fr").unwrap().0, b"BTXD fr.");
        assert_eq!(store.shared::<Toy>("de").unwrap().0, b"BTXD de.");
    }

    #[test]
    fn a_damaged_file_is_refused_by_name() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("de.toy");
        std::fs::write(&path, "BTXD d").unwrap();
        let error = CheckedFile::<Toy>::open(&path).err().unwrap();
        assert!(format!("{error:#}").ends_with("de.toy: it is cut short"));
    }
}
