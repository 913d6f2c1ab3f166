//! `manifest.json`: what a set holds, and what it was made from. It has no time in it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek};
use std::path::{Path, PathBuf};

use anyhow::Context;
use bitextd_core::language::LangTag;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use sha2::{Digest, Sha256};
use strum::VariantArray;

use super::arrangement::Arrangement;
use super::counts::ExportCounts;
use super::judges::JudgedPairs;
use super::selection::Selection;
use super::solved_weights::WeightsUsed;
use crate::formats::text::name_of;
use crate::formats::write::training_set::{Split, TrainingSetFormat, dataset_card};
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
    pub weight_column: bool,
    pub source: ExportSource,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub weights: Option<WeightsUsed>,
    pub selection: &'a Selection,
    pub arrangement: &'a Arrangement,
    pub counts: &'a ExportCounts,
    /// How many of the exported pairs have a provisional score.
    pub provisional: u64,
    pub models: BTreeSet<&'a str>,
    pub judged_by: &'a [JudgedPairs<'a>],
    pub settings: Value,
    pub parts: Vec<LangPairFiles>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub card: Option<FileChecksum>,
}

impl Manifest<'_> {
    /// The files of the set, with the manifest's own name last.
    pub fn file_names(&self) -> impl Iterator<Item = &str> {
        let files = self.parts.iter().flat_map(|part| &part.files).chain(&self.card);
        files.map(|file| file.name.as_str()).chain([FILE_NAME])
    }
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

/// The part of a set that holds one language pair, or one split of it.
#[derive(Serialize, Deserialize)]
pub struct LangPairFiles {
    pub src_lang: LangTag,
    pub tgt_lang: LangTag,
    #[serde(default)]
    pub split: Split,
    pub pairs: u64,
    pub words: u64,
    pub files: Vec<FileChecksum>,
}

#[derive(Serialize, Deserialize, PartialEq)]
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
/// What the records say beats the command's own `settings`, and is null where they disagree.
pub fn relevant_settings(settings: &Settings, judged_by: &[JudgedPairs]) -> anyhow::Result<Value> {
    // Going through text keeps an `f32` as short as it was written.
    let mut sections: serde_json::Map<_, _> = serde_json::from_str(&serde_json::to_string(settings)?)?;
    sections.retain(|name, _| !matches!(name.as_str(), "daemon" | "http" | "log" | "output" | "topics"));
    let mut sections = Value::Object(sections);
    for (key, value) in judged_by.iter().take(1).flat_map(|judged| judged.settings) {
        if let Some(setting) = sections.pointer_mut(&format!("/{}", key.replace('.', "/"))) {
            let is_shared = judged_by.iter().all(|judged| judged.settings.get(key) == Some(value));
            *setting = if is_shared { value.clone() } else { Value::Null };
        }
    }
    Ok(sections)
}

/// The files of the export in `folder`, with its manifest first. There are none if there is no manifest.
pub fn listed_files(folder: &Path) -> anyhow::Result<Vec<String>> {
    #[derive(Deserialize)]
    struct EarlierManifest {
        /// Requiring this field tells our manifest from that of another program.
        #[serde(rename = "bitextd")]
        _release: String,
        parts: Vec<LangPairFiles>,
        card: Option<FileChecksum>,
    }

    let path = folder.join(FILE_NAME);
    let file = match File::open(&path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        file => file.with_context(|| format!("cannot read {}", path.display()))?,
    };
    let earlier: EarlierManifest = serde_json::from_reader(BufReader::new(file)).with_context(|| {
        format!("{} is not the manifest of an export; write to another folder", path.display())
    })?;
    let mut names = vec![FILE_NAME.to_owned()];
    // They will be deleted, so none may lead out of the folder.
    let is_of_a_split = |name: &String| {
        Split::VARIANTS.iter().any(|split| name.starts_with(&format!("{split}."))) && !name.contains('/')
    };
    let files = earlier.parts.into_iter().flat_map(|part| part.files);
    names.extend(files.map(|file| file.name).filter(is_of_a_split));
    // A card is there to be added to. One that has been is the user's, and no export's to delete.
    if let Some(card) = earlier.card {
        let present = File::open(folder.join(dataset_card::FILE_NAME));
        if present
            .and_then(|file| FileChecksum::of(&file, dataset_card::FILE_NAME))
            .is_ok_and(|now| now == card)
        {
            names.push(card.name);
        }
    }
    Ok(names)
}
