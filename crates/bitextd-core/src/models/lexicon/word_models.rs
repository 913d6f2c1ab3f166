//! Looks a sentence's words up, once, in the lexicon and the word vectors.

use std::cell::RefCell;
use std::sync::Arc;

use any_ascii::any_ascii;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::model::{Distances, Lexicon, Side, usual_distances};
use super::senses::StemmedWord;
use super::sentence::{LookedUpSentence, WordFacts};
use super::spelling::{self, LetterPairs};
use crate::language::{Lang, LangPair};
use crate::models::analyser::Found;
use crate::models::store::Store;
use crate::models::vectors::{DIMENSIONS, LanguageVectors, ListedVector, Vector, Vectors};
use crate::models::word_cache::WordCache;
use crate::text::{TokenKind, WordKey, Words};

/// The frequency of a word that the vectors do not list.
const MIN_FREQUENCY: f32 = 1e-6;

/// The models that know the words of one language pair: its lexicon and the word vectors.
pub struct WordModels {
    pub langs: LangPair,
    pub lexicon: Option<Lexicon>,
    vectors: Option<Arc<Vectors>>,
    /// For each side, the table of its own language, which is asked before the shared one.
    language_vectors: [Option<Arc<LanguageVectors>>; 2],
    /// Whether the two scripts differ, so that words can be alike only in sound.
    compares_sounds: bool,
    /// For each side, what sets its words apart in the cache from those of other languages and vectors.
    salts: [u64; 2],
    checksum: u64,
}

/// Learning makes one lexicon after another. A word then keeps its place in the cache and its vector, and only
/// its facts are worked out again.
struct CachedWord {
    /// That of the models which gave the facts.
    checksum: u64,
    facts: WordFacts,
    vector: Vector,
    /// The word's frequency, if a table of vectors has the word or its stem.
    listed_frequency: Option<f32>,
}

thread_local! {
    /// A word's tag stands for its spelling, its kind, its side and the vectors.
    static CACHE: RefCell<WordCache<CachedWord>> = RefCell::new(WordCache::new());
}

impl WordModels {
    pub fn new(langs: LangPair, lexicon: Option<Lexicon>, vectors: Option<Arc<Vectors>>) -> Self {
        let lexicon_checksum = lexicon.as_ref().map(|model| model.checksum);
        let vectors_checksum = vectors.as_ref().map(|model| model.checksum);
        let salt_of = |side| WordKey::of(&format!("{langs} {side:?} {vectors_checksum:?}")).0;
        // The names of models are made from this, so its recipe stays as it is.
        let checksum = WordKey::of(&format!("{langs} First {:?}", (lexicon_checksum, vectors_checksum))).0;
        WordModels {
            langs,
            lexicon,
            vectors,
            language_vectors: [None, None],
            compares_sounds: false,
            salts: [Side::First, Side::Second].map(salt_of),
            checksum,
        }
    }

    /// All the built-in models of a language pair.
    pub fn builtin(langs: LangPair) -> Self {
        let tables =
            [langs.first, langs.second].map(|lang| LanguageVectors::find_in(&[Store::builtin()], lang));
        WordModels::new(langs, Lexicon::builtin(langs), Some(Vectors::builtin()))
            .with_language_vectors(tables)
    }

    /// Adds each side's own table, and has names compared by their sound if the scripts differ.
    pub fn with_language_vectors(mut self, tables: [Option<Arc<LanguageVectors>>; 2]) -> Self {
        let langs = [self.langs.first, self.langs.second];
        // Chinese is compared by the pinyin in its lexicon.
        let has_chinese = langs.iter().any(|lang| lang.uses_han() && !lang.profile().uses_kana);
        let scripts = langs[0].profile().script.zip(langs[1].profile().script);
        let compares_sounds = !has_chinese && scripts.is_some_and(|(first, second)| first != second);
        for table in tables.iter().flatten() {
            let with_table = |hash| xxh3_64_with_seed(&table.checksum.to_le_bytes(), hash);
            self.salts = self.salts.map(with_table);
            self.checksum = with_table(self.checksum);
        }
        self.salts = self.salts.map(|salt| xxh3_64_with_seed(&[compares_sounds.into()], salt));
        WordModels { language_vectors: tables, compares_sounds, ..self }
    }

    /// The same vectors, with another lexicon.
    pub fn with_lexicon(&self, lexicon: Lexicon) -> Self {
        WordModels::new(self.langs, Some(lexicon), self.vectors.clone())
            .with_language_vectors(self.language_vectors.clone())
    }

    pub fn compares_sounds(&self) -> bool {
        self.compares_sounds
    }

