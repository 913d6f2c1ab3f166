//! A sentence's similarity to a domain: how much likelier its words are there than in a background
//! text. This is the cross-entropy difference of Moore and Lewis (2010), on single words.

use hashbrown::HashMap;

use crate::language::{Lang, LangPair};
use crate::logistic::sigmoid;
use crate::models::lexicon::{Side, WordModels};
use crate::text::{TokenKind, WordKey, Words};

/// The background's part in the domain's model. A word that the sample lacks has this ratio.
const BACKGROUND_SHARE: f32 = 0.3;

/// This is taken from each count of the sample, where a word seen once may be chance.
const DISCOUNT: f32 = 0.5;

/// A sentence is scored as if it had this many more words that the sample lacks, so that a few lucky
/// words do not put a short one first.
const DOUBTFUL_WORDS: f32 = 2.0;

/// The built-in models know how common English words are only as the second side of some pair.
const PARTNER_OF_ENGLISH: Lang = Lang::ZH;

/// How much likelier each word of a domain's sample is in the domain than in the background.
pub struct DomainModel {
    log_ratios: HashMap<WordKey, f32>,
}

/// The index and the key of each token but numbers and addresses, which say nothing of a field.
fn counted_keys<'a>(words: &'a Words) -> impl Iterator<Item = (usize, WordKey)> + 'a {
    let tokens = words.tokens().iter().enumerate();
    tokens
        .filter(|(_, token)| !matches!(token.kind, TokenKind::Number | TokenKind::Url))
        .map(|(index, token)| (index, token.key))
}

impl DomainModel {
    /// `background` gives a word's relative frequency outside the domain.
    fn new(sample: &[Words], background: impl Fn(WordKey) -> f32) -> Self {
        let mut counts = HashMap::<WordKey, u32>::new();
        for (_, key) in sample.iter().flat_map(counted_keys) {
            *counts.entry(key).or_default() += 1;
        }
        let total = counts.values().sum::<u32>() as f32;
        let mut log_ratios = HashMap::with_capacity(counts.len());
        for (key, count) in counts {
            let ratio = (count as f32 - DISCOUNT) / total / background(key);
            log_ratios.insert(key, ((1.0 - BACKGROUND_SHARE) * ratio + BACKGROUND_SHARE).ln());
        }
        DomainModel { log_ratios }
    }

    /// A stream has no corpus to compare with, so this takes the background from the built-in models.
    pub fn against_general_text(sample: &[Words], lang: Lang) -> Self {
        let side = if lang.is_english() { Side::Second } else { Side::First };
        let langs = LangPair::new(if lang.is_english() { PARTNER_OF_ENGLISH } else { lang }, Lang::EN);
        let word_models = WordModels::builtin(langs);
        let mut frequencies = HashMap::new();
        for words in sample {
            let sentence = word_models.look_up(words, side);
            frequencies
                .extend(counted_keys(words).map(|(index, key)| (key, sentence.words[index].frequency)));
        }
        DomainModel::new(sample, |key| frequencies[&key])
    }

    /// A sentence's similarity, from 0 to 1. At 0.5 its words are as likely in the domain as in the background.
    pub fn similarity_of(&self, words: &Words) -> f32 {
        let log_ratio_if_lacking = BACKGROUND_SHARE.ln();
        let mut sum = DOUBTFUL_WORDS * log_ratio_if_lacking;
        let mut count = DOUBTFUL_WORDS;
        for (_, key) in counted_keys(words) {
            sum += self.log_ratios.get(&key).copied().unwrap_or(log_ratio_if_lacking);
            count += 1.0;
        }
        sigmoid(sum / count)
    }
}

/// A corpus that pairs are to be retrieved from, which is the best background for its own pairs.
pub struct Background<'a> {
    sample: &'a [Words<'a>],
    /// How often the corpus has each word of the sample. Its other words only add to the total.
    counts: HashMap<WordKey, u64>,
    total: u64,
}

impl<'a> Background<'a> {
    pub fn new(sample: &'a [Words<'a>]) -> Self {
        Background {
            sample,
            counts: sample.iter().flat_map(counted_keys).map(|(_, key)| (key, 0)).collect(),
            total: 0,
        }
    }

    pub fn add(&mut self, sentence: &Words) {
        for (_, key) in counted_keys(sentence) {
            self.total += 1;
            self.counts.entry(key).and_modify(|count| *count += 1);
        }
    }

    /// The model of the domain against the sentences that have been added.
    pub fn domain_model(&self) -> DomainModel {
        DomainModel::new(self.sample, |key| (self.counts[&key] + 1) as f32 / (self.total + 1) as f32)
    }
}
