//! Turns a page's words into terms that are the same in every language, by way of English.

use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use hashbrown::HashMap;

use crate::language::{Lang, LangPair};
use crate::models::lexicon::{Side, WordFacts, WordModels};
use crate::models::vectors::{DIMENSIONS, Vector};
use crate::text::{TokenKind, WordKey, Words};

const MAX_TERMS: usize = 512;
const TRANSLATIONS_PER_WORD: usize = 3;
const LEAST_TRANSLATION_PROBABILITY: f32 = 0.1;
/// A word that the lexicon knows may still have been left as it is in English. It counts so much as itself.
const KNOWN_WORD_AS_ITSELF: f32 = 0.5;
/// A landmark tells as much as a word with this share of running text.
const LANDMARK_FREQUENCY: f32 = 1e-5;

/// The built-in models of a language with English, which are opened when it is first met.
fn word_models(lang: Lang) -> Arc<WordModels> {
    static OPENED: LazyLock<Mutex<HashMap<Lang, Arc<WordModels>>>> = LazyLock::new(Mutex::default);
    let mut opened = OPENED.lock().unwrap_or_else(PoisonError::into_inner);
    opened.entry(lang).or_insert_with(|| Arc::new(WordModels::builtin(LangPair::new(lang, Lang::EN)))).clone()
}

/// One spelling, with what is known of it and how often the page has it.
struct CountedWord {
    count: f32,
    facts: WordFacts,
    vector: Vector,
    /// The word as English would have it, if it were left untranslated.
    as_english: WordFacts,
}

#[derive(Default)]
struct CountedTerm {
    count: f32,
    /// How rare the commonest word is that stands for it.
    rarity: f32,
}

pub struct TermCounter {
    models: Arc<WordModels>,
    /// These are in the order of the text, so that sums over them come out the same in every run.
    words: Vec<CountedWord>,
    terms: HashMap<u32, CountedTerm>,
}

impl TermCounter {
    /// Each spelling is looked up once, however often the text has it.
    pub fn of_text(text: &str, lang: Lang) -> Self {
        let tokens = Words::new(text, lang);
        let mut indices: HashMap<WordKey, usize> = HashMap::with_capacity(tokens.len() / 2);
        let mut spans = Vec::new();
        let mut counts = Vec::new();
        for token in tokens.tokens().iter().filter(|token| token.kind != TokenKind::Mark) {
            let index = *indices.entry(token.key).or_insert_with(|| {
                spans.push(token.span());
                counts.push(0.0);
                counts.len() - 1
            });
            counts[index] += 1.0;
        }
        let spellings = Words::from_spans(text, spans);
        let models = word_models(lang);
        let own = models.look_up(&spellings, Side::First);
        let english = (!lang.is_english()).then(|| word_models(Lang::EN).look_up(&spellings, Side::First));
        let english = english.as_ref().unwrap_or(&own);
        let counted = |(index, count): (usize, f32)| CountedWord {
            count,
            facts: own.words[index],
            vector: own.vectors[index],
            as_english: english.words[index],
        };
        let terms = HashMap::with_capacity(2 * counts.len());
        TermCounter { models, words: counts.into_iter().enumerate().map(counted).collect(), terms }
    }

    pub fn has_lexicon(&self) -> bool {
        self.models.lexicon.is_some()
    }

    pub fn add_landmark(&mut self, hash: u64) {
        count_term(&mut self.terms, hash, 1.0, LANDMARK_FREQUENCY);
    }

    /// The direction of the weighted sum of the words' vectors.
    pub fn meaning(&self) -> Vec<i8> {
        let mut sum = [0.0; DIMENSIONS];
        for word in self.words.iter().filter(|word| word.facts.has_own_vector) {
            word.vector.add_to(&mut sum, word.count.sqrt() * word.facts.weight());
        }
        let length = sum.iter().map(|value| value * value).sum::<f32>().sqrt().max(f32::MIN_POSITIVE);
        sum.iter().map(|value| (127.0 * value / length).round() as i8).collect()
    }

    /// The weightiest terms, sorted by their hashes, and their weights.
    pub fn into_terms(mut self) -> (Vec<u32>, Vec<u8>) {
        for word in self.words.iter().filter(|word| word.facts.is_content()) {
            count_word(&mut self.terms, word, &self.models);
        }
        let mut terms: Vec<(u32, f32)> =
            self.terms.iter().map(|(hash, term)| (*hash, term.weight())).collect();
        if terms.len() > MAX_TERMS {
            terms.select_nth_unstable_by(MAX_TERMS, |a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
            terms.truncate(MAX_TERMS);
        }
        terms.sort_unstable_by_key(|(hash, _)| *hash);
        let greatest = terms.iter().map(|(_, weight)| *weight).fold(f32::MIN_POSITIVE, f32::max);
        terms.into_iter().map(|(hash, weight)| (hash, (255.0 * weight / greatest).ceil() as u8)).unzip()
    }
}

impl CountedTerm {
    /// A count under 1 is that of an unsure translation.
    fn weight(&self) -> f32 {
        self.rarity * if self.count < 1.0 { self.count } else { 1.0 + self.count.ln() }
    }
}

fn count_word(terms: &mut HashMap<u32, CountedTerm>, word: &CountedWord, models: &WordModels) {
    let CountedWord { count, facts, as_english, .. } = word;
    if facts.kind == TokenKind::Number {
        return count_term(terms, facts.identity.0, *count, facts.frequency);
    }
    let mut is_translated = false;
    if let Some(lexicon) = &models.lexicon {
        for sense in facts.senses() {
            for entry in lexicon.translations(sense.stem).iter().take(TRANSLATIONS_PER_WORD) {
                if entry.forward() >= LEAST_TRANSLATION_PROBABILITY {
                    let stem = lexicon.stem_key(Side::Second, entry.stem());
                    count_term(terms, stem.0, count * sense.weight * entry.forward(), facts.frequency);
                    is_translated = true;
                }
            }
        }
    }
    let may_be_english = facts.kind != TokenKind::Han && (!is_translated || as_english.has_own_vector);
    if may_be_english && as_english.is_content() {
        let share = if is_translated { KNOWN_WORD_AS_ITSELF } else { 1.0 };
        count_term(terms, as_english.stem.0, count * share, as_english.frequency.max(facts.frequency));
    }
}

fn count_term(terms: &mut HashMap<u32, CountedTerm>, hash: u64, count: f32, frequency: f32) {
    let rarity = (0.01 / frequency.clamp(LANDMARK_FREQUENCY, 0.005)).ln();
    let term = terms.entry(hash as u32).or_insert(CountedTerm { count: 0.0, rarity });
    term.count += count;
    term.rarity = term.rarity.min(rarity);
}
