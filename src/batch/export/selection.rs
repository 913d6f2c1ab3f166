//! Which of the kept pairs go into a training set.

use std::cmp::Ordering;
use std::path::PathBuf;

use bitextd_core::language::{LangPair, LangTag};
use bitextd_core::record::{Flag, Pair};
use bitextd_core::score::filter::screening;
use bitextd_core::text::sentence_key;
use hashbrown::HashMap;
use serde::{Serialize, Serializer};

use super::pooled_pair::PooledPair;
use super::thresholds::Thresholds;
use crate::batch::spill::SpillFile;
use crate::formats::text::name_of;
use crate::formats::write::training_set::SetLabel;

/// The manifest records this under the names of its fields.
#[derive(Serialize, Clone, Debug, Default)]
pub struct Selection {
    /// If this is empty, every language pair is taken, with English as its target.
    pub lang_pairs: Vec<SetLabel>,
    #[serde(flatten)]
    pub thresholds: Thresholds,
    /// The flags whose pairs are left out.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub without: Vec<Flag>,
    pub min_quality: Option<f32>,
    pub rank_by: RankBy,
    /// The most translations to take of one source sentence.
    pub best_per_source: Option<u32>,
    /// The most pairs to take of each language pair.
    pub top: Option<u64>,
    /// The most words to take of each language pair, counted on the English side if there is one.
    pub top_words: Option<u64>,
    /// A text in the source language. Given one, the best pairs are those that are most like it.
    #[serde(serialize_with = "serialize_path_as_shown")]
    pub domain: Option<PathBuf>,
}

/// The measure by which one pair is better than another.
#[derive(Serialize, Clone, Copy, Debug, Default)]
#[serde(rename_all = "snake_case")]
pub enum RankBy {
    #[default]
    Score,
    Quality,
}

/// Where a pair goes.
#[derive(Clone, Copy)]
pub(super) struct Placement {
    pub label: SetLabel,
    /// Whether the record's source is the set's target.
    pub is_reversed: bool,
    /// Whether the label asks for a script or a region of which the pair says nothing.
    pub is_assumed: bool,
}

impl Placement {
    /// Puts a record's source and target in the order of the language pair. For two variants of one language
    /// that is the order of the label.
    pub fn in_pooled_order<T>(self, [src, tgt]: [T; 2]) -> [T; 2] {
        self.label.direction().order(if self.is_reversed { [tgt, src] } else { [src, tgt] })
    }
}

impl Selection {
    /// The set that takes a pair whose source and target have these tags, if any does.
    pub(super) fn placement(&self, [src, tgt]: [LangTag; 2]) -> Option<Placement> {
        let ways_round = [([src, tgt], false), ([tgt, src], true)];
        if self.lang_pairs.is_empty() {
            let label = default_label(src, tgt);
            let is_reversed =
                if src.lang == tgt.lang { label.src != src } else { label.src.lang != src.lang };
            return Some(Placement { label, is_reversed, is_assumed: false });
        }
        [false, true].into_iter().find_map(|is_assumed| {
            let takes = |wanted: LangTag, tag: LangTag| {
                wanted.covers(tag) || (is_assumed && tag == wanted.lang.into())
            };
            self.lang_pairs.iter().find_map(|&label| {
                let (_, is_reversed) = ways_round
                    .into_iter()
                    .find(|([src, tgt], _)| takes(label.src, *src) && takes(label.tgt, *tgt))?;
                Some(Placement { label, is_reversed, is_assumed })
            })
        })
    }

    /// Results of an earlier release have no flags, so the text is looked at too.
    pub(super) fn has_unwanted_flag(&self, pair: &Pair) -> bool {
        let is_unwanted = |flag: &Flag| self.without.contains(flag);
        !self.without.is_empty()
            && (pair.flags.iter().any(is_unwanted) || screening::flags_of_pair(pair).iter().any(is_unwanted))
    }

    pub(super) fn is_limited(&self) -> bool {
        self.top.is_some() || self.top_words.is_some()
    }

    /// Keeps the best pairs of one language pair: by similarity to any domain, and then by rank.
    pub(super) fn keep_best(
        &self,
        pairs: &mut Vec<PooledPair>,
        label: SetLabel,
        texts: &SpillFile,
    ) -> anyhow::Result<()> {
        if let Some(min_quality) = self.min_quality {
            pairs.retain(|pair| pair.quality >= min_quality);
        }
        if let Some(most) = self.best_per_source {
            pairs.sort_unstable_by(|a, b| self.better_first(a, b));
            keep_first_of_each_source(pairs, most, label, texts)?;
        }
        if self.is_limited() {
            self.keep_top(pairs);
        }
        Ok(())
    }

    /// A tie goes to the higher weight, and then to the earlier pair.
    fn better_first(&self, a: &PooledPair, b: &PooledPair) -> Ordering {
        let by_rank = match self.rank_by {
            RankBy::Score => b.score.total_cmp(&a.score),
            RankBy::Quality => b.quality.total_cmp(&a.quality),
        };
        by_rank.then(b.weight.total_cmp(&a.weight)).then(a.arrival_order().cmp(&b.arrival_order()))
    }

    fn keep_top(&self, pairs: &mut Vec<PooledPair>) {
        pairs.sort_unstable_by(|a, b| {
            b.domain_similarity.total_cmp(&a.domain_similarity).then_with(|| self.better_first(a, b))
        });
        let max_pairs = self.top.unwrap_or(u64::MAX);
        let max_words = self.top_words.unwrap_or(u64::MAX);
        let mut taken = 0;
        let mut words = 0;
        for pair in pairs.iter() {
            words += u64::from(pair.words);
            if taken == max_pairs || words > max_words {
                break;
            }
            taken += 1;
        }
        pairs.truncate(taken as usize);
    }
}

/// Sources that differ only in case, punctuation and spacing are one.
fn keep_first_of_each_source(
    pairs: &mut Vec<PooledPair>,
    most: u32,
    label: SetLabel,
    texts: &SpillFile,
) -> anyhow::Result<()> {
    let mut counts = HashMap::<u64, u32>::new();
    let mut buffer = Vec::new();
    PooledPair::try_retain(pairs, |pair| {
        let [source, _] = label.direction().order(pair.read_text(texts, &mut buffer)?.sides);
        let Some(key) = sentence_key(source) else { return Ok(true) };
        let count = counts.entry(key).or_default();
        *count += 1;
        Ok(*count <= most)
    })
}

/// All variants of a language go into one set, unless they are what tells the two sides apart.
fn default_label(src: LangTag, tgt: LangTag) -> SetLabel {
    if src.lang == tgt.lang {
        return SetLabel { src: src.min(tgt), tgt: src.max(tgt) };
    }
    let langs = LangPair::new(src.lang, tgt.lang);
    SetLabel { src: langs.first.into(), tgt: langs.second.into() }
}

fn serialize_path_as_shown<S: Serializer>(path: &Option<PathBuf>, serializer: S) -> Result<S::Ok, S::Error> {
    path.as_deref().map(name_of).serialize(serializer)
}
