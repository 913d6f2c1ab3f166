//! Variants of a corpus: a file, and a way to train on it.

use std::path::PathBuf;
use std::str::FromStr;

use anyhow::{Result, ensure};
use clap::ValueEnum;
use hashbrown::HashSet;

use crate::formats::text::name_of;
use crate::usage_error::UsageError;

/// Each builds on the one before.
#[derive(ValueEnum, serde::Serialize, Clone, Copy, Debug, PartialEq, PartialOrd)]
#[serde(rename_all = "lowercase")]
pub enum Training {
    All,
    Kept,
    Weighted,
    Adapted,
}

/// `FILE`, or `FILE:HOW,HOW`.
#[derive(Clone, Debug)]
pub struct Source {
    pub path: PathBuf,
    pub trainings: Vec<Training>,
}

impl FromStr for Source {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let exists = |path: &str| path == "-" || std::path::Path::new(path).exists();
        let Some((path, list)) = text.rsplit_once(':').filter(|_| !exists(text)) else {
            return Ok(Source { path: text.into(), trainings: Vec::new() });
        };
        let trainings = list.split(',').map(|name| Training::from_str(name, true)).collect::<Result<_, _>>();
        let advice = |_| {
            format!("there is no such file, and {list:?} is not a list of all, kept, weighted and adapted")
        };
        Ok(Source { path: path.into(), trainings: trainings.map_err(advice)? })
    }
}

pub struct Variant {
    /// Also that of its folder.
    pub name: String,
    pub file: String,
    pub training: Training,
}

impl Variant {
    /// Those of each source.
    pub fn all(sources: &[Source], has_domain: bool) -> Result<Vec<Vec<Variant>>> {
        let usual = [if has_domain { Training::Adapted } else { Training::Weighted }];
        let mut names = HashSet::new();
        let mut variant = |source: &Source, training: Training| {
            let file = source.path.file_name().map_or("corpus".into(), |name| name_of(name.as_ref()));
            let stem = file.split(".json").next().unwrap_or_default();
            let base = format!("{stem}-{training:?}").to_lowercase();
            let numbered = (2..).map(|n| format!("{base}-{n}"));
            let name = [base.clone()].into_iter().chain(numbered).find(|name| names.insert(name.clone()));
            Variant { name: name.unwrap_or(base), file: name_of(&source.path), training }
        };
        let of_source = |source: &Source| -> Vec<_> {
            let trainings = if source.trainings.is_empty() { &usual[..] } else { &source.trainings };
            trainings.iter().map(|training| variant(source, *training)).collect()
        };
        let variants: Vec<_> = sources.iter().map(of_source).collect();
        let adapts = variants.iter().flatten().any(|variant| variant.training == Training::Adapted);
        ensure!(has_domain || !adapts, UsageError("an adapted variant needs --domain".into()));
        ensure!(
            adapts || !has_domain,
            UsageError("no variant uses --domain; add one such as FILE:adapted".into())
        );
        Ok(variants)
    }
}
