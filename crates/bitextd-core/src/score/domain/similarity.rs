//! A sentence's similarity to a domain: how much likelier its words are there than in a background
//! text. This is the cross-entropy difference of Moore and Lewis (2010), on single words.

use hashbrown::HashMap;

use crate::language::{Lang, LangPair};
use crate::models::lexicon::{Lexicon, Side, WordModels};
use crate::models::vectors::Vectors;
use crate::text::{Kind, WordKey, Words};

/// The background's part in the domain's model. A word that the sample lacks has this ratio.
const BACKGROUND_SHARE: f32 = 0.3;

/// Taken from each count of the sample, where a word seen once may be chance.
const DISCOUNT: f32 = 0.5;

/// A sentence is scored as if it had this many more words that the sample lacks, so that a few lucky
/// words do not put a short one first.
const DOUBTFUL_WORDS: f32 = 2.0;

/// For each word of the sample, the log of its ratio.
pub struct Similarity(HashMap<WordKey, f32>);

/// Numbers and addresses say nothing of a field.
fn keys<'a>(words: &'a Words) -> impl Iterator<Item = (usize, WordKey)> + 'a {
    let tokens = words.tokens().iter().enumerate();
    tokens
        .filter(|(_, token)| !matches!(token.kind, Kind::Number | Kind::Url))
        .map(|(n, token)| (n, token.key))
}

impl Similarity {
    /// `background` gives a word's relative frequency outside the domain.
    fn new(sample: &[Words], background: impl Fn(WordKey) -> f32) -> Self {
        let mut counts = HashMap::<WordKey, u32>::new();
        sample.iter().flat_map(keys).for_each(|(_, key)| *counts.entry(key).or_default() += 1);
        let total = counts.values().sum::<u32>() as f32;
        let gain = |(key, count): (WordKey, u32)| {
            let ratio = (count as f32 - DISCOUNT) / total / background(key);
            (key, ((1.0 - BACKGROUND_SHARE) * ratio + BACKGROUND_SHARE).ln())
        };
        Similarity(counts.into_iter().map(gain).collect())
    }

    /// For a stream, which has no corpus to compare with: the background is the built-in models'.
    pub fn against_general_text(sample: &[Words], lang: Lang) -> Self {
        let (first, side) = if lang == Lang::EN { (Lang::ZH, Side::Second) } else { (lang, Side::First) };
        let langs = LangPair::new(first, Lang::EN);
        let word_models = WordModels::new(langs, Lexicon::builtin(langs), Some(Vectors::builtin()));
        let mut frequencies = HashMap::new();
        for words in sample {
            let sentence = word_models.look_up(words, side);
            frequencies.extend(keys(words).map(|(n, key)| (key, sentence.words[n].frequency)));
        }
        Similarity::new(sample, |key| frequencies[&key])
    }

    /// From 0 to 1. At 0.5 the words are as likely in the domain as in the background.
    pub fn of(&self, words: &Words) -> f32 {
        let lacking = BACKGROUND_SHARE.ln();
        let gains = keys(words).map(|(_, key)| self.0.get(&key).copied().unwrap_or(lacking));
        let start = (DOUBTFUL_WORDS * lacking, DOUBTFUL_WORDS);
        let (sum, count) = gains.fold(start, |(sum, count), gain| (sum + gain, count + 1.0));
        1.0 / (1.0 + (-sum / count).exp())
    }
}

/// A corpus that pairs are to be retrieved from, which is the best background for its own pairs.
pub struct Background<'a> {
    sample: &'a [Words<'a>],
    /// Of the sample's words alone.
    counts: HashMap<WordKey, u64>,
    total: u64,
}

impl<'a> Background<'a> {
    pub fn new(sample: &'a [Words<'a>]) -> Self {
        Background {
            sample,
            counts: sample.iter().flat_map(keys).map(|(_, key)| (key, 0)).collect(),
            total: 0,
        }
    }

    pub fn add(&mut self, sentence: &Words) {
        for (_, key) in keys(sentence) {
            self.total += 1;
            self.counts.entry(key).and_modify(|count| *count += 1);
        }
    }

    pub fn similarity(&self) -> Similarity {
        Similarity::new(self.sample, |key| (self.counts[&key] + 1) as f32 / (self.total + 1) as f32)
    }
}