    /// Returns a checksum of the lexicon and the vectors together.
    pub fn checksum(&self) -> u64 {
        self.checksum
    }

    pub fn lang(&self, side: Side) -> Lang {
        if side == Side::First { self.langs.first } else { self.langs.second }
    }

    /// Returns the second side's usual width for a first side of width 1, where it is known.
    pub fn length_ratio(&self) -> Option<f32> {
        self.lexicon.as_ref().map(|lexicon| lexicon.length_ratio)
    }

    pub fn distances(&self) -> &Distances {
        self.lexicon.as_ref().map_or(usual_distances(), |lexicon| &lexicon.distances)
    }

    pub fn look_up(&self, words: &Words, side: Side) -> LookedUpSentence {
        self.look_up_all(&[words], side).remove(0)
    }

    /// Gives what [`WordModels::look_up`] would for each sentence, in less time.
    pub fn look_up_all(&self, sentences: &[&Words], side: Side) -> Vec<LookedUpSentence> {
        let mut tagged = Vec::with_capacity(sentences.iter().map(|words| words.len()).sum());
        let mut looked_up = Vec::with_capacity(sentences.len());
        for (sentence, words) in sentences.iter().enumerate() {
            let tokens = words.tokens().iter().enumerate();
            let salt = self.salts[side as usize];
            tagged.extend(
                tokens.map(|(n, token)| ((sentence, n), token.key.0 ^ salt.rotate_left(token.kind as u32))),
            );
            looked_up.push(LookedUpSentence {
                words: Vec::with_capacity(words.len()),
                vectors: Vec::with_capacity(words.len()),
            });
        }
        let look_up_uncached = |&(sentence, n): &(usize, usize)| {
            let words = sentences[sentence];
            self.look_up_uncached(words.folded(n), words.tokens()[n].kind, side)
        };
        let capitalises_nouns = self.lang(side).profile().capitalises_nouns;
        let add_word = |&(sentence, n): &(usize, usize), cached: &mut CachedWord| {
            let words = sentences[sentence];
            if cached.checksum != self.checksum {
                cached.checksum = self.checksum;
                cached.facts =
                    self.facts(words.folded(n), words.tokens()[n].kind, side, cached.listed_frequency);
            }
            let word = &cached.facts;
            let has_capital = words.tokens()[n].kind == TokenKind::Word && words.has_capital(n);
            // A capital says little at the start of a sentence, or where every noun has one.
            let is_common = if n > 0 && !capitalises_nouns {
                word.frequency > 1e-3
            } else {
                word.frequency > 1e-4 || word.familiarity > 0.75
            };
            let may_be_name = word.name_like || (has_capital && !is_common);
            looked_up[sentence].words.push(WordFacts { name_like: may_be_name, ..*word });
            looked_up[sentence].vectors.push(cached.vector);
        };
        CACHE.with_borrow_mut(|cache| cache.look_up(&tagged, look_up_uncached, add_word));
        looked_up
    }

    fn look_up_uncached(&self, folded: &str, kind: TokenKind, side: Side) -> CachedWord {
        let is_word = matches!(kind, TokenKind::Word | TokenKind::Han);
        let (vector, listed_frequency) =
            if is_word { self.vector(folded, side) } else { (Vector::NONE, None) };
        let facts = self.facts(folded, kind, side, listed_frequency);
        CachedWord { checksum: self.checksum, facts, vector, listed_frequency }
    }

