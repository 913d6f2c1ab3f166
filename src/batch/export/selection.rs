//! Which of the kept pairs go into a training set.

use std::path::PathBuf;

use bitextd_core::language::LangPair;
use serde::{Serialize, Serializer};

use super::pooled_pair::PooledPair;
use crate::formats::text::name_of;
use crate::formats::write::training_set::Direction;

/// The manifest records this under the names of its fields.
#[derive(Serialize, Clone, Debug, Default)]
pub struct Selection {
    /// If this is empty, every language pair is taken, with English as its target.
    pub lang_pairs: Vec<Direction>,
    pub min_score: Option<f32>,
    /// The most pairs to take of each language pair.
    pub top: Option<u64>,
    /// The most words to take of each language pair, counted on the English side if there is one.
    pub top_words: Option<u64>,
    /// A text in the source language. Given one, the best pairs are those that are most like it.
    #[serde(serialize_with = "serialize_path_as_shown")]
    pub domain: Option<PathBuf>,
}

impl Selection {
    /// How pairs of these languages are written, if at all.
    pub(super) fn direction(&self, langs: LangPair) -> Option<Direction> {
        if self.lang_pairs.is_empty() {
            return Some(Direction { src: langs.first, tgt: langs.second });
        }
        self.lang_pairs.iter().copied().find(|direction| direction.langs() == langs)
    }

    pub(super) fn admits_score(&self, score: f32) -> bool {
        self.min_score.is_none_or(|min_score| score >= min_score)
    }

    pub(super) fn is_limited(&self) -> bool {
        self.top.is_some() || self.top_words.is_some()
    }

    /// Keeps the best pairs of one language pair: by similarity, then score, then weight, then the
    /// earlier.
    pub(super) fn keep_best(&self, pairs: &mut Vec<PooledPair>) {
        if !self.is_limited() {
            return;
        }
        pairs.sort_unstable_by(|a, b| {
            b.domain_similarity
                .total_cmp(&a.domain_similarity)
                .then(b.score.total_cmp(&a.score))
                .then(b.weight.total_cmp(&a.weight))
                .then(a.arrival_order().cmp(&b.arrival_order()))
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

fn serialize_path_as_shown<S: Serializer>(path: &Option<PathBuf>, serializer: S) -> Result<S::Ok, S::Error> {
    path.as_deref().map(name_of).serialize(serializer)
}
