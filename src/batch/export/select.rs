//! Which of the kept pairs go into a training set.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use bitextd_core::language::{Lang, LangPair};
use bitextd_core::spelled_as_text;

use super::pool::Entry;

#[derive(clap::Args, serde::Serialize, Clone, Debug, Default)]
pub struct Selection {
    /// Only these languages, source first, such as en-zh; may be repeated [default: all, English last]
    #[arg(long = "lang-pair", value_name = "SRC-TGT", value_delimiter = ',', requires = "to")]
    lang_pairs: Vec<Direction>,
    /// Only pairs with at least this score
    #[arg(long, value_name = "SCORE", value_parser = score, requires = "to")]
    min_score: Option<f32>,
    /// Only the N pairs with the best scores, of each language pair
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), requires = "to")]
    top: Option<u64>,
    /// Only as many of the best pairs as have N words, counted on the English side if there is one
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), requires = "to")]
    top_words: Option<u64>,
    /// With --top or --top-words: the best pairs are those most like this source-language text
    #[arg(long, value_name = "TEXT", requires = "to")]
    #[serde(serialize_with = "as_named")]
    pub(super) domain: Option<PathBuf>,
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

/// A language pair with a source and a target.
#[derive(Clone, Copy, PartialEq)]
pub struct Direction {
    pub src: Lang,
    pub tgt: Lang,
}

impl Direction {
    pub fn langs(self) -> LangPair {
        LangPair::new(self.src, self.tgt)
    }

    pub fn reversed(self) -> Direction {
        Direction { src: self.tgt, tgt: self.src }
    }

    /// Turns two things from the order of the language pair into source and target, and back.
    pub fn order<T>(self, [first, second]: [T; 2]) -> [T; 2] {
        self.langs().order(self.src, first, second).into()
    }
}

impl FromStr for Direction {
    type Err = String;

    fn from_str(label: &str) -> Result<Self, String> {
        let langs: LangPair = label.parse()?;
        let src = label.parse::<Lang>().map_err(|error| error.to_string())?;
        let (src, tgt) = langs.order(src, langs.first, langs.second);
        Ok(Direction { src, tgt })
    }
}

impl fmt::Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.src, self.tgt)
    }
}

spelled_as_text!(Direction);

fn as_named<S: serde::Serializer>(path: &Option<PathBuf>, serializer: S) -> Result<S::Ok, S::Error> {
    serde::Serialize::serialize(&path.as_deref().map(crate::formats::text::name_of), serializer)
}

fn score(text: &str) -> Result<f32, &'static str> {
    text.parse().ok().filter(|score| (0.0..=1.0).contains(score)).ok_or("expected a number from 0 to 1")
}