    fn facts(&self, folded: &str, kind: TokenKind, side: Side, listed_frequency: Option<f32>) -> WordFacts {
        let lang = self.lang(side);
        let stem = WordKey::of(&spelling::stem(folded, lang));
        let senses = self
            .lexicon
            .as_ref()
            .map(|lexicon| lexicon.senses(&StemmedWord { folded, stem, kind, side, lang }));
        // Digits and marks are the same things in every script.
        let in_ascii = (kind == TokenKind::Number && !folded.is_ascii()).then(|| any_ascii(folded));
        let folded = spelling::plain_mark(in_ascii.as_deref().unwrap_or(folded));
        let key = WordKey::of(folded);
        let (senses, lexicon_frequency) = senses.unwrap_or_default();
        let usual_frequency = match kind {
            TokenKind::Mark if matches!(folded, "," | ".") => 4e-2,
            TokenKind::Mark => 4e-3,
            TokenKind::Number if folded.len() == 1 => 1e-3,
            TokenKind::Number => 1e-4,
            _ => listed_frequency.unwrap_or(MIN_FREQUENCY),
        };
        // The lexicon's text is narrow, so its counts are believed for the commonest words alone, and not
        // against those of a language's own table.
        let is_counted = listed_frequency.is_some() && self.language_vectors[side as usize].is_some();
        let believed_frequency = lexicon_frequency.filter(|_| !is_counted).unwrap_or(0.0);
        let frequency = usual_frequency
            .max(believed_frequency.powi(2).min(1e-4) * 100.0)
            .max(if believed_frequency > 0.01 { believed_frequency } else { 0.0 });
        let familiarity = match lexicon_frequency {
            Some(lexicon_frequency) => 0.5 + 0.5 * lexicon_frequency / (lexicon_frequency + 1e-5),
            None => 0.25 * senses[0].weight,
        };
        let lexicon = self.lexicon.as_ref().filter(|_| side == Side::First && senses[0].weight > 0.0);
        let likeliest_entry = lexicon.and_then(|lexicon| lexicon.translations(senses[0].stem).first());
        let digits = spelling::significant_digits(folded);
        let as_number = digits.clone().or_else(|| spelling::significant_digits_of_han(folded));
        WordFacts {
            identity: as_number.as_deref().map_or(key, WordKey::of),
            stem,
            kind: if digits.is_some() { TokenKind::Number } else { kind },
            senses,
            shape: self.shape(folded, kind),
            frequency,
            familiarity,
            likeliest_translation: likeliest_entry.map_or(0.0, |entry| entry.forward()),
            has_own_vector: listed_frequency.is_some(),
            name_like: kind == TokenKind::Word && listed_frequency.is_none() && lexicon_frequency.is_none(),
        }
    }

    /// Returns a word's vector, and its frequency if a table has the word or its stem.
    fn vector(&self, folded: &str, side: Side) -> (Vector, Option<f32>) {
        let own_table = self.language_vectors[side as usize].as_deref();
        let in_shared_table = || self.vectors.as_deref()?.get(WordKey::of(folded));
        let listed = match own_table.and_then(|table| table.get(folded)) {
            Some(Found::Stem(ListedVector { vector, frequency })) => Some((vector, frequency)),
            Some(Found::Beginning(beginning)) => {
                in_shared_table().or(Some((beginning.vector, MIN_FREQUENCY)))
            }
            None => in_shared_table(),
        };
        if let Some((vector, frequency)) = listed {
            return (vector, Some(frequency));
        }
        let from_own_parts = own_table.map(|table| table.vector_from_parts(folded)).filter(Vector::exists);
        let from_shared_parts = || Some(vector_from_parts(folded, self.vectors.as_deref()?));
        (from_own_parts.or_else(from_shared_parts).unwrap_or(Vector::NONE), None)
    }

    fn shape(&self, folded: &str, kind: TokenKind) -> LetterPairs {
        match (kind, &self.lexicon) {
            (TokenKind::Word, _) if self.compares_sounds => LetterPairs::by_sound(folded.chars()),
            (TokenKind::Word, _) => LetterPairs::of(folded.chars()),
            (TokenKind::Han, Some(lexicon)) => {
                let syllables = folded.chars().filter_map(|character| lexicon.syllable(character));
                LetterPairs::of(syllables.flatten().map(|letter| char::from(*letter)))
            }
            _ => LetterPairs::default(),
        }
    }
}

/// Makes a vector for a word that has none, from those of its parts.
fn vector_from_parts(folded: &str, vectors: &Vectors) -> Vector {
    let mut sum = [0.0; DIMENSIONS];
    for part in spelling::known_parts(folded, |part| vectors.contains(WordKey::of(part))) {
        if let Some((vector, _)) = vectors.get(WordKey::of(part)) {
            vector.add_to(&mut sum, part.len() as f32);
        }
    }
    Vector::quantise(&sum)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_that_was_cached_under_one_lexicon_gets_the_facts_of_another() {
        let langs = LangPair::new(Lang::DE, Lang::EN);
        let with_lexicon = WordModels::builtin(langs);
        let without_lexicon =
            WordModels::new(langs, None, Some(Vectors::builtin())).with_language_vectors([None, None]);
        let describe = |models: &WordModels| {
            let words = Words::new("Das alte Haus hat 12 Dachfenster.", Lang::DE);
            format!("{:?}", models.look_up(&words, Side::First))
        };
        let with_empty_cache =
            |models| std::thread::scope(|scope| scope.spawn(|| describe(models)).join().unwrap());
        assert_ne!(with_empty_cache(&with_lexicon), with_empty_cache(&without_lexicon));
        for models in [&without_lexicon, &with_lexicon, &without_lexicon] {
            assert_eq!(describe(models), with_empty_cache(models));
        }
    }
}
