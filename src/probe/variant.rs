//! Variants of a corpus: a file, and a way to train on it.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use bitextd_core::record::Verdict;
use hashbrown::HashSet;

use crate::formats::text::name_of;
use crate::usage_error::UsageError;

/// Each way to train builds on the one before.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, serde::Serialize, strum::Display, strum::EnumString)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase", ascii_case_insensitive)]
pub enum TrainingMode {
    /// Dropped pairs are trained on too.
    All,
    /// Only kept pairs are trained on.
    Kept,
    /// The kept pairs count by their weights.
    Weighted,
    /// The weighted pairs are fitted to a domain.
    Adapted,
}

impl TrainingMode {
    pub fn selection(self) -> PairSelection {
        if self == TrainingMode::All { PairSelection::KeptAndDropped } else { PairSelection::Kept }
    }
}

/// Which pairs of a `clean` result are trained on.
#[derive(Clone, Copy, PartialEq)]
pub enum PairSelection {
    Kept,
    KeptAndDropped,
}

impl PairSelection {
    pub fn takes(self, verdict: Verdict) -> bool {
        self == PairSelection::KeptAndDropped || verdict == Verdict::Keep
    }
}

/// A `clean` result, and the ways to train on it.
#[derive(Clone, Debug)]
pub struct CorpusFile {
    pub path: PathBuf,
    /// An empty list means weighted, or adapted if there is a domain.
    pub trainings: Vec<TrainingMode>,
}

pub struct Variant {
    /// No two variants have the same name, since it also names their folders.
    pub name: String,
    /// How messages call the corpus.
    pub file_name: String,
    pub training: TrainingMode,
}

impl Variant {
    /// Lists the variants of each corpus.
    pub fn of_corpora(corpora: &[CorpusFile], has_domain: bool) -> Result<Vec<Vec<Variant>>> {
        let default_trainings = [if has_domain { TrainingMode::Adapted } else { TrainingMode::Weighted }];
        let mut taken_names = HashSet::new();
        let mut variants_by_corpus = Vec::new();
        for corpus in corpora {
            let trainings =
                if corpus.trainings.is_empty() { &default_trainings[..] } else { &corpus.trainings };
            let variants = trainings.iter().map(|training| Variant::new(corpus, *training, &mut taken_names));
            variants_by_corpus.push(variants.collect::<Vec<_>>());
        }
        let any_adapts =
            variants_by_corpus.iter().flatten().any(|variant| variant.training == TrainingMode::Adapted);
        ensure!(has_domain || !any_adapts, UsageError("an adapted variant needs --domain".into()));
        ensure!(
            any_adapts || !has_domain,
            UsageError("no variant uses --domain; add one such as FILE:adapted".into())
        );
        Ok(variants_by_corpus)
    }

    /// The name is like `scored-kept`, or `scored-kept-2` if that is taken.
    fn new(corpus: &CorpusFile, training: TrainingMode, taken_names: &mut HashSet<String>) -> Self {
        let last_component = corpus.path.file_name().map_or("corpus".into(), |name| name_of(name.as_ref()));
        let stem = last_component.split(".json").next().unwrap_or_default();
        let plain_name = format!("{stem}-{training}").to_lowercase();
        let mut name = plain_name.clone();
        let mut number = 1;
        while !taken_names.insert(name.clone()) {
            number += 1;
            name = format!("{plain_name}-{number}");
        }
        Variant { name, file_name: name_of(&corpus.path), training }
    }
}
