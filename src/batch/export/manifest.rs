//! `manifest.json`: what a set holds, and what it was made from. It has no time in it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek};
use std::path::{Path, PathBuf};

use anyhow::Context;
use bitextd_core::language::LangTag;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::counts::ExportCounts;
use super::selection::Selection;
use crate::formats::text::name_of;
use crate::formats::write::training_set::TrainingSetFormat;
use crate::settings::Settings;

pub const FILE_NAME: &str = "manifest.json";

/// Fields may be added. This rises only if one changes its meaning.
pub const VERSION: u32 = 1;

#[derive(Serialize)]
pub struct Manifest<'a> {
    pub version: u32,
    /// The release that wrote the set.
    pub bitextd: &'a str,
    pub format: TrainingSetFormat,
    pub links: bool,
    pub source: ExportSource,
    pub selection: &'a Selection,
    pub counts: &'a ExportCounts,
    pub models: BTreeSet<&'a str>,
    pub settings: serde_json::Value,
    pub parts: Vec<LangPairFiles>,
}

/// Where the pairs of a set were read from.
#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
pub enum ExportSource {
    /// For each topic, the offset at which each partition was cut off.
    Offsets(BTreeMap<String, Vec<i64>>),
    Files(Vec<String>),
}

impl ExportSource {
    pub fn files(paths: &[PathBuf]) -> Self {
        ExportSource::Files(paths.iter().map(|path| name_of(path)).collect())
    }
}

/// The part of a set that holds one language pair.
#[derive(Serialize, Deserialize)]
pub struct LangPairFiles {
    pub src_lang: LangTag,
    pub tgt_lang: LangTag,
    pub pairs: u64,
    pub words: u64,
    pub files: Vec<FileChecksum>,
}

#[derive(Serialize, Deserialize)]
pub struct FileChecksum {
    pub name: String,
    bytes: u64,
    sha256: String,
}

impl FileChecksum {
    pub fn of(mut file: &File, name: &str) -> io::Result<Self> {
        file.rewind()?;
        let mut file = BufReader::with_capacity(256 << 10, file);
        let mut hash = Sha256::new();
        let mut bytes = 0;
        while let chunk @ [_, ..] = file.fill_buf()? {
            let length = chunk.len();
            hash.update(chunk);
            file.consume(length);
            bytes += length as u64;
        }
        let sha256 = hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect();
        Ok(FileChecksum { name: name.into(), bytes, sha256 })
    }
}

/// The sections that bear on which pairs are kept, and on their weights. None of them holds a secret.
pub fn relevant_settings(settings: &Settings) -> anyhow::Result<serde_json::Value> {
    // Going through text keeps an `f32` as short as it was written.
    let mut sections: serde_json::Map<_, _> = serde_json::from_str(&serde_json::to_string(settings)?)?;
    sections.retain(|name, _| !matches!(name.as_str(), "daemon" | "http" | "log" | "output" | "topics"));
    Ok(sections.into())
}

/// The files of the export in `folder`, without its manifest. Gives `None` if there is no manifest.
pub fn listed_files(folder: &Path) -> anyhow::Result<Option<Vec<String>>> {
    #[derive(Deserialize)]
    struct EarlierManifest {
        /// Requiring this field tells our manifest from that of another program.
        #[serde(rename = "bitextd")]
        _release: String,
        parts: Vec<LangPairFiles>,
    }

    let path = folder.join(FILE_NAME);
    let file = match File::open(&path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        file => file.with_context(|| format!("cannot read {}", path.display()))?,
    };
    let earlier: EarlierManifest = serde_json::from_reader(BufReader::new(file)).with_context(|| {
        format!("{} is not the manifest of an export; write to another folder", path.display())
    })?;
    let names = earlier.parts.into_iter().flat_map(|part| part.files).map(|file| file.name);
    // They will be deleted, so none may lead out of the folder.
    Ok(Some(names.filter(|name| name.starts_with("train.") && !name.contains('/')).collect()))
}
