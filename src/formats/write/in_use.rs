//! The files that a command reads, which none of its outputs may replace.
//!
//! Those that the settings name are the same for the whole process. They are registered once, so that no
//! command has to remember them.

use std::fs::{self, File, Metadata};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use bitextd_core::models::lexicon::Lexicon;
use bitextd_core::models::store::Model;
use bitextd_core::models::syntax::Parser;
use bitextd_core::models::vectors::Vectors;
use bitextd_core::models::word_languages::WordLanguages;
use bitextd_core::models::word_order::WordOrder;
use bitextd_core::score::filter::classifier::Classifier;
use bitextd_core::score::machine::MachineModel;

use crate::formats::text::is_stdin;
use crate::settings::Settings;

/// Every kind of model that `models.folder` can hold.
const MODEL_EXTENSIONS: [&str; 7] = [
    Lexicon::EXTENSION,
    Classifier::EXTENSION,
    Parser::EXTENSION,
    Vectors::EXTENSION,
    WordOrder::EXTENSION,
    WordLanguages::EXTENSION,
    MachineModel::EXTENSION,
];

static PROTECTED_FILES: OnceLock<Vec<FileInUse>> = OnceLock::new();

pub struct FileInUse {
    pub path: PathBuf,
    /// What the file is to the command, in words that follow "it is also".
    pub role: &'static str,
}

impl FileInUse {
    /// The files that bear on how pairs are judged. A new setting that names a file belongs here.
    pub fn named_by(settings: &Settings) -> Vec<FileInUse> {
        // A folder that cannot be read is reported by whoever opens the models.
        let folder_entries = settings.models.folder.iter().flat_map(fs::read_dir).flatten().flatten();
        let mut models: Vec<PathBuf> = folder_entries.map(|entry| entry.path()).collect();
        models.retain(|path| MODEL_EXTENSIONS.iter().any(|kind| path.extension() == Some(kind.as_ref())));
        models.sort();
        let paths_by_role = [
            (&settings.filter.test_sets, "a test set of filter.test_sets"),
            (&settings.filter.blocked_words, "a list of filter.blocked_words"),
            (&settings.filter.blocked_sites, "a list of filter.blocked_sites"),
            (&settings.domain.texts, "a text of domain.texts"),
            (&models, "a model in use, in models.folder"),
        ];
        let mut files = Vec::new();
        for (paths, role) in paths_by_role {
            files.extend(paths.iter().map(|path| FileInUse { path: path.clone(), role }));
        }
        files
    }
}

/// Keeps every output of this process off these files. Only the first call has an effect.
pub fn protect(files: Vec<FileInUse>) {
    PROTECTED_FILES.get_or_init(|| files);
}

/// What the file at `path` is to the command, if it is protected or is one of `inputs`, under any name.
pub fn role_of_path(path: &Path, inputs: &[PathBuf]) -> Option<&'static str> {
    role_of_file(&fs::metadata(path).ok()?, inputs)
}

pub(super) fn role_of_file(file: &Metadata, inputs: &[PathBuf]) -> Option<&'static str> {
    let stdin = || File::from(io::stdin().as_fd().try_clone_to_owned()?).metadata();
    let is_same_file = |path: &Path| {
        let other = if is_stdin(path) { stdin() } else { fs::metadata(path) };
        other.is_ok_and(|other| other.dev() == file.dev() && other.ino() == file.ino())
    };
    let mut protected = PROTECTED_FILES.get().into_iter().flatten();
    let role = protected.find(|in_use| is_same_file(&in_use.path)).map(|in_use| in_use.role);
    role.or_else(|| inputs.iter().any(|input| is_same_file(input)).then_some("the input"))
}
