//! Which of the kept pairs go into a training set.

use std::path::PathBuf;

use bitextd_core::language::LangPair;
use serde::{Serialize, Serializer};

use super::pooled_pair::PooledPair;
use crate::formats::text::name_of;
use crate::formats::write::training_set::Direction;

#[derive(clap::Args, Serialize, Clone, Debug, Default)]
pub struct Selection {
    /// Only these languages, source first, such as en-zh; may be repeated [default: all, English last]
    #[arg(long = "lang-pair", value_name = "SRC-TGT", value_delimiter = ',', requires = "to")]
    pub lang_pairs: Vec<Direction>,
    /// Only pairs with at least this score
    #[arg(long, value_name = "SCORE", value_parser = parse_score, requires = "to")]
    pub min_score: Option<f32>,
    /// Only the N pairs with the best scores, of each language pair
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), requires = "to")]
    pub top: Option<u64>,
    /// Only as many of the best pairs as have N words, counted on the English side if there is one
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), requires = "to")]
    pub top_words: Option<u64>,
    /// With --top or --top-words: the best pairs are those most like this source-language text
    #[arg(long, value_name = "TEXT", requires = "to")]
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

fn parse_score(text: &str) -> Result<f32, &'static str> {
    text.parse().ok().filter(|score| (0.0..=1.0).contains(score)).ok_or("expected a number from 0 to 1")
}
