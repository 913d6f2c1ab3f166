//! Which of the kept pairs go into a training set.

use std::path::PathBuf;

use bitextd_core::language::LangPair;

use super::pool::Entry;
pub use crate::formats::write::training_set::Direction;

#[derive(clap::Args, serde::Serialize, Clone, Debug, Default)]
pub struct Selection {
    /// Only these languages, source first, such as en-zh; may be repeated [default: all, English last]
    #[arg(long = "lang-pair", value_name = "SRC-TGT", value_delimiter = ',', requires = "to")]
    pub lang_pairs: Vec<Direction>,
    /// Only pairs with at least this score
    #[arg(long, value_name = "SCORE", value_parser = score, requires = "to")]
    pub min_score: Option<f32>,
    /// Only the N pairs with the best scores, of each language pair
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), requires = "to")]
    pub top: Option<u64>,
    /// Only as many of the best pairs as have N words, counted on the English side if there is one
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), requires = "to")]
    pub top_words: Option<u64>,
    /// With --top or --top-words: the best pairs are those most like this source-language text
    #[arg(long, value_name = "TEXT", requires = "to")]
    #[serde(serialize_with = "as_named")]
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

    pub(super) fn admits(&self, score: f32) -> bool {
        self.min_score.is_none_or(|least| score >= least)
    }

    pub(super) fn is_limited(&self) -> bool {
        self.top.or(self.top_words).is_some()
    }

    /// Keeps the best of one language pair's entries: by similarity, then score, then weight, then
    /// the earlier.
    pub(super) fn keep_best(&self, entries: &mut Vec<Entry>) {
        if !self.is_limited() {
            return;
        }
        entries.sort_unstable_by(|a, b| {
            let by_merit = b.similarity.total_cmp(&a.similarity).then(b.score.total_cmp(&a.score));
            by_merit.then(b.weight.total_cmp(&a.weight)).then(a.order().cmp(&b.order()))
        });
        let mut words = 0;
        let fitting = entries.iter().zip(1..).take_while(|(entry, pairs)| {
            words += u64::from(entry.words);
            self.top.is_none_or(|most| *pairs <= most) && self.top_words.is_none_or(|most| words <= most)
        });
        entries.truncate(fitting.count());
    }
}

fn as_named<S: serde::Serializer>(path: &Option<PathBuf>, serializer: S) -> Result<S::Ok, S::Error> {
    serde::Serialize::serialize(&path.as_deref().map(crate::formats::text::name_of), serializer)
}

fn score(text: &str) -> Result<f32, &'static str> {
    text.parse().ok().filter(|score| (0.0..=1.0).contains(score)).ok_or("expected a number from 0 to 1")
}
