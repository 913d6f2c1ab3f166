//! `manifest.json`: what a set holds, and what it was made from. It has no time in it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use anyhow::Context;
use bitextd_core::language::Lang;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Format;
use super::pool::Counts;
use super::select::Selection;
use crate::settings::Settings;

pub const NAME: &str = "manifest.json";

/// Fields may be added. This rises only if one changes its meaning.
pub const VERSION: u32 = 1;

#[derive(Serialize)]
pub struct Manifest<'a> {
    pub version: u32,
    pub bitextd: &'a str,
    pub format: Format,
    pub links: bool,
    pub source: Source,
    pub selection: &'a Selection,
    pub counts: &'a Counts,
    pub models: BTreeSet<&'a str>,
    pub settings: serde_json::Value,
    pub parts: Vec<Part>,
}

#[derive(Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Source {
    /// For each topic, the offset at which each partition was cut off.
    Offsets(BTreeMap<String, Vec<i64>>),
    Files(Vec<String>),
}

impl Source {
    pub fn files(paths: &[std::path::PathBuf]) -> Self {
        Source::Files(paths.iter().map(|path| crate::formats::text::name_of(path)).collect())
    }
}

#[derive(Serialize, Deserialize)]
pub struct Part {
    pub src_lang: Lang,
    pub tgt_lang: Lang,
    pub pairs: u64,
    pub words: u64,
    pub files: Vec<Checksum>,
}

#[derive(Serialize, Deserialize)]
pub struct Checksum {
    pub name: String,
    bytes: u64,
    sha256: String,
}

impl Checksum {
    pub fn of(path: &Path, name: &str) -> io::Result<Self> {
        let (mut file, mut hash, mut bytes) =
            (BufReader::with_capacity(256 << 10, File::open(path)?), Sha256::new(), 0);
        while let chunk @ [_, ..] = file.fill_buf()? {
            let length = chunk.len();
            hash.update(chunk);
            file.consume(length);
            bytes += length as u64;
        }
        let sha256 = hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect();
        Ok(Checksum { name: name.into(), bytes, sha256 })
    }
}

/// The sections that bear on which pairs are kept, and on their weights. None of them holds a secret.
pub fn settings(settings: &Settings) -> anyhow::Result<serde_json::Value> {
    // Going through text keeps an `f32` as short as it was written.
    let mut sections: serde_json::Map<_, _> = serde_json::from_str(&serde_json::to_string(settings)?)?;
    sections.retain(|name, _| !matches!(name.as_str(), "daemon" | "http" | "log" | "output" | "topics"));
    Ok(sections.into())
}

/// The files of the export in `folder`, without its manifest. `None` if it has none.
pub fn listed(folder: &Path) -> anyhow::Result<Option<Vec<String>>> {
    #[derive(Deserialize)]
    struct Earlier {
        #[serde(rename = "bitextd")]
        _release: String,
        parts: Vec<Part>,
    }

    let path = folder.join(NAME);
    let file = match File::open(&path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        file => file.with_context(|| format!("cannot read {}", path.display()))?,
    };
    let earlier: Earlier = serde_json::from_reader(BufReader::new(file)).with_context(|| {
        format!("{} is not the manifest of an export; write to another folder", path.display())
    })?;
    let names = earlier.parts.into_iter().flat_map(|part| part.files).map(|file| file.name);
    // They will be deleted, so none may lead out of the folder.
    Ok(Some(names.filter(|name| name.starts_with("train.") && !name.contains('/')).collect()))
}
