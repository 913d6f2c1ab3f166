//! Variants of a corpus: a file, and a way to train on it.

use std::path::PathBuf;
use std::rc::Rc;
use std::str::FromStr;

use anyhow::{Result, ensure};
use clap::ValueEnum;
use hashbrown::{HashMap, HashSet};
use xxhash_rust::xxh3::xxh3_128;

use super::linker::Linker;
use super::pairs::Pairs;
use super::sets::Set;
use crate::dedupe::{TestSets, sentence_key};
use crate::files::{WrongCall, name_of};
use crate::record::{Pair, Verdict};
use crate::settings::Settings;
use crate::translate::corpus::Linked;
use crate::translate::vocabulary::Vocabulary;

/// Longer pairs are left out, as in most systems: they are slow to link, and badly linked.
const MOST_TOKENS: usize = 150;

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
        ensure!(has_domain || !adapts, WrongCall("an adapted variant needs --domain".into()));
        ensure!(
            adapts || !has_domain,
            WrongCall("no variant uses --domain; add one such as FILE:adapted".into())
        );
        Ok(variants)
    }

    /// Whether it trains on a pair with this weight. A dropped pair has none.
    pub fn takes(&self, weight: Option<f32>) -> bool {
        weight.is_some() || self.training == Training::All
    }
}

/// The pairs of one file, with their weights.
#[derive(Default)]
pub struct Loaded {
    pub pairs: Vec<(Rc<Linked>, Option<f32>)>,
    /// Those that share a sentence with the tuning or the test set, and are left out.
    pub leaks: Vec<Option<f32>>,
}

pub struct Loader {
    linker: Linker,
    held_out: HashSet<u64>,
    test_sets: TestSets,
    /// Variants share most of their pairs, and each is linked once.
    linked: HashMap<u128, Option<Rc<Linked>>>,
}

impl Loader {
    pub fn new(linker: Linker, sets: [&Set; 2], settings: &Settings) -> Result<Self> {
        let (held_out, test_sets) =
            (sets.into_iter().flat_map(Set::keys).collect(), TestSets::load(&settings.filter.test_sets)?);
        Ok(Loader { linker, held_out, test_sets, linked: HashMap::new() })
    }

    pub fn load(
        &mut self,
        mut pairs: Pairs,
        variants: &[Variant],
        vocabulary: &mut Vocabulary,
    ) -> Result<Loaded> {
        let (mut loaded, with_dropped) =
            (Loaded::default(), variants.iter().any(|variant| variant.takes(None)));
        let weight = |pair: &Pair| pair.weight.filter(|_| pair.verdict == Verdict::Keep);
        while let batch @ [_, ..] = &pairs.batch(with_dropped)?[..] {
            let (mut usable, mut new) = (Vec::new(), HashMap::new());
            for pair in batch {
                let sides = [&pair.src, &pair.tgt];
                if sides.iter().filter_map(|side| sentence_key(side)).any(|key| self.held_out.contains(&key))
                {
                    loaded.leaks.push(weight(pair));
                } else if !sides.iter().any(|side| self.test_sets.contains(side)) {
                    let key = xxh3_128(&postcard::to_stdvec(&(
                        sides,
                        &pair.src_tokens,
                        &pair.tgt_tokens,
                        &pair.links,
                    ))?);
                    if !self.linked.contains_key(&key) {
                        new.entry(key).or_insert((usable.len(), pair));
                    }
                    usable.push((key, weight(pair)));
                }
            }
            // Words are numbered in the order of the file, so that every run breaks ties alike.
            let mut new = Vec::from_iter(new);
            new.sort_unstable_by_key(|(_, (place, _))| *place);
            let linked = self.linker.link(
                &Vec::from_iter(new.iter().map(|(_, (_, pair))| *pair)),
                MOST_TOKENS,
                vocabulary,
            );
            self.linked.extend(new.iter().zip(linked).map(|((key, _), linked)| (*key, linked.map(Rc::new))));
            loaded.pairs.extend(
                usable.into_iter().filter_map(|(key, weight)| Some((self.linked[&key].clone()?, weight))),
            );
        }
        Ok(loaded)
    }
}
