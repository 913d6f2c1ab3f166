//! Tests the estimate against its definition, and the ARPA format against models written by hand.

use std::collections::{BTreeMap, BTreeSet};
use std::f32::consts::LN_10;

use super::*;
use crate::vocabulary::{END, START, UNKNOWN, Vocabulary, WordId};

const ORDER: usize = 3;
const VOCABULARY_SIZE: u32 = 150;

fn random_sentences(seed: u64, count: usize) -> Vec<Vec<WordId>> {
    let mut random = fastrand::Rng::with_seed(seed);
    let sentence =
        |_| (0..random.usize(..8)).map(|_| 2 + (VOCABULARY_SIZE as f32).powf(random.f32()) as u32).collect();
    (0..count).map(sentence).collect()
}

fn estimated(text: &[Vec<WordId>]) -> NgramList {
    estimate(text.iter().map(Vec::as_slice), ORDER)
}

/// Chen and Goodman's definition, word for word.
struct ByDefinition {
    counts: BTreeMap<Vec<WordId>, f64>,
}

impl ByDefinition {
    fn new(text: &[Vec<WordId>]) -> Self {
        let padded: Vec<_> = text.iter().map(|sentence| [&[START], &sentence[..], &[END]].concat()).collect();
        let all = || padded.iter().flat_map(|sentence| (1..=ORDER).flat_map(|n| sentence.windows(n)));
        let mut counts = BTreeMap::new();
        for ngram in all().filter(|ngram| ngram.len() == ORDER || ngram.len() > 1 && ngram[0] == START) {
            *counts.entry(ngram.to_vec()).or_default() += 1.0;
        }
        for ngram in all().filter(|ngram| ngram.len() > 1).collect::<BTreeSet<_>>() {
            *counts.entry(ngram[1..].to_vec()).or_default() += 1.0;
        }
        ByDefinition { counts }
    }

    fn probability(&self, context: &[WordId], word: WordId) -> f64 {
        let of_same_order = || self.counts.iter().filter(|(ngram, _)| ngram.len() == context.len() + 1);
        let lower = match context {
            [] => 1.0 / (of_same_order().count() + 1) as f64,
            [_, rest @ ..] => self.probability(rest, word),
        };
        let n = [0.0, 1.0, 2.0, 3.0, 4.0]
            .map(|k| of_same_order().filter(|(_, count)| **count == k).count() as f64);
        let y = n[1] / (n[1] + 2.0 * n[2]);
        let discounts =
            [0.0, 1.0 - 2.0 * y * n[2] / n[1], 2.0 - 3.0 * y * n[3] / n[2], 3.0 - 4.0 * y * n[4] / n[3]];
        let discount = |count: f64| discounts[count.min(3.0) as usize];
        let followers =
            || of_same_order().filter(|(ngram, _)| ngram.starts_with(context)).map(|(_, count)| *count);
        let own = self.counts.get(&[context, &[word]].concat()).copied().unwrap_or(0.0);
        match followers().sum::<f64>() {
            0.0 => lower,
            total => (own - discount(own) + followers().map(discount).sum::<f64>() * lower) / total,
        }
    }
}

#[test]
fn probabilities_are_those_of_the_definition() {
    let text = random_sentences(1, 300);
    let model = LanguageModel::from(estimated(&text));
    let slow = ByDefinition::new(&text);
    for sentence in random_sentences(2, 15).iter().chain(&text[..15]) {
        let padded = [&[START], &sentence[..], &[END]].concat();
        let mut state = model.start_state();
        for n in 1..padded.len() {
            let expected = slow.probability(&padded[n.saturating_sub(ORDER - 1)..n], padded[n]).ln();
            let found = model.score(&mut state, &padded[n..=n]);
            assert!((f64::from(found) - expected).abs() < 1e-4, "{padded:?} at {n}: {found}, not {expected}");
        }
    }
}

#[test]
fn probabilities_sum_to_one_even_for_a_text_too_small_for_its_own_discounts() {
    for text in [random_sentences(3, 300), random_sentences(4, 2)] {
        let model = LanguageModel::from(estimated(&text));
        let words: BTreeSet<_> = text.iter().flatten().copied().chain([UNKNOWN, END]).collect();
        let mut state = model.start_state();
        for word in text.iter().flatten().take(30) {
            let sum: f32 = words.iter().map(|next| model.score(&mut state.clone(), &[*next]).exp()).sum();
            assert!((sum - 1.0).abs() < 1e-4, "{sum}");
            model.score(&mut state, &[*word]);
        }
    }
}

#[test]
fn a_model_that_was_written_and_read_gives_the_same_scores() {
    let mut vocabulary = Vocabulary::default();
    for number in 0..VOCABULARY_SIZE {
        vocabulary.add(&format!("w{number}"));
    }
    let ngrams = estimated(&random_sentences(5, 200));
    let mut file = Vec::new();
    arpa::write(&mut file, &ngrams, &vocabulary).unwrap();
    let models = [ngrams, arpa::read(&file[..], "lm", &mut vocabulary).unwrap()].map(LanguageModel::from);
    for sentence in random_sentences(6, 100) {
        let [one, other] = models.each_ref().map(|model| model.score(&mut model.start_state(), &sentence));
        assert!((one - other).abs() < 1e-4);
    }
}

const PRUNED_MODEL: &str = "A comment\n\\data\\\nngram 1=4\nngram 2=1\nngram 3=1\n\n\\1-grams:\n-99\t<s>\t-0.5\n\
    -1 a -0.25\n-2\tb\t-0.125\n-3\t<unk>\n\n\\2-grams:\n-0.3\t<s> a\t-0.7\n\n\\3-grams:\n-0.1\t<s> a b\n\n\\end\\\n";

#[test]
fn a_pruned_model_backs_off_as_the_format_says() {
    let mut vocabulary = Vocabulary::default();
    let model = LanguageModel::from(arpa::read(PRUNED_MODEL.as_bytes(), "lm", &mut vocabulary).unwrap());
    for (text, expected) in
        [("a b a", -0.3 - 0.1 - 0.125 - 1.0), ("a a", -0.3 - 0.7 - 0.25 - 1.0), ("new b", -0.5 - 3.0 - 2.0)]
    {
        let found = model.score(&mut model.start_state(), &vocabulary.add_all(text)) / LN_10;
        assert!((found - expected).abs() < 1e-5, "{text}: {found}");
    }
}

#[test]
fn a_damaged_model_is_an_error_that_names_the_place() {
    for (from, to, wanted) in [
        ("\\data\\", "", "lm is not a language model"),
        ("\\end\\", "", "lm is cut short"),
        ("-1 a", "NaN a", "lm:9: expected a log-probability"),
        ("<s> a b", "b a b", "lm:17: the n-gram's context"),
        ("1=4", "1=5", "its header says 7"),
    ] {
        let read = arpa::read(PRUNED_MODEL.replace(from, to).as_bytes(), "lm", &mut Vocabulary::default());
        let message = format!("{:#}", read.err().unwrap());
        assert!(message.contains(wanted), "{message}");
    }
}
